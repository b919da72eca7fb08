"""What a run records. In memory its columns have places, and on disk they have names.

So a release may add a sum, a process or a diagnostic and still extend an older result.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._loops.measure import BAND_EDGES, FREE_SUMS, SUMS
from .._planning.plan import MOMENTUM_BINS
from .._planning.processes import FAMILIES
from .._quarkamp import INSTRUCTIONS, KINDS, PROCESSES, Floats, __version__

#: The places of the whole system and of the central region, as in _loops/space.pxd.
WHOLE, CENTRAL = 0, 1
ETA_EDGES = np.linspace(-10, 10, 41)
PROCESS_NAMES = tuple(process.name for process in PROCESSES)
#: The partons that enter each process.
LEGS_IN = np.array([len(process.incoming) for process in PROCESSES])

#: For each family of processes: its trials, the sum of their chances, and what these had above 1.
_TRIAL_SUMS = ("trials", "expected", "lost")

#: Running totals that say how well a run went.
DIAGNOSTICS = (
    "steps",
    "parton_steps",
    "blocked",
    # Sums over steps, each weighted by about its collisions: of 1, of the partons in a cell, of the
    # step over the automatic one, and of a cell's edge over the transport mean free path.
    "weight",
    "occupancy",
    "coarseness",
    "opacity",
    "beyond_box",
    "too_dense",
    "cut_short",
    "candidates",
    "time_cut",
    "peak_occupation",
    "peak_gluons",
    # The greatest share of the partons that piled up below the floor of f.
    "below_floor",
    # Sums over steps of f over the partons, and of f times the log of their region's number.
    "occupied",
    "occupied_log_count",
    *(f"{name}_{family}" for name in _TRIAL_SUMS for family in FAMILIES),
)

_TRIAL_PLACES = {
    name: np.array([DIAGNOSTICS.index(f"{name}_{family}") for family in FAMILIES])
    for name in _TRIAL_SUMS
}

#: The names along the last axis of a series, and the value of a column that an older run lacks.
#: A sum that was not taken is unknown, but a process that did not exist had no collisions.
_COLUMNS: dict[str, tuple[Sequence[str], float]] = {
    "sums": (SUMS, np.nan),
    "free_sums": (FREE_SUMS, np.nan),
    "collisions": (PROCESS_NAMES, 0.0),
    "diagnostics": (DIAGNOSTICS, 0.0),
}


def joined(values: Iterable[str | None]) -> str:
    return "+".join(sorted({part for value in values if value for part in value.split("+")}))


def named(values: Floats, names: Sequence[str]) -> NDArray[Any]:
    """Turn the last axis into named fields."""
    return np.ascontiguousarray(values).view([(name, "f8") for name in names])[..., 0]


@dataclass
class Series:
    """One run's raw sums. The axes are the output time, then whole system or central region."""

    sums: Floats
    #: Those behind P_L/P_T, had the partons never collided.
    free_sums: Floats
    #: Counts by band of angle and bin of |p|.
    spectrum: Floats
    #: Collisions so far by process, and partons times fm/c so far.
    collisions: Floats
    exposure: Floats
    #: The same by kind of parton: how many entered a collision, and how long they were there.
    entered: Floats
    exposure_by_kind: Floats
    #: At the end, in proper time only, so without the axis of time: counts and sums of cos 2 phi by
    #: region, bin of p_T and kind; and p_T by region and bin of eta.
    transverse_spectrum: Floats
    eta_profile: Floats
    #: No axes but that of DIAGNOSTICS.
    diagnostics: Floats
    #: What made the run: see `sign`.
    origin: str = "{}"

    @staticmethod
    def zeros(times: int) -> "Series":
        scopes = len((WHOLE, CENTRAL))
        return Series(
            sums=np.zeros((times, scopes, len(SUMS))),
            free_sums=np.zeros((times, scopes, len(FREE_SUMS))),
            spectrum=np.zeros((times, scopes, len(BAND_EDGES) - 1, MOMENTUM_BINS)),
            collisions=np.zeros((times, scopes, len(PROCESSES))),
            exposure=np.zeros((times, scopes)),
            entered=np.zeros((times, scopes, len(KINDS))),
            exposure_by_kind=np.zeros((times, scopes, len(KINDS))),
            transverse_spectrum=np.zeros((2, scopes, MOMENTUM_BINS, len(KINDS))),
            eta_profile=np.zeros((scopes, len(ETA_EDGES) - 1)),
            diagnostics=np.zeros(len(DIAGNOSTICS)),
        )

    def count(self, **amounts: float) -> None:
        for name, amount in amounts.items():
            self.diagnostics[DIAGNOSTICS.index(name)] += amount

    def keep_greatest(self, **amounts: float) -> None:
        for name, amount in amounts.items():
            self.diagnostics[DIAGNOSTICS.index(name)] = max(self.diagnostic(name), amount)

    def diagnostic(self, name: str) -> float:
        return float(self.diagnostics[DIAGNOSTICS.index(name)])

    def count_trials(self, tally: Any) -> None:
        for name, places in _TRIAL_PLACES.items():
            self.diagnostics[places] += tally[name][: len(FAMILIES)]

    def numbers(self) -> dict[str, Floats]:
        return {key: values for key, values in vars(self).items() if key != "origin"}

    def sign(self) -> None:
        """Record what does the run. One that was resumed elsewhere names both, joined by a plus."""
        earlier = json.loads(self.origin)
        here = {
            "code_version": __version__,
            "instruction_set": INSTRUCTIONS,
            "numpy_version": np.__version__,
        }
        self.origin = json.dumps(
            {key: joined([earlier.get(key), value]) for key, value in here.items()}
        )

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Return what is stored."""
        return {
            key: named(values, _COLUMNS[key][0]) if key in _COLUMNS else values
            for key, values in self.numbers().items()
        } | {"origin": np.frombuffer(self.origin.encode(), np.uint8)}

    @staticmethod
    def from_arrays(stored: Mapping[str, NDArray[Any]]) -> "Series":
        blank = Series.zeros(len(stored["sums"])).numbers()
        found = {key: stored.get(key, np.full_like(x, np.nan)) for key, x in blank.items()}
        for key, (names, lacking) in _COLUMNS.items():
            table = found[key]
            found[key] = np.full((*table.shape, len(names)), lacking)
            for name in set(names).intersection(table.dtype.names or ()):
                found[key][..., names.index(name)] = table[name]
        origin = stored["origin"].tobytes().decode() if "origin" in stored else "{}"
        # HDF5 holds the diagnostics as a table of one row.
        return Series(**found | {"diagnostics": found["diagnostics"].ravel()}, origin=origin)
