"""The paper's cylinder, which expands into open space."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._quarkamp import Floats
from .base import Centre, Layout, typical_extent
from .cartesian import Cartesian
from .shape import Shape, shape_of

#: Cells keep the shape of the initial cylinder, to this power. Flight along z sorts the partons by
#: velocity on the scale of its initial length, however long it grows.
_SHAPE_POWER = 0.6
_LEAST_EXTENT = 0.1  # fm
_REGION_PARTONS, _LEAST_REGIONS = 20, 33
#: A list whose volume is further than this factor from the cylinder's gets a warning.
_MOST_MISMATCH = 2.0
#: Fewer listed partons than this say too little of their volume or their origin.
_FEW = 20


def _looks_like_a_collision(event: Event) -> bool:
    """Its partons form at different times, near z / t = p_z / E."""
    t, z = event.positions[:, 0], event.positions[:, 3]
    early, late = np.percentile(t, [10, 90])
    if len(event) < _FEW or not 0 < 1.2 * early < late:
        return False
    speed = event.momenta[:, 3] / event.momenta[:, 0]
    mismatch = np.median(np.abs(z / np.maximum(t, early) - speed))
    return bool(mismatch < 0.6 * np.median(np.abs(speed)))


class Cylinder(Cartesian):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.cell_flatness = (config.system.half_length / config.system.radius) ** _SHAPE_POWER

    @property
    def centre(self) -> Centre:
        half_length = self.config.observables.central_half_length
        return Centre(
            f"|z| < {half_length:g} fm",
            "observables.central_half_length or system.radius",
            half_length=half_length,
            radius=self.config.system.radius,
        )

    def volumes(self, times: Floats) -> Floats:
        """The cylinder keeps its radius here, and grows along z at the speed of light."""
        system = self.config.system
        lengths = 2 * (system.half_length + times - self.config.run.start)
        central = np.minimum(lengths, 2 * self.centre.half_length)
        return math.pi * system.radius**2 * np.column_stack([lengths, central])

    def greatest_volume(self) -> float:
        system, elapsed = self.config.system, self.config.run.end - self.config.run.start
        return 8 * (system.radius + elapsed) ** 2 * (system.half_length + elapsed)

    def list_volume(self, event: Event, time: float) -> float:
        extents = np.maximum(typical_extent(event.positions[:, 1:]), _LEAST_EXTENT)
        return float(np.prod(extents + 2 * (time - self.config.run.start)))

    @property
    def layout(self) -> Layout:
        return Layout.TREE if self.config.initial.distribution == "file" else Layout.RADIAL_BINS

    def region_partons(self, in_all: float) -> float:
        """A small cylinder has as many regions as the paper's to resolve its edges."""
        if self.layout is Layout.TREE:
            return super().region_partons(in_all)
        return min(_REGION_PARTONS, in_all / _LEAST_REGIONS)

    def is_small(self, in_all: float) -> bool:
        return self.layout is Layout.RADIAL_BINS and in_all < _REGION_PARTONS * _LEAST_REGIONS

    def check(self) -> None:
        if self.config.initial.distribution == "glasma":
            raise InputError('the glasma is uniform. Set system.geometry = "box" or "bjorken".')

    def draw_positions(self, generator: np.random.Generator, count: int) -> Floats:
        system, u = self.config.system, generator.random((count, 3))
        radius, angle = system.radius * np.sqrt(u[:, 0]), 2 * math.pi * u[:, 1]
        along = system.half_length * (2 * u[:, 2] - 1)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), along])

    def shape(self, event: Event) -> Shape:
        _, x, y, _ = event.positions.T
        return shape_of(x, y, np.hypot(event.momenta[:, 1], event.momenta[:, 2]))

    def list_warnings(self, events: Sequence[Event]) -> Iterator[str]:
        largest, start = max(events, key=len), self.config.run.start
        listed, nominal = self.list_volume(largest, start), self.volumes(np.array([start]))[0, 0]
        if _looks_like_a_collision(largest):
            yield (
                "The list looks like a heavy-ion collision, which steps in t and cells in z do not "
                "resolve. This affects the results: they are not converged. Set system.geometry = "
                '"collision".'
            )
        elif len(largest) >= _FEW and max(listed / nominal, nominal / listed) > _MOST_MISMATCH:
            yield (
                f"The list fills about {listed:.2g} fm^3, and the cylinder {nominal:.2g} fm^3. "
                "This affects only f and the fugacity, which are taken in the cylinder. Set "
                "system.radius and system.half_length to fit the list."
            )
