"""A grid over configuration keys, and the figure of a table over it."""

import csv
import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._config.describe import toml, unit
from .._config.loading import load_config, parse_setting
from .._config.schema import Config
from .._errors import InputError
from .._figures.canvas import colour, legend, literal, panels

MOST_POINTS = 10_000

#: Keys, each with its values.
Axes = Sequence[tuple[str, list[Any]]]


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


def grid_points(base: Config, axes: Axes) -> dict[str, Config]:
    keys = [key for key, _ in axes]
    if not keys or len(set(keys)) < len(keys):
        raise InputError("give --vary once for each key, as in --vary physics.alpha_s=0.3,0.6.")
    if (size := math.prod(len(values) for _, values in axes)) > MOST_POINTS:
        raise InputError(f"the grid has {size:,} points; the limit is {MOST_POINTS:,}. Split it.")
    return {
        f"{number:04d}": load_config(base, dict(zip(keys, values, strict=True)))
        for number, values in enumerate(product(*(values for _, values in axes)))
    }


def grid_figure(
    keys: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    title: str,
    plotted: Mapping[str, str],
    beside: Mapping[str, tuple[str, str]] = {},
) -> Figure:
    """The first key runs along x. Each combination of the others is one curve.

    `plotted` gives four columns their labels. `beside` gives some a dashed companion and its label.
    """
    figure, axes = panels(2, 2)
    figure.suptitle(literal(title, 100))
    first, *others = keys
    beside = {name: b for name, b in beside.items() if any(row[b[0]] > 0 for row in rows)}
    numeric = all(type(row[first]) in (int, float) for row in rows)
    curves: dict[str, list[Mapping[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: row[first] if numeric else 0):
        label = ", ".join(f"{key.split('.')[1]} = {toml(row[key])}" for key in others)
        curves.setdefault(label, []).append(row)
    for panel, (name, label) in zip(axes.flat, plotted.items(), strict=True):
        entries = []
        for number, (curve, points) in enumerate(curves.items()):
            x = [p[first] if numeric else literal(toml(p[first]).strip('"'), 20) for p in points]
            y, error = ([p[name + suffix] for p in points] for suffix in ("", "_error"))
            style = "o-" if numeric else "o"
            drawn = panel.errorbar(x, y, np.nan_to_num(error), fmt=style, color=colour(number))
            entries.append((drawn.lines[0], literal(curve, 50)))
            if name in beside:
                (dashed,) = panel.plot(
                    x, [p[beside[name][0]] for p in points], "x--", color=colour(number)
                )
        if name in beside:
            legend(panel, [(dashed, beside[name][1])])
            if all(row[name] > 0 for row in rows):
                panel.set_yscale("log")
        if all(math.isnan(row[name]) for row in rows):
            panel.text(0.5, 0.5, "not defined", ha="center", transform=panel.transAxes)
        if others and panel is axes[0, 0]:
            legend(panel, entries[:12])
        panel.set(xlabel=f"{first} ({unit(first)})" if unit(first) else first, ylabel=label)
    return figure
