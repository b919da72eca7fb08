from numpy.typing import NDArray

from .._quarkamp import Floats
from .cells import Cells
from .occupation import Occupation

class DirectionCells(Cells):
    def __init__(
        self, occupation: Occupation, sides: NDArray, shifts: Floats, buckets: int
    ) -> None: ...
