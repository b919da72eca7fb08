"""All that the transport's Python takes from the rest of quarkamp.

The loops also cimport quarkamp/kernels.pxd and quarkamp/_trials.pxd.
"""

from quarkamp import __version__
from quarkamp._inputs import PATTERNS, Floats, model_of
from quarkamp._kinematics import directions, massless
from quarkamp._polynomials import DIAGRAMS
from quarkamp._simd import INSTRUCTIONS
from quarkamp._trials import envelope, weights

__all__ = [
    "DIAGRAMS",
    "INSTRUCTIONS",
    "PATTERNS",
    "Floats",
    "__version__",
    "directions",
    "envelope",
    "massless",
    "model_of",
    "weights",
]
