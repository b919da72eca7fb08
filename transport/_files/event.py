"""One event of a particle list."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from .._quarkamp import Floats


class Stage(Enum):
    """What a file shows of its particles' past."""

    UNKNOWN = auto()
    #: They have been through AMPT's own cascade.
    AFTER_ZPC = auto()
    #: They are test partons that quarkamp wrote.
    EXPORTED = auto()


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
    #: What the file calls it, and its impact parameter in fm, where it gives them.
    label: int | str | None = None
    impact_parameter: float | None = None
    _stage: Stage = field(default=Stage.UNKNOWN, repr=False)

    def __len__(self) -> int:
        return len(self.pdg)
