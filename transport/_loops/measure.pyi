from numpy.typing import NDArray

from .._quarkamp import Floats
from .medium import Medium
from .partons import Partons, Phase

BAND_EDGES: tuple[float, ...]
SUMS: tuple[str, ...]
FREE_SUMS: tuple[str, ...]

class Measurement(Phase):
    def __init__(
        self, partons: Partons, medium: Medium, baths: NDArray, bin_width: float, bins: int
    ) -> None: ...
    def sums(self) -> Floats: ...
    def spectrum(self) -> Floats: ...

class FreeFlight(Phase):
    def __init__(
        self, partons: Partons, formation_times: Floats, start: float, end: float
    ) -> None: ...
    def sums(self) -> Floats: ...

def transverse_spectra(
    partons: Partons, bin_width: float, bins: int, eta_edges: Floats
) -> tuple[Floats, Floats]: ...
