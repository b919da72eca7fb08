from collections.abc import Sequence

from .collisions import Step, Term
from .directions import DirectionCells

class Collinear(Term):
    def __init__(
        self,
        step: Step,
        cells: DirectionCells,
        routes: Sequence[tuple[int, int]],
        active: Sequence[int],
        floor: float,
    ) -> None: ...
