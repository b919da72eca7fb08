from .collisions import Collisions
from .encounters import Encounters
from .occupation import Occupation

class Geometric(Collisions):
    def __init__(self, search: Encounters, occupation: Occupation | None, cap: float) -> None: ...
