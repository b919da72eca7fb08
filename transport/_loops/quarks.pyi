from typing import Any

import numpy as np
from numpy.typing import NDArray

HBARC: float
QUARK: np.dtype[np.void]

def empty_quarks(count: int) -> NDArray[Any]: ...

class Quarks:
    array: NDArray[Any]
    formed: int
    def __init__(
        self,
        array: NDArray[Any],
        formed: int,
        box_length: float,
        central_half_length: float,
        central_radius: float,
    ) -> None: ...

class Phase:
    tasks: int
    def work(self) -> None: ...
