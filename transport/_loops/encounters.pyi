from .cells import Cells
from .collisions import Rules
from .integrals import Integrals
from .medium import Medium
from .partons import Phase

class Encounters(Phase):
    cut_short: int
    beyond_box: int
    def __init__(
        self,
        cells: Cells,
        rules: Rules,
        medium: Medium,
        integrals: Integrals,
        time_step: float,
        pair_reach: float,
    ) -> None: ...
