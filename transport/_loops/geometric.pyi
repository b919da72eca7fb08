from quarkamp.transport._loops.collisions import Collisions
from quarkamp.transport._loops.encounters import Encounters
from quarkamp.transport._loops.occupation import Occupation

class Geometric(Collisions):
    def __init__(self, search: Encounters, occupation: Occupation | None, cap: float) -> None: ...
