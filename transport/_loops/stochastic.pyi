from collections.abc import Sequence

from numpy.typing import NDArray

from .._quarkamp import Floats
from .cells import Buckets
from .collisions import Step, Term
from .partons import Phase

class Stochastic(Phase):
    def __init__(
        self, step: Step, cells: Buckets, volumes: Floats, terms: Sequence[Term], warm_up: bool, /
    ) -> None: ...
    def born_and_gone(self) -> tuple[NDArray, NDArray]: ...
