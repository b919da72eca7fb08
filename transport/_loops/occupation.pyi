from collections.abc import Sequence

from .._quarkamp import Floats
from .medium import Medium
from .partons import Partons, Phase

class Occupation(Phase):
    peaks: list[float]
    occupied: float
    occupied_log_count: float
    def __init__(
        self,
        partons: Partons,
        medium: Medium,
        states: Floats,
        species: Sequence[int],
        *,
        quantum: bool,
        copies: float,
        softest: float,
    ) -> None: ...
    def temperatures(self) -> Floats: ...
    def gluon_occupations(self) -> Floats: ...
    def pile(self) -> float: ...
    def at(self, region: int, species: int, momenta: Floats) -> Floats: ...
