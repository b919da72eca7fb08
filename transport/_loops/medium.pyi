import numpy as np
from numpy.typing import NDArray
from quarkamp.transport._loops.quarks import Phase, Quarks

from quarkamp._inputs import Floats

class Medium:
    def __init__(
        self, rings: dict[str, float], region_of_ring: NDArray[np.intc], masses: Floats
    ) -> None: ...

class Profile(Phase):
    def __init__(self, quarks: Quarks, rings: dict[str, float]) -> None: ...
    def sums(self) -> Floats: ...
