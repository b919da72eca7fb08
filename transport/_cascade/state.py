"""Everything that changes during a run. It is both the checkpoint and, at the end, the record."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.event import Event
from .._loops.collisions import WEIGHT_EDGES
from .._quarkamp import Floats
from .cap import first_caps
from .initial import pdg_codes
from .plan import Plan
from .proper_time import cartesian
from .regions import Scales
from .routes import FAMILIES
from .series import Series

#: Partons that are converted at once, which bounds the memory that it takes.
_CHUNK = 16384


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
    #: Recent collisions of partons, and partons times fm/c, which give the rate.
    recent: Floats
    #: By family: the histogram of recent weights, and the weight that is always accepted.
    weight_history: Floats
    caps: Floats
    outputs_done: int = 0
    #: In GeV: what a boost-invariant box has lost to its expansion.
    work: float = 0.0

    @staticmethod
    def at_start(partons: NDArray[Any], formation_times: Floats, plan: Plan) -> "State":
        times = plan.times
        return State(
            Series.zeros(len(times)),
            partons,
            formation_times,
            np.zeros((0, 4), np.uint64),
            float(times[0]),
            float(times[0]),
            float(times[0]),
            Scales(math.inf, plan.density * plan.subdivision, 0),
            np.array([0.0, 1.0]),
            np.zeros((len(FAMILIES), len(WEIGHT_EDGES), 2)),
            first_caps(),
        )

    def formed_by(self, time: float) -> int:
        waiting = len(self.formation_times) - self.formation_times.searchsorted(time, "right")
        return len(self.partons) - int(waiting)

    def final_particles(self, plan: Plan) -> Event:
        """Partons that form after the end stay where and when they form."""
        partons, formed = self.partons, self.formed_by(self.clock)
        times = np.full(len(partons), self.clock)
        times[formed:] = self.formation_times[len(self.formation_times) - len(partons) + formed :]
        if plan.geometry.eta_unit:
            positions, momenta = np.empty((2, len(partons), 4))
            for start in range(0, len(partons), _CHUNK):
                part = slice(start, start + _CHUNK)
                positions[part], momenta[part] = cartesian(
                    plan.geometry, partons[part], times[part]
                )
        else:
            positions, momenta = np.column_stack([times, partons["x"]]), partons["p"]
            flight = times[formed:, None] - plan.times[0]
            positions[formed:, 1:] += momenta[formed:, 1:] / momenta[formed:, :1] * flight
        return Event(positions, momenta, pdg_codes(partons), plan.subdivision)

    def arrays(self) -> dict[str, Any]:
        return self.series.arrays() | {k: v for k, v in vars(self).items() if k != "series"}

    @staticmethod
    def from_arrays(stored: dict[str, NDArray[Any]]) -> "State":
        series = Series.from_arrays(stored)
        rest: dict[str, Any] = {
            k: v if v.ndim else v.item() for k, v in stored.items() if k not in vars(series)
        }
        return State(series, **rest | {"scales": Scales(*rest["scales"])})
