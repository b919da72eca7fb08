"""Run a grid over configuration keys, and give one table and one plot."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any

import numpy as np

from .._config.schema import Config, flatten
from .._figures.canvas import save
from .._files.spreadsheet import write_csv
from .._geometries.shape import HARMONICS
from .._quarkamp import KINDS
from .._results.ensemble import BY_EVENT
from .._results.observables import REGIONS
from .._results.result import Result
from .batch import Batch
from .grid import Axes, grid_figure, grid_points

TABLE_NAME, FIGURE_NAME = "scan.csv", "scan.png"

_FINAL = (
    "anisotropy",
    "thermalization_time",
    "relaxation_time",
    "collisions_2to2",
    "collisions_3to3",
    "screening_mass",
    "temperature",
    "fugacity",
)
_PLOTTED = {
    "anisotropy": "final $P_L / P_T$",
    "relaxation_time": "relaxation time (fm/c)",
    "collisions_2to2": "2→2 collisions of test partons",
    "collisions_3to3": "3→3 collisions of test partons",
}
#: Results of older releases lack these.
_OF_EVENTS = (*BY_EVENT, *(f"eccentricity_{n}" for n in HARMONICS))
_PLOTTED_EVENTS = {
    "central_anisotropy": "final central $P_L / P_T$",
    "central_transverse_energy": r"final central $\Sigma\, p_T$ (GeV)",
    "central_flow_2": "final central $v_2$, against the event's plane",
    "central_flow_3": "final central $v_3$, against the event's plane",
}


def final_values(result: Result) -> dict[str, float]:
    """Return one row of a table: the end of a result in single numbers."""
    row = {}
    for prefix, observables in (("", result.whole), ("central_", result.central)):
        for name, suffix in product(_FINAL, ("", "_error")):
            row[prefix + name + suffix] = float(np.atleast_1d(observables[name + suffix])[-1])
        row[f"{prefix}chi2_per_dof"] = float(observables["chi2_per_dof"][-1])
    row |= {name: result.summary[name] for name in ("lost_rate_fraction", "energy_drift")}
    for (place, kind), suffix in product(enumerate(KINDS), ("", "_error")):
        row[f"composition_{kind}{suffix}"] = float(result.whole["composition" + suffix][-1, place])
    for region, name, suffix in product(REGIONS, _OF_EVENTS, ("", "_error")):
        if region == "whole" or name in BY_EVENT:
            values = getattr(result, region).get(name + suffix, np.nan)
            prefix = "" if region == "whole" else f"{region}_"
            row[prefix + name + suffix] = float(np.atleast_1d(values)[-1])
    return row


def has_flow(rows: list[dict[str, Any]]) -> bool:
    return any(np.isfinite(row["central_flow_2"]) for row in rows)


@contextmanager
def run_points(
    configs: Mapping[str, Config], batch: Batch, outputs: Sequence[str]
) -> Iterator[dict[str, Result]]:
    """Run each in its own sub-folder, and hold the folder while `outputs` are written."""
    plans = batch.check(configs)
    with batch.claimed(outputs, plans):
        costs = {name: plan.config.run.runs * plan.test_partons for name, plan in plans.items()}
        yield batch.run(configs, costs)


def scan(base: Config, axes: Axes, batch: Batch) -> list[dict[str, Any]]:
    """Return the rows of the table."""
    keys = [key for key, _ in axes]
    with run_points(grid_points(base, axes), batch, (TABLE_NAME, FIGURE_NAME)) as results:
        rows = [
            {key: flatten(result.config)[key] for key in keys}
            | final_values(result)
            | {"folder": f"points/{name}"}
            for name, result in results.items()
        ]
        write_csv(batch.out / TABLE_NAME, [list(rows[0]), *(list(row.values()) for row in rows)])
        plotted = _PLOTTED_EVENTS if has_flow(rows) else _PLOTTED
        save(grid_figure(keys, rows, base.run.title, plotted), batch.out / FIGURE_NAME)
    return rows
