"""One unit of eta of a boost-invariant event, open in x and y."""

import numpy as np

from .._errors import InputError
from .._quarkamp import Floats
from .base import Centre
from .proper_time import ProperTime


class Slice(ProperTime):
    cell_partons = 16.0
    radiating_cell_partons = 48.0
    has_stress_tensor = True
    takes_grids = True

    @property
    def periods(self) -> tuple[float, float, float]:
        return 0.0, 0.0, 1.0

    @property
    def centre(self) -> Centre:
        return Centre("per unit of η")

    def volumes(self, times: Floats) -> Floats:
        """The density differs so much from place to place that no one f describes it."""
        return np.full((len(times), 2), np.nan)

    def region_partons(self, in_all: float) -> float:
        """A grid is a smooth density, so its regions shrink without end as subdivision grows."""
        return 0

    def check(self) -> None:
        super().check()
        if self.config.initial.distribution != "grid":
            raise InputError(
                f'{self.chosen} starts from an energy grid. Set initial.distribution = "grid" and '
                'initial.path; a particle list needs the "collision" geometry.'
            )
