from .._quarkamp import Floats
from .collisions import Collisions
from .encounters import Encounters
from .occupation import Occupation

class Geometric(Collisions):
    def __init__(self, search: Encounters, occupation: Occupation | None, caps: Floats) -> None: ...
