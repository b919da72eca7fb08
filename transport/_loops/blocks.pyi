from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from .._quarkamp import Floats
from .cells import Buckets
from .partons import Partons, Phase

class Blocks(Buckets):
    tree: NDArray[Any]
    def __init__(
        self,
        partons: Partons,
        largest: int,
        run: Callable[[Phase], None],
        stretch: float = 1,
        softest: float = 0,
    ) -> None: ...
    def blocks(self) -> NDArray[Any]: ...
    def blocks_at(self, places: Floats) -> NDArray[Any]: ...
    def lay_grids(self, shapes: Floats, buckets: int) -> None: ...
