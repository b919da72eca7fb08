"""All that the transport's Python takes from the rest of quarkamp.

The loops also cimport kernels.pxd, _collinear.pxd, _envelopes.pxd and _trials.pxd.
"""

from quarkamp import __version__
from quarkamp._amplitudes import squared_amplitude
from quarkamp._collinear import LPM_FACTORS
from quarkamp._inputs import Floats, model_of
from quarkamp._kinematics import directions, dot, massless
from quarkamp._polynomials import DIAGRAMS
from quarkamp._processes import PROCESSES, Process, exchanges, instances, parse
from quarkamp._reactions import GLUON_OFFSET, sampled
from quarkamp._simd import INSTRUCTIONS
from quarkamp._species import (
    BY_NAME,
    BY_PDG,
    GLUON,
    HEAVY,
    KINDS,
    SPECIES,
    Species,
    colour_ratio,
    conjugate,
    light_flavours,
)
from quarkamp._splitting import splitting_rate
from quarkamp._trials import Sampled, envelope_mass, envelopes, sample_points

__all__ = [
    "BY_NAME",
    "BY_PDG",
    "DIAGRAMS",
    "GLUON",
    "GLUON_OFFSET",
    "HEAVY",
    "INSTRUCTIONS",
    "KINDS",
    "LPM_FACTORS",
    "PROCESSES",
    "SPECIES",
    "Floats",
    "Process",
    "Sampled",
    "Species",
    "__version__",
    "colour_ratio",
    "conjugate",
    "directions",
    "dot",
    "envelope_mass",
    "envelopes",
    "exchanges",
    "instances",
    "light_flavours",
    "massless",
    "model_of",
    "parse",
    "sample_points",
    "sampled",
    "splitting_rate",
    "squared_amplitude",
]
