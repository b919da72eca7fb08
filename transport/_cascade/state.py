"""Everything that changes during a run. It is both the checkpoint and, at the end, the record."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._loops.collisions import WEIGHT_EDGES
from .._loops.measure import BAND_EDGES, SUMS
from .._quarkamp import PATTERNS, Floats
from .cap import FIRST_CAP
from .plan import MOMENTUM_BINS, Plan
from .resolution import Extent

#: Running totals that say how well a run went.
DIAGNOSTICS = (
    "steps",
    "parton_steps",
    "pair_trials",
    "triple_trials",
    "pair_expected",
    "triple_expected",
    "lost",
    "blocked",
    "outside_grid",
    "cut_short",
    "peak_occupation",
)


@dataclass
class Series:
    """One run's raw sums. The axes are the output time, then whole system or central region."""

    sums: Floats
    #: The same sums, had the partons never collided.
    free_sums: Floats
    #: Counts by band of angle and bin of |p|.
    spectrum: Floats
    #: Collisions so far by flavour pattern, and partons times fm/c so far.
    collisions: Floats
    exposure: Floats
    #: No axes but that of DIAGNOSTICS.
    diagnostics: Floats

    @staticmethod
    def zeros(times: int) -> "Series":
        return Series(
            np.zeros((times, 2, len(SUMS))),
            np.zeros((times, 2, len(SUMS))),
            np.zeros((times, 2, len(BAND_EDGES) - 1, MOMENTUM_BINS)),
            np.zeros((times, 2, len(PATTERNS))),
            np.zeros((times, 2)),
            np.zeros(len(DIAGNOSTICS)),
        )

    def count(self, **amounts: float) -> None:
        for name, amount in amounts.items():
            self.diagnostics[DIAGNOSTICS.index(name)] += amount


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
    #: As last measured.
    extent: Extent
    #: Recent collisions of partons, and partons times fm/c, which give the rate.
    recent: Floats
    weight_history: Floats
    cap: float = FIRST_CAP
    outputs_done: int = 0

    @staticmethod
    def at_start(partons: NDArray[Any], formation_times: Floats, plan: Plan) -> "State":
        times, rate = plan.times, sum(plan.estimated_rates())
        return State(
            Series.zeros(len(times)),
            partons,
            formation_times,
            np.zeros((0, 4), np.uint64),
            float(times[0]),
            float(times[0]),
            Extent.of_box(plan.box_length or 1.0),
            np.array([1.0, 1 / rate] if rate else [0.0, 1.0]),
            np.zeros((len(WEIGHT_EDGES), 2)),
        )

    def formed_by(self, time: float) -> int:
        waiting = len(self.formation_times) - np.searchsorted(self.formation_times, time, "right")
        return len(self.partons) - int(waiting)

    def arrays(self) -> dict[str, Any]:
        return vars(self.series) | {k: v for k, v in vars(self).items() if k != "series"}

    @staticmethod
    def from_arrays(stored: dict[str, NDArray[Any]]) -> "State":
        series = Series(**{field.name: stored.pop(field.name) for field in fields(Series)})
        rest: dict[str, Any] = {k: v if v.ndim else v.item() for k, v in stored.items()}
        return State(series, **rest | {"extent": Extent(*rest["extent"])})
