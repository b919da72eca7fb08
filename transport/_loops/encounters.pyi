from .cells import Cells
from .collisions import Step
from .integrals import Integrals
from .partons import Phase

class Encounters(Phase):
    cut_short: int
    beyond_box: int
    def __init__(
        self, step: Step, cells: Cells, tables: Integrals, reach: float, two: bool, three: bool, /
    ) -> None: ...
