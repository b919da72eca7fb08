from .._quarkamp import Floats
from .medium import Medium
from .partons import Partons, Phase

class Occupation(Phase):
    def __init__(
        self,
        partons: Partons,
        medium: Medium,
        densities: Floats,
        shell_width: float,
        fermions: bool,
    ) -> None: ...
    def peak(self) -> float: ...
