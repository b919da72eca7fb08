from .._quarkamp import Floats
from .collisions import Step, Term

_Bound = tuple[float, float]

class Triples(Term):
    def __init__(
        self, step: Step, ladders: _Bound, absorption: _Bound, absorption_by_family: Floats
    ) -> None: ...
