from collections.abc import Sequence

from numpy.random import BitGenerator

from quarkamp._inputs import Floats

def envelope(incoming: Floats, screening_mass: float, quark_cutoff: float) -> float: ...
def weights(
    incoming: Floats,
    flavours: Sequence[int],
    screening_mass: float,
    quark_cutoff: float,
    model: int,
    samples: int,
    bit_generator: BitGenerator,
) -> tuple[float, float]: ...
