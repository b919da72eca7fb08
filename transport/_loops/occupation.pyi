from quarkamp.transport._loops.medium import Medium
from quarkamp.transport._loops.quarks import Phase, Quarks

from quarkamp._inputs import Floats

class Occupation(Phase):
    def __init__(
        self, quarks: Quarks, medium: Medium, densities: Floats, shell_width: float, flavours: int
    ) -> None: ...
    def peak(self) -> float: ...
