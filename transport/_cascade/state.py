"""Everything that changes during a run. It is both the checkpoint and, at the end, the record."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._files.event import Event
from .._geometries.base import Start
from .._loops.weights import WEIGHT_EDGES
from .._planning.plan import Plan
from .._planning.processes import FAMILIES
from .._planning.resolution import Scales
from .._quarkamp import Floats
from .maximum_weights import first_maximum_weights
from .series import Series

#: Their name on disk.
_MAXIMUM_WEIGHTS = "caps"


class Recent(NamedTuple):
    """What gives the present rate: collisions that partons entered, and partons times fm/c."""

    collisions: float
    exposure: float

    @property
    def rate(self) -> float:
        return self.collisions / self.exposure


@dataclass
class State:
    series: Series
    partons: NDArray[Any]
    #: When each of the last partons forms, for those that had not at the start.
    formation_times: Floats
    #: The states of the bit generators.
    generators: NDArray[np.uint64]
    #: Collisions have been done up to `time`; the positions are those at `clock`.
    time: float
    clock: float
    #: The partons that formed by this time have joined.
    joined: float
    #: As last measured.
    scales: Scales
    recent: Recent
    #: By family: the histogram of recent weights, and the maximum weight.
    weight_history: Floats
    maximum_weights: Floats
    outputs_done: int = 0
    #: In GeV: what a boost-invariant box has lost to its expansion.
    work: float = 0.0

    @staticmethod
    def at_start(start: Start, plan: Plan) -> "State":
        time = float(plan.times[0])
        return State(
            Series.zeros(len(plan.times)),
            start.partons,
            start.formation_times,
            generators=np.zeros((0, 4), np.uint64),
            time=time,
            clock=time,
            joined=time,
            scales=Scales(math.inf, plan.density * plan.subdivision, 0),
            recent=Recent(0.0, 1.0),
            weight_history=np.zeros((len(FAMILIES), len(WEIGHT_EDGES), 2)),
            maximum_weights=first_maximum_weights(),
        )

    def formed_by(self, time: float) -> int:
        waiting = len(self.formation_times) - self.formation_times.searchsorted(time, "right")
        return len(self.partons) - int(waiting)

    def formation_times_of(self, first: int, end: int) -> Floats:
        """Return those of the partons from `first` to `end`, which were not there at the start."""
        before = len(self.partons) - len(self.formation_times)
        return self.formation_times[first - before : end - before]

    def final_particles(self, plan: Plan) -> Event:
        """Partons that form after the end stay where and when they form."""
        formed, times = self.formed_by(self.clock), np.full(len(self.partons), self.clock)
        times[formed:] = self.formation_times_of(formed, len(self.partons))
        event = plan.geometry.in_laboratory(self.partons, self.clock, times)
        return replace(event, subdivision=plan.subdivision)

    def arrays(self) -> dict[str, Any]:
        own = {k: v for k, v in vars(self).items() if k != "series"}
        own[_MAXIMUM_WEIGHTS] = own.pop("maximum_weights")
        return self.series.arrays() | own

    @staticmethod
    def from_arrays(stored: dict[str, NDArray[Any]]) -> "State":
        series = Series.from_arrays(stored)
        rest: dict[str, Any] = {
            k: v if v.ndim else v.item() for k, v in stored.items() if k not in vars(series)
        }
        rest["scales"], rest["recent"] = Scales(*rest["scales"]), Recent(*rest["recent"])
        rest["maximum_weights"] = rest.pop(_MAXIMUM_WEIGHTS)
        return State(series, **rest)
