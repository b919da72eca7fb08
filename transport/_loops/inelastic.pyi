from typing import Any

from numpy.typing import NDArray

from .._quarkamp import Floats
from .cells import Buckets
from .collisions import Collisions, Rules
from .medium import Medium
from .occupation import Occupation

class Inelastic(Collisions):
    rehearsal: bool
    def __init__(
        self,
        cells: Buckets,
        cell_volumes: Floats,
        rules: Rules,
        medium: Medium,
        occupation: Occupation | None,
        caps: Floats,
        families: tuple[int, int],
        time_step: float,
    ) -> None: ...
    def born_and_gone(self) -> tuple[NDArray[Any], NDArray[Any]]: ...
