"""A periodic cube."""

import numpy as np

from .._quarkamp import Floats
from .base import Centre, Layout
from .cartesian import Cartesian


class Box(Cartesian):
    @property
    def periods(self) -> tuple[float, float, float]:
        length = self.config.system.box_length
        return length, length, length

    @property
    def centre(self) -> Centre:
        half_length = self.config.observables.central_half_length
        return Centre(
            f"|z| < {half_length:g} fm",
            "observables.central_half_length",
            middle=self.config.system.box_length / 2,
            half_length=half_length,
        )

    def volumes(self, times: Floats) -> Floats:
        length = self.config.system.box_length
        central = min(length, 2 * self.centre.half_length)
        return length**2 * np.tile([length, central], (len(times), 1))

    @property
    def layout(self) -> Layout:
        return Layout.BLOCKS if self.config.initial.distribution == "file" else Layout.UNIFORM

    def draw_positions(self, generator: np.random.Generator, count: int) -> Floats:
        return self.config.system.box_length * generator.random((count, 3))
