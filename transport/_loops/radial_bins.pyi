from typing import Any

from numpy.typing import NDArray

from .._quarkamp import Floats
from .partons import Partons, Phase

class Moments(Phase):
    def __init__(self, partons: Partons) -> None: ...
    def extent(self, axis: int) -> tuple[float, float, float, float]: ...

class Profile(Phase):
    def __init__(self, partons: Partons, bins: dict[str, float]) -> None: ...
    def into_regions(
        self, slabs: int, annuli: int, least_size: float
    ) -> tuple[NDArray[Any], Floats, Floats]: ...
