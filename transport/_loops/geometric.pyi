from .encounters import Encounters
from .partons import Phase

class Geometric(Phase):
    def __init__(self, search: Encounters) -> None: ...
