from typing import Any

from numpy.typing import NDArray

from .._quarkamp import Floats
from .kd_tree import KdTree
from .partons import Partons, Phase

class Medium:
    def __init__(
        self,
        masses: Floats,
        *,
        densities: Floats | None = None,
        tree: KdTree | None = None,
        bins: dict[str, float] | None = None,
        region_of_bin: NDArray[Any] | None = None,
    ) -> None: ...

class ScreeningSum(Phase):
    def __init__(self, partons: Partons) -> None: ...
    def total(self) -> float: ...
