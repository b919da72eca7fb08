from collections.abc import Sequence

from numpy.random import BitGenerator

from quarkamp._channels import Channel
from quarkamp._inputs import Floats
from quarkamp._processes import Process

class Sampled:
    def __init__(
        self,
        process: Process,
        queue: int,
        *,
        pair: Sequence[float] | None = None,
        screened: bool = False,
        channels: Sequence[Channel] = (),
        offsets: Sequence[float] = (0, 0, 0),
    ) -> None: ...
    def coefficients(self) -> tuple[float, float]: ...

def envelope_mass(screening_mass: float, thermal: bool) -> float: ...
def envelopes(
    process: Sampled, incoming: Floats, screening_mass: float, quark_cutoff: float
) -> Floats: ...
def sample_points(
    process: Sampled,
    incoming: Floats,
    screening_mass: float,
    quark_cutoff: float,
    model: int | None,
    bit_generator: BitGenerator,
    outgoing: Floats | None = None,
    thermal: tuple[float, float] | None = None,
    enhanced: bool = False,
) -> Floats: ...
