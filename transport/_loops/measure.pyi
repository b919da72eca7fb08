from quarkamp.transport._loops.medium import Medium
from quarkamp.transport._loops.quarks import Phase, Quarks

from quarkamp._inputs import Floats

BAND_EDGES: tuple[float, ...]
SUMS: tuple[str, ...]

class Measurement(Phase):
    def __init__(
        self,
        quarks: Quarks,
        medium: Medium,
        formed: int,
        flight: float,
        bin_width: float,
        bins: int,
    ) -> None: ...
    def sums(self) -> Floats: ...
    def spectrum(self) -> Floats: ...
