"""What the geometries in a periodic cube share, in t or in proper time."""

import numpy as np

from .._quarkamp import Floats
from .base import Geometry


class Cube(Geometry):
    @property
    def periods(self) -> tuple[float, float, float]:
        length = self.config.system.box_length
        return length, length, length

    def draw_positions(self, generator: np.random.Generator, count: int) -> Floats:
        return self.config.system.box_length * generator.random((count, 3))
