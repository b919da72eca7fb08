"""One event of a particle list."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._quarkamp import Floats

#: The species that the cascade transports: their names and three times their charge, by PDG code.
SPECIES = {1: ("d", -1), 2: ("u", 2), 3: ("s", -1)}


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
