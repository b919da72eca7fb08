"""All that the transport's Python takes from the rest of quarkamp.

The loops also cimport quarkamp/kernels.pxd and quarkamp/_trials.pxd.
"""

from quarkamp import __version__
from quarkamp._inputs import PATTERNS, Floats, model_of
from quarkamp._kinematics import directions, massless
from quarkamp._polynomials import DIAGRAMS
from quarkamp._processes import PROCESSES, instances
from quarkamp._simd import INSTRUCTIONS
from quarkamp._species import (
    BY_NAME,
    BY_PDG,
    GLUON,
    HEAVY,
    KINDS,
    SPECIES,
    Species,
    conjugate,
    light_flavours,
)
from quarkamp._trials import envelope, weights

__all__ = [
    "BY_NAME",
    "BY_PDG",
    "DIAGRAMS",
    "GLUON",
    "HEAVY",
    "INSTRUCTIONS",
    "KINDS",
    "PATTERNS",
    "PROCESSES",
    "SPECIES",
    "Floats",
    "Species",
    "__version__",
    "conjugate",
    "directions",
    "envelope",
    "instances",
    "light_flavours",
    "massless",
    "model_of",
    "weights",
]
