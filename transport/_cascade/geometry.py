"""The four geometries: their coordinates, their volumes and what each needs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._quarkamp import Floats

#: A first guess at the extent in eta of a listed event, before any run has measured it.
_TYPICAL_RAPIDITY_RANGE = 6.0
#: Beyond this length in eta, the Cartesian coordinates of a boost-invariant box overflow.
_LONGEST_RAPIDITY_RANGE = 600.0


@dataclass(frozen=True)
class Geometry:
    config: Config

    @cached_property
    def name(self) -> str:
        return self.config.system.geometry

    @cached_property
    def box_length(self) -> float:
        """The period in fm, or zero in open space."""
        return self.config.system.box_length if self.name in ("box", "bjorken") else 0.0

    @cached_property
    def eta_unit(self) -> float:
        """In proper time, the third coordinate is eta times this. Otherwise it is zero."""
        return {"bjorken": self.config.run.start, "collision": 1.0}.get(self.name, 0.0)

    def stretch(self, time: float) -> float:
        """Return the length in fm of one unit of the third coordinate."""
        return time / self.eta_unit if self.eta_unit else 1.0

    @property
    def _central_half_length(self) -> float:
        """In the third coordinate. All of a boost-invariant box is central."""
        observables = self.config.observables
        own = {"bjorken": math.inf, "collision": observables.central_eta}
        return own.get(self.name, observables.central_half_length)

    def space(self) -> dict[str, float]:
        """Return what the loops know as a Space."""
        return {
            "box_length": self.box_length,
            "central_z": self.box_length / 2,
            "central_half_length": self._central_half_length,
            "central_radius_squared": math.inf if self.box_length else self.config.system.radius**2,
            "eta_unit": self.eta_unit,
            "comoving": self.name == "collision",
        }

    def volumes(self, times: Floats) -> Floats:
        """Return those in fm^3 of the whole system and of the central region, by time.

        The cylinder keeps its radius here, and grows along z at the speed of light.
        """
        system, start = self.config.system, self.config.run.start
        lengths = np.full(len(times), self.box_length or _TYPICAL_RAPIDITY_RANGE)
        central = 2 * self._central_half_length
        if self.name == "cylinder":
            lengths = 2 * (system.half_length + times - start)
        area = self.box_length**2 or math.pi * system.radius**2
        both = np.column_stack(
            [
                lengths,
                0 * lengths + central if self.name == "collision" else np.minimum(lengths, central),
            ]
        )
        return area * both * np.array([self.stretch(time) for time in times])[:, None]

    def check(self) -> None:
        config, chosen = self.config, f'system.geometry = "{self.name}"'
        if self.name not in ("bjorken", "collision"):
            return
        if config.numerics.criterion == "geometric":
            raise InputError(
                f"{chosen} steps in proper time, and the geometric criterion seeks closest "
                'approaches in Cartesian time. Set numerics.criterion = "stochastic".'
            )
        if config.run.start < 1e-3:
            raise InputError(
                f"with {chosen}, run.start is a proper time, and at 0 there is no volume. Raise it "
                "to 0.001 fm/c or more; 0.2 is usual."
            )
        listed = config.initial.distribution == "file"
        if self.name == "collision" and not listed:
            raise InputError(
                f'{chosen} follows a particle list. Set initial.distribution = "file" and '
                'initial.path, or use "bjorken" for built-in matter.'
            )
        if self.name == "bjorken" and listed:
            raise InputError(f'{chosen} is homogeneous, and takes no list. Use "collision".')
        if self.box_length > _LONGEST_RAPIDITY_RANGE * config.run.start:
            raise InputError(
                f"with {chosen}, system.box_length over run.start is the box's length in eta, and "
                f"may be {_LONGEST_RAPIDITY_RANGE:g} at most. Use a smaller box."
            )
