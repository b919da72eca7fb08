from collections.abc import Sequence

from .._quarkamp import Floats
from .collisions import Step, Term

class Inelastic(Term):
    def __init__(
        self, step: Step, weights: Floats, peaks: Sequence[float], absorption: float, leave: bool, /
    ) -> None: ...
