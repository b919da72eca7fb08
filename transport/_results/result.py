"""The result of a configuration: observables over time, and the way to its final particles."""

import json
import logging
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._cascade.series import ETA_EDGES, LEGS_IN, PROCESS_NAMES, joined
from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._geometries import geometry_of
from .._planning.plan import Plan
from .._planning.processes import FAMILIES, TRIPLE_FAMILIES
from .._quarkamp import KINDS, Floats
from .ensemble import Ensemble
from .juttner import form_of
from .observables import BY_KIND
from .resolution_warnings import spoilt_resolution
from .stress import StressTensor, resized, stress_tensor
from .warnings import after_running, floored_screening, older_runs, unseen_partons

FORMAT_VERSION = 2
NO_EVENTS = (
    "this result is from a release that kept no list of events. Add it with "
    "`quarkamp run --resume --out` and its folder; the runs are kept."
)
_ORIGIN_KEYS = ("code_version", "instruction_set", "numpy_version")


@dataclass(frozen=True, eq=False)
class Result:
    """Made by `simulate` and `load_result`. docs/outputs.md lists the keys."""

    config: Config
    #: The output times in fm/c, and the edges of the momentum bins in GeV.
    times: Floats = field(repr=False)
    momentum_edges: Floats = field(repr=False)
    #: Observables by name, for the whole system and for the central region.
    whole: Mapping[str, Floats] = field(repr=False)
    central: Mapping[str, Floats] = field(repr=False)
    #: The contents of summary.json.
    summary: Mapping[str, Any] = field(repr=False)
    _read_particles: Callable[[int], Event] | None = field(default=None, repr=False)
    #: The `cells` and the `places` of a slice's first event.
    _first_grid: Mapping[str, Floats] = field(default_factory=dict, repr=False)

    @property
    def processes(self) -> tuple[str, ...]:
        """The names along the last axis of `collisions` and `rates`."""
        return tuple(self.summary["collisions_by_process"])

    def particles(self, run: int) -> Event:
        """Return the test partons at the end of one run, counted from 0."""
        if self._read_particles is None:
            raise InputError("particles are kept only on disk. Give `simulate` a folder as `out`.")
        if not 0 <= run < self.config.run.runs:
            raise InputError(f"there is no run {run}. Choose from 0 to {self.config.run.runs - 1}.")
        return self._read_particles(run)

    def stress_tensor(
        self,
        event: int | None = None,
        step: float | None = None,
        smoothing: float | None = None,
        size: float | None = None,
    ) -> StressTensor:
        """Return T^mu nu at the end of a `slice` or a `collision`, as `export --music` writes it.

        Args:
            event: Its place in `summary["events"]`. All its runs are averaged.
            step: The width of the cells in x and y, in fm.
            smoothing: The width of the Gaussian that smooths it in x and y, in fm.
            size: The full width of the grid in fm. By default the matter freezes out within it.
        """
        self._check_stress_tensor()
        tight = stress_tensor(self.config, self.particles, self._runs_of(event), step, smoothing)
        stress = resized(tight, size)
        for warning in stress.warnings:
            logging.getLogger("quarkamp").warning(warning)
        return stress

    def _check_stress_tensor(self) -> None:
        if not geometry_of(self.config).has_stress_tensor:
            raise InputError(
                f'hydrodynamics starts from an event in proper time, and a "'
                f'{self.config.system.geometry}" is none. Run a "slice" or a "collision".'
            )

    def _runs_of(self, event: int | None) -> range:
        runs = self.config.run.runs
        if "events" not in self.summary and runs > 1:
            raise InputError(NO_EVENTS)
        count = len(self.summary.get("events", [None]))
        if event is None and count > 1:
            raise InputError(
                f"this result has {count} events. Choose one with --event, from 0 to {count - 1}, "
                "or give --event all."
            )
        if event is not None and event not in range(count):
            raise InputError(f"there is no event {event}. Choose from 0 to {count - 1}.")
        return range(int(event or 0), runs, count)


