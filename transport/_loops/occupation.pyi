from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._quarkamp import Floats
from .medium import Medium
from .partons import Partons, Phase

BATH: np.dtype[np.void]

class Occupation(Phase):
    peaks: list[float]
    occupied: float
    occupied_log_count: float
    def __init__(
        self,
        partons: Partons,
        medium: Medium,
        states: Floats,
        species: Sequence[Sequence[int]],
        *,
        quantum: bool,
        copies: float,
        softest: float,
    ) -> None: ...
    def baths(self) -> NDArray: ...
    def gluon_occupations(self) -> Floats: ...
    def pile(self) -> float: ...
    def at(self, region: int, species: int, momenta: Floats) -> Floats: ...
