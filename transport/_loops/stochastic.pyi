from .._quarkamp import Floats
from .cells import Buckets
from .collisions import Collisions, Rules
from .medium import Medium
from .occupation import Occupation

class Stochastic(Collisions):
    rehearsal: bool
    def __init__(
        self,
        cells: Buckets,
        cell_volumes: Floats,
        rules: Rules,
        medium: Medium,
        occupation: Occupation | None,
        caps: Floats,
        pace: dict[str, float],
        time_step: float,
        triples_first: bool,
    ) -> None: ...
