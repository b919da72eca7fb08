from quarkamp.transport._loops.cells import Cells
from quarkamp.transport._loops.collisions import Collisions, Rules
from quarkamp.transport._loops.medium import Medium
from quarkamp.transport._loops.occupation import Occupation

class Stochastic(Collisions):
    rehearsal: bool
    def __init__(
        self,
        cells: Cells,
        rules: Rules,
        medium: Medium,
        occupation: Occupation | None,
        cap: float,
        time_step: float,
        triples_first: bool,
    ) -> None: ...
