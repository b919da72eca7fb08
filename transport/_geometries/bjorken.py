"""A periodic cube whose length grows as tau: homogeneous and boost-invariant."""

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._quarkamp import Floats
from .base import Centre, Layout
from .cube import Cube
from .proper_time import ProperTime

#: Beyond this length in eta, the Cartesian coordinates overflow.
_LONGEST_RAPIDITY_RANGE = 600.0


class Bjorken(Cube, ProperTime):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        # The third coordinate is then in fm at the start, and the cube stays one in it.
        self.units_per_eta = config.run.start

    @property
    def centre(self) -> Centre:
        return Centre("the box")

    def volumes(self, times: Floats) -> Floats:
        volumes = self.config.system.box_length**3 * (times / self.units_per_eta)
        return np.column_stack([volumes, volumes])

    @property
    def layout(self) -> Layout:
        return Layout.UNIFORM

    def check(self) -> None:
        super().check()
        config = self.config
        if config.initial.distribution == "file":
            raise InputError(f'{self.chosen} is homogeneous, and takes no list. Use "collision".')
        if config.system.box_length > _LONGEST_RAPIDITY_RANGE * config.run.start:
            raise InputError(
                f"with {self.chosen}, system.box_length over run.start is the box's length in eta, "
                f"and may be {_LONGEST_RAPIDITY_RANGE:g} at most. Use a smaller box."
            )
