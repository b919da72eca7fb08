"""What the rest of the transport may ask of a geometry. It never asks which one it has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._config.schema import Config
from .._files.event import Event
from .._quarkamp import Floats
from .._team import Team
from .shape import Shape


class Layout(Enum):
    """How the matter is cut into regions and cells."""

    #: It is the same everywhere: one region, and one grid.
    UNIFORM = auto()
    #: It is one round lump: radial bins, and one grid that spans them.
    RADIAL_BINS = auto()
    #: Nothing is known of it: the leaves of a k-d tree, each with its own grid.
    TREE = auto()


class Centre(NamedTuple):
    """The central region: a cylinder about the third axis, in the geometry's coordinates."""

    #: What figures call it, and the keys that make it larger.
    label: str
    keys: str = ""
    middle: float = 0.0
    half_length: float = math.inf
    radius: float = math.inf


class Start(NamedTuple):
    """Partons in the order in which they form, and the times of those later than run.start."""

    partons: NDArray[Any]
    formation_times: Floats


def typical_extent(values: Floats) -> Floats:
    """Return the length of even matter with the same quartiles, on which strays have no say."""
    lower, upper = np.percentile(values, [25, 75], axis=0)
    return 2 * (upper - lower)


class Geometry(ABC):
    #: Whether time is tau, and the third coordinate measures eta.
    proper_time: bool
    #: In proper time, the third coordinate is eta times this.
    units_per_eta = 1.0
    #: Whether the partons of a cell are boosted to the frame of their mean eta to collide.
    collide_in_cell_frame = False
    #: Whether the copies of a listed parton go on avoiding each other once they have scattered.
    copies_stay_apart = False
    #: Whether a new gluon avoids its parent within the step of its birth too. Small cells need
    #: that; without it, detailed balance within a step is exact.
    gluons_leave_at_once = False

    #: Whether the central region's volume is measured from the density of its partons.
    measures_volume = False
    #: Whether its final state can be handed to hydrodynamics.
    has_stress_tensor = False
    #: Whether it can start from an energy grid.
    takes_grids = False

    #: Test partons in an automatic cell of uneven matter. It has gradients, but with very few in a
    #: cell the same partons meet again and again, which lowers the rate.
    cell_partons = 20.0
    #: The same with 2<->3. With fewer, a soft gluon waits too long for partners that can absorb it.
    radiating_cell_partons = 20.0
    #: How much finer than the matter's changes suggest a leaf's cells are across the third axis.
    transverse_refinement = 1.0
    #: For one grid over all the matter: a cell's edge along the third axis over that across.
    cell_flatness = 1.0

    def __init__(self, config: Config) -> None:
        self.config = config

    # Boundary

    @property
    def periods(self) -> tuple[float, float, float]:
        """The length after which each coordinate repeats, or zero where space is open."""
        return 0.0, 0.0, 0.0

    @property
    def closed(self) -> bool:
        return all(self.periods)

    @property
    def boost_invariant(self) -> bool:
        """Whether the partons stand for every eta. The expansion then takes energy from them."""
        return self.proper_time and self.periods[2] > 0

    # Coordinates

    @abstractmethod
    def stretch(self, time: float) -> float:
        """Return the length in fm of one unit of the third coordinate."""

    @abstractmethod
    def in_laboratory(self, partons: NDArray[Any], clock: float, times: Floats) -> Event:
        """Return Cartesian positions and momenta. Times after `clock` are those of formation."""

    @abstractmethod
    def flight_starts(self, formation_times: Floats) -> Floats:
        """Return the times for which partons that wait to form have their positions."""

    # Volumes

    @property
    @abstractmethod
    def centre(self) -> Centre: ...

    @abstractmethod
    def volumes(self, times: Floats) -> Floats:
        """Return those in fm^3 behind f: of the whole system and of the central region, by time."""

    def greatest_volume(self) -> float:
        """Estimate, in fm^3, the box around built-in matter that one grid may have to fill."""
        return math.prod(self.periods)

    def list_volume(self, event: Event, time: float) -> float:
        """Estimate the volume in fm^3 that a list will fill, for the limits on a run."""
        raise NotImplementedError

    # Initial state

    @property
    def layout(self) -> Layout:
        return Layout.TREE

    @property
    def cut_axes(self) -> int:
        """Along how many axes, from the first, the matter is cut into leaves and cells."""
        return 2 if self.boost_invariant and self.layout is Layout.TREE else 3

    def region_partons(self, in_all: float) -> float:
        """Return the physical partons of a region. A list's must hold many, or each listed parton
        would be screened by its own copies.
        """
        return 25

    @property
    def partons_in_cell(self) -> float:
        return (
            self.radiating_cell_partons if self.config.physics.two_to_three else self.cell_partons
        )

    def is_small(self, in_all: float) -> bool:
        """Say whether so few physical partons make the size of a region matter."""
        return False

    def check(self) -> None:  # noqa: B027
        """Refuse a configuration that this geometry cannot run."""

    def kept_on_resuming(self, stored: Config) -> dict[str, Any]:
        """Return the keys that an earlier release filled in otherwise, with their stored values."""
        return {}

    def draw_positions(self, generator: np.random.Generator, count: int) -> Floats:
        """Return the places of built-in matter."""
        raise NotImplementedError

    def place_list(
        self, event: Event, copies: int, seed: np.random.SeedSequence, team: Team
    ) -> Start:
        """Return the test partons of a listed event."""
        raise NotImplementedError

    def formation_times(self, event: Event) -> Floats:
        return event.positions[:, 0]

    def mean_energy(self, momenta: Floats) -> float:
        """Estimate it for listed partons, in the frame in which the run keeps them."""
        return float(momenta[:, 0].mean())

    def shape(self, event: Event) -> Shape:
        return Shape()

    def list_warnings(self, events: Sequence[Event]) -> Iterator[str]:
        yield from ()

    def space(self) -> dict[str, Any]:
        """Return what the loops know as a Space."""
        centre = self.centre
        return {
            "proper_time": self.proper_time,
            "units_per_eta": self.units_per_eta,
            "collide_in_cell_frame": self.collide_in_cell_frame,
            "even_in_eta": self.cut_axes == 2,
            "periods": self.periods,
            "central_middle": centre.middle,
            "central_half_length": centre.half_length,
            "central_radius_squared": centre.radius**2,
        }