def in_proper_time(result: Result) -> bool:
    return geometry_of(result.config).proper_time


def has_planes(result: Result) -> bool:
    """Say whether its events have planes, against which their flow is measured."""
    return bool(np.isfinite(result.central.get("flow_2", np.nan)).any())


def is_mixture(result: Result) -> bool:
    """Say whether a result has anything but quarks."""
    return bool(np.delete(result.whole["composition"], KINDS.index("quarks"), axis=1).any())


def plain(value: Any) -> Any:
    """Turn numbers and arrays into what JSON can hold, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _region_summary(observables: Mapping[str, Floats]) -> dict[str, Any]:
    summary = {
        name: dict(zip(KINDS, plain(values.T), strict=True))
        if name.removesuffix("_error") in BY_KIND
        else plain(values)
        for name, values in observables.items()
        if not name.startswith(("occupation", "collisions"))
        and name not in ("rates", "rates_error")
    }
    if summary["anisotropy_error"] == [None] * len(summary["anisotropy"]):
        summary["anisotropy_error"] = None
    totals = {
        name: plain(x[-1]) for name, x in observables.items() if name.startswith("collisions_")
    }
    by_process = plain(observables["collisions"][-1])
    return (
        summary
        | totals
        | {"collisions_by_process": dict(zip(PROCESS_NAMES, by_process, strict=True))}
    )


def make_result(plan: Plan, ensemble: Ensemble, warnings: Sequence[str]) -> Result:
    (whole, central), totals = ensemble.observables(), ensemble.diagnostics
    main = _region_summary(whole)
    collided = float(whole["collisions"][-1] @ LEGS_IN)
    saturation = collided / max(totals["parton_steps"], 1)

    def total(name: str, families: Iterable[str]) -> float:
        return sum(totals[f"{name}_{family}"] for family in families)

    def lost(*families: str) -> float:
        return total("lost", families) / (total("expected", families) or 1)

    origins = [json.loads(text) | {"runs": runs} for text, runs in ensemble.origins.items()]
    summary = {
        "format_version": FORMAT_VERSION,
        **{key: joined(origin.get(key) for origin in origins) for key in _ORIGIN_KEYS},
        "made_by": origins,
        "config": plan.given.model_dump(),
        "alpha_s": plan.config.physics.alpha_s,
        "subdivision": plan.subdivision,
        "times": plain(plan.times),
        **(
            {"momentum_edges": plain(plan.momentum_edges), "eta_edges": plain(ETA_EDGES)}
            if plan.geometry.proper_time
            else {}
        ),
        **main,
        "energy_drift": totals["energy_drift"],
        "lost_rate_fraction": lost(*FAMILIES),
        "lost_3to3_fraction": lost(*TRIPLE_FAMILIES),
        "lost_by_family": {family: lost(family) for family in FAMILIES},
        "saturation": saturation,
        "steps": totals["steps"],
        "trials_3to3": total("trials", TRIPLE_FAMILIES),
        "pauli_blocked": totals["blocked"],
        "fitted_form": form_of(plan),
        "above_spectra": totals["above_spectra"],
        "events": plain(ensemble.events),
        "central": _region_summary(central),
        "warnings": [
            *warnings,
            *after_running(plan, totals, saturation),
            *spoilt_resolution(plan, totals, float(whole["collisions"][-1].sum())),
            *unseen_partons(plan, totals, whole, central),
            *floored_screening(plan, whole["screening_mass"]),
            *older_runs(plan, ensemble.lacking),
        ],
    }
    return Result(plan.given, plan.times, plan.momentum_edges, whole, central, summary)


def event_name(result: Result, number: int) -> str:
    """Name one of the summary's events by its place there, its label and its file."""
    event = result.summary.get("events", [{}])[number]
    label = f"labelled {event['event']} " if "event" in event else ""
    return f"event {number} ({label}in {event.get('source') or result.config.initial.path})"
