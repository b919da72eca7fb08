from collections.abc import Sequence
from typing import Any

import numpy as np

from .._quarkamp import Floats
from .partons import Phase

WEIGHT_EDGES: Floats

class Rules:
    def __init__(
        self,
        *,
        alpha_s: float,
        quark_cutoff: float,
        model: int,
        pairs: bool,
        triples: bool,
        cross_section: float | None,
        subdivision: float,
        bit_generators: Sequence[np.random.BitGenerator],
    ) -> None: ...

class Collisions(Phase):
    def tally(self) -> Any: ...
