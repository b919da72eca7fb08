from .._quarkamp import Floats
from .medium import Medium
from .partons import Partons, Phase

BAND_EDGES: tuple[float, ...]
SUMS: tuple[str, ...]

class Measurement(Phase):
    def __init__(
        self,
        partons: Partons,
        medium: Medium,
        formed: int,
        flight: float,
        bin_width: float,
        bins: int,
    ) -> None: ...
    def sums(self) -> Floats: ...
    def spectrum(self) -> Floats: ...
