import numpy as np
from numpy.typing import NDArray

from .._quarkamp import Floats
from .partons import Partons, Phase

class Medium:
    def __init__(
        self, rings: dict[str, float], region_of_ring: NDArray[np.intc], masses: Floats
    ) -> None: ...

class Profile(Phase):
    def __init__(self, partons: Partons, rings: dict[str, float]) -> None: ...
    def sums(self) -> Floats: ...
