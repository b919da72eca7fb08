"""Run a grid over configuration keys, and give one table and one plot."""

import csv
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._config.describe import toml, unit
from .._config.loading import load_config, parse_setting
from .._config.schema import Config, flatten
from .._errors import InputError
from .._figures.canvas import colour, legend, literal, panels, save
from .._files.spreadsheet import write_csv
from .._quarkamp import KINDS
from .._results.result import Result
from .batch import Batch

TABLE_NAME, FIGURE_NAME = "scan.csv", "scan.png"
MOST_POINTS = 10_000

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
    "collisions_2to2": "2→2 collisions per run",
    "collisions_3to3": "3→3 collisions per run",
}


def parse_axis(text: str) -> tuple[str, list[Any]]:
    """Read "section.key=first,second,...". The values may stand in square brackets."""
    key, _, listed = text.partition("=")
    listed = listed.strip()
    if listed.startswith("[") and listed.endswith("]"):
        listed = listed[1:-1]
    cells = [cell for cell in next(csv.reader([listed], skipinitialspace=True)) if cell.strip()]
    if not cells:
        raise InputError(f"{text!r} lists no values. Write them as in physics.alpha_s=0.3,0.6.")
    settings = [parse_setting(f"{key}={cell}") for cell in cells]
    return settings[0][0], [value for _, value in settings]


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
    return row


def _figure(keys: Sequence[str], rows: Sequence[Mapping[str, Any]], title: str) -> Figure:
    """The first key runs along x. Each combination of the others is one curve."""
    figure, axes = panels(2, 2)
    figure.suptitle(literal(title, 100))
    first, *others = keys
    numeric = all(type(row[first]) in (int, float) for row in rows)
    curves: dict[str, list[Mapping[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: row[first] if numeric else 0):
        label = ", ".join(f"{key.split('.')[1]} = {toml(row[key])}" for key in others)
        curves.setdefault(label, []).append(row)
    for panel, (name, label) in zip(axes.flat, _PLOTTED.items(), strict=True):
        entries = []
        for number, (curve, points) in enumerate(curves.items()):
            x = [p[first] if numeric else literal(toml(p[first]).strip('"'), 20) for p in points]
            y, error = ([p[name + suffix] for p in points] for suffix in ("", "_error"))
            style = "o-" if numeric else "o"
            drawn = panel.errorbar(x, y, np.nan_to_num(error), fmt=style, color=colour(number))
            entries.append((drawn.lines[0], literal(curve, 50)))
        if all(math.isnan(row[name]) for row in rows):
            panel.text(0.5, 0.5, "not defined", ha="center", transform=panel.transAxes)
        if others and panel is axes[0, 0]:
            legend(panel, entries[:12])
        panel.set(xlabel=f"{first} ({unit(first)})" if unit(first) else first, ylabel=label)
    return figure


def scan(base: Config, axes: Sequence[tuple[str, list[Any]]], batch: Batch) -> list[dict[str, Any]]:
    """Return the rows of the table."""
    keys = [key for key, _ in axes]
    if not keys or len(set(keys)) < len(keys):
        raise InputError("give --vary once for each key, as in --vary physics.alpha_s=0.3,0.6.")
    if (size := math.prod(len(values) for _, values in axes)) > MOST_POINTS:
        raise InputError(f"the grid has {size:,} points; the limit is {MOST_POINTS:,}. Split it.")
    configs = {
        f"{number:04d}": load_config(base, dict(zip(keys, values, strict=True)))
        for number, values in enumerate(product(*(values for _, values in axes)))
    }
    plans = batch.check(configs)
    with batch.claimed((TABLE_NAME, FIGURE_NAME), plans):
        costs = {name: plan.config.run.runs * plan.test_partons for name, plan in plans.items()}
        rows = [
            {key: flatten(result.config)[key] for key in keys}
            | final_values(result)
            | {"folder": f"points/{name}"}
            for name, result in batch.run(configs, costs).items()
        ]
        write_csv(batch.out / TABLE_NAME, [list(rows[0]), *(list(row.values()) for row in rows)])
        save(_figure(keys, rows, base.run.title), batch.out / FIGURE_NAME)
    return rows
