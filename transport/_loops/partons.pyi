from typing import Any

import numpy as np
from numpy.typing import NDArray

LABELS: int
PARTON: np.dtype[np.void]

def empty_partons(count: int) -> NDArray[Any]: ...

class Partons:
    array: NDArray[Any]
    formed: int
    def __init__(
        self, array: NDArray[Any], formed: int, space: dict[str, Any] | None = None
    ) -> None: ...
    def exchange(self, born: NDArray[Any], gone: NDArray[Any]) -> None: ...

class Halt:
    ordered: bool

class Phase:
    tasks: int
    def work(self, halt: Halt) -> None: ...
