"""Run a configuration as it is and with finer numerics, and say how far its results move."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._config.describe import toml
from .._config.loading import load_config
from .._config.schema import Config
from .._files.spreadsheet import write_csv
from .._geometries import geometry_of
from .._jobs.checking import Checked
from .._results.result import Result, has_planes
from .batch import Batch
from .scan import run_points
from .verdicts import Measured

#: The table of each region. That of the central one is written where it is not the whole system.
TABLE_NAMES = {"whole": "convergence.csv", "central": "convergence_central.csv"}
#: A result is converged if it moves by less than this.
TOLERANCE = 0.03
#: A change of fewer standard errors than this is noise.
_SIGNIFICANT = 2.5
#: The error of a change needs a few runs, or a few events.
_LEAST_SAMPLES = 4
_FINER = 4

#: The keys that each refinement changes, by its name.
Refinements = Mapping[str, Mapping[str, Any]]


class Change(NamedTuple):
    refinement: str
    observable: str
    #: At the end of the refined runs.
    value: float
    #: Relative to the configuration as it is.
    change: float
    change_error: float

    @property
    def moves(self) -> bool:
        return abs(self.change) > max(TOLERANCE, _SIGNIFICANT * self.change_error)

    @property
    def settled(self) -> bool:
        """Whether it is within the tolerance, and its noise could not hide twice that."""
        return abs(self.change) <= TOLERANCE and 2 * self.change_error <= TOLERANCE


class Convergence(NamedTuple):
    base: Result
    refinements: Refinements
    #: By region.
    changes: dict[str, list[Change]]


def _usual_refinements(checked: Checked) -> dict[str, dict[str, Any]]:
    half = max(checked.plan.config.numerics.time_step_factor / 2, 0.01)
    return {
        f"{_FINER} times the subdivision": {
            "numerics.subdivision": _FINER * checked.plan.subdivision
        },
        "half the step": {"numerics.time_step_factor": half},
    }


def _headlines(result: Result) -> Iterator[str]:
    yield from ("anisotropy", "transverse_energy")
    if geometry_of(result.config).boost_invariant:
        yield from ("energy", "energy_lost")
    if np.ptp(result.whole["quark_share"]) > 0:
        yield "quark_share"
    if has_planes(result):
        yield from ("flow_2", "momentum_anisotropy")
    if geometry_of(result.config).closed:
        yield "relaxation_time"


def final(result: Result, region: str, name: str) -> Measured:
    """Collisions are counted per unit of subdivision."""
    unit = result.summary["subdivision"] if name.startswith("collisions") else 1
    value, error = (np.atleast_1d(getattr(result, region)[name + s])[-1] for s in ("", "_error"))
    return Measured(float(value) / unit, float(error) / unit)


def _by_event(result: Result, region: str, name: str) -> list[float | None]:
    events = result.summary["events"]
    return [(event if region == "whole" else event[region]).get(name) for event in events]


def _change(label: str, base: Result, refined: Result, region: str, name: str) -> Change:
    before, after = final(base, region, name), final(refined, region, name)
    error = math.hypot(after.error, before.error * after.value / before.value)
    # The events differ far more than the runs of one do, so each is compared with itself.
    old, new = (np.array(_by_event(result, region, name), float) for result in (base, refined))
    differences = (new - old * after.value / before.value)[np.isfinite(new - old)]
    if len(differences) > 1:
        error = float(np.std(differences, ddof=1)) / math.sqrt(len(differences))
    return Change(
        label, name, after.value, after.value / before.value - 1, error / abs(before.value)
    )


def converge(
    config: Config,
    batch: Batch,
    more: Refinements | None = None,
    observables: Sequence[str] = (),
) -> Convergence:
    """`more` come after the usual refinements, and `observables` in place of the usual ones."""
    checked = batch.checked(config)
    if len(checked.events) < _LEAST_SAMPLES:
        config = load_config(config, {"run.runs": max(config.run.runs, _LEAST_SAMPLES)})
    refinements = _usual_refinements(checked) | dict(more or {})
    # With one seed the runs would share their start, and the errors would not be independent.
    configs = [config] + [
        load_config(config, {"run.seed": (config.run.seed + n) % 10**18, **settings})
        for n, settings in enumerate(refinements.values(), start=1)
    ]
    points = {f"{number:04d}": each for number, each in enumerate(configs)}
    with run_points(points, batch, list(TABLE_NAMES.values())) as results:
        base, *refined = results.values()
        has_centre = math.isfinite(geometry_of(config).centre.half_length)
        changes = {
            region: [
                _change(label, base, result, region, name)
                for label, result in zip(refinements, refined, strict=True)
                for name in observables or _headlines(base)
                if abs(final(base, region, name).value) > 0
            ]
            for region in (("whole", "central") if has_centre else ("whole",))
        }
        for region, rows in changes.items():
            write_csv(batch.out / TABLE_NAMES[region], [Change._fields, *rows])
    return Convergence(base, refinements, changes)


def _names(changes: Sequence[tuple[str, Change]]) -> str:
    names = (f"{'central ' * (region == 'central')}{each.observable}" for region, each in changes)
    return ", ".join(dict.fromkeys(names))


def verdict(found: Convergence) -> Iterator[str]:
    """Say whether the configuration is converged, and which key to change."""
    every = [(region, change) for region, rows in found.changes.items() for change in rows]
    moved = [pair for pair in every if pair[1].moves]
    noisy = [pair for pair in every if not (pair[1].moves or pair[1].settled)]
    for label, settings in found.refinements.items():
        if own := [pair for pair in moved if pair[1].refinement == label]:
            keys = " and ".join(f"{key} = {toml(value)}" for key, value in settings.items())
            yield f"Not converged: {label} moves {_names(own)}. Set {keys}, and try again."
    if not moved and len(noisy) == len(every):
        yield "Undecided: the noise hides every change. Raise run.runs."
        return
    if not moved:
        yield f"Converged: nothing moves by more than {TOLERANCE:.0%} and its noise."
    if noisy:
        yield (
            f"For {_names(noisy)} the noise could hide a change of {TOLERANCE:.0%}. To judge "
            "them, raise run.runs."
        )
