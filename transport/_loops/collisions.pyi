from collections.abc import Sequence

import numpy as np

from .._quarkamp import Floats
from .partons import Phase
from .routes import Routes

TALLY: np.dtype[np.void]

class Rules:
    routes: Routes
    def __init__(
        self,
        *,
        routes: Routes,
        alpha_s: float,
        quark_cutoff: float,
        model: int,
        pairs: bool,
        triples: bool,
        inelastic: bool,
        thermal: bool,
        bose: bool,
        pauli: bool,
        cross_section: float | None,
        angular_width: float,
        copies_stay_apart: bool,
        gluons_leave_at_once: bool,
        subdivision: float,
        bit_generators: Sequence[np.random.BitGenerator],
    ) -> None: ...

class Collisions(Phase):
    def tally(self) -> Floats: ...
    def weights(self) -> Floats: ...
