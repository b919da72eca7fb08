from typing import Any

from numpy.typing import NDArray

from .._quarkamp import Floats
from .partons import Partons, Phase

class Moments(Phase):
    def __init__(self, partons: Partons) -> None: ...
    def extent(self) -> tuple[Floats, Floats, Floats, Floats]: ...

class Profile(Phase):
    def __init__(self, partons: Partons, rings: dict[str, float]) -> None: ...
    def sums(self) -> NDArray[Any]: ...
