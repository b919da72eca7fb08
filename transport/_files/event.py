"""One event of a particle list."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._quarkamp import Floats


@dataclass(frozen=True, eq=False)
class Event:
    """Particles, one to a row. `len(event)` is their number."""

    #: (t, x, y, z) in fm/c and fm.
    positions: Floats
    #: (E, px, py, pz) in GeV.
    momenta: Floats
    pdg: NDArray[np.int64]
    #: How many of these particles stand for one physical particle.
    subdivision: int = 1

    def __len__(self) -> int:
        return len(self.pdg)
