from .._quarkamp import Floats
from .cells import Cells
from .collisions import Collisions, Rules
from .medium import Medium
from .occupation import Occupation

class Stochastic(Collisions):
    rehearsal: bool
    def __init__(
        self,
        cells: Cells,
        rules: Rules,
        medium: Medium,
        occupation: Occupation | None,
        caps: Floats,
        pace: tuple[float, ...],
        time_step: float,
        triples_first: bool,
    ) -> None: ...
