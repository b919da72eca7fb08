from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from .._quarkamp import Floats
from .cells import Buckets
from .partons import Partons, Phase

class KdTree(Buckets):
    array: NDArray[Any]
    def __init__(
        self,
        partons: Partons,
        largest: int,
        run: Callable[[Phase], None],
        stretch: float = 1,
        softest: float = 0,
        listed: bool = True,
        least_edge: float = 0.02,
        siblings: float = 0,
    ) -> None: ...
    def leaves(self) -> NDArray[Any]: ...
    def leaves_at(self, places: Floats) -> NDArray[Any]: ...
    def lay_grids(self, shapes: Floats, buckets: int) -> None: ...
