from collections.abc import Sequence
from typing import Any

import numpy as np

from .._quarkamp import Floats
from .medium import Medium
from .occupation import Occupation
from .partons import Partons
from .routes import Routes

TALLY: np.dtype[np.void]

class Step:
    def __init__(
        self,
        partons: Partons,
        rules: dict[str, Any],
        routes: Routes,
        medium: Medium,
        occupation: Occupation | None,
        maximum_weights: Floats,
        importance: tuple[Floats, Floats] | None,
        generators: Sequence[np.random.BitGenerator],
        duration: float,
    ) -> None: ...
    def tally(self) -> Floats: ...
    def weights(self) -> Floats: ...

class Term: ...
