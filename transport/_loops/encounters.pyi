from quarkamp.transport._loops.cells import Cells
from quarkamp.transport._loops.collisions import Rules
from quarkamp.transport._loops.integrals import Integrals
from quarkamp.transport._loops.medium import Medium
from quarkamp.transport._loops.quarks import Phase

class Encounters(Phase):
    cut_short: int
    def __init__(
        self,
        cells: Cells,
        rules: Rules,
        medium: Medium,
        integrals: Integrals,
        time_step: float,
        pair_reach: float,
    ) -> None: ...
