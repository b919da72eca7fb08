"""The overview of a slice: maps of its first event, and its pressure and flow over tau."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._geometries.shape import HARMONICS
from .._quarkamp import Floats
from .._results.result import Result
from .._results.stress import stress_tensor
from .canvas import colour, draw_band, legend, plain_panels
from .proper_time import Entries, Labelled, draw_flow, draw_quark_share

#: A map shows the cells above this share of the greatest energy density, and has this many arrows.
_FAINT, _ARROWS = 0.003, 17
#: The map at the end has this many cells over the width of the matter, and is smoothed over 1.5.
_CELLS = 70


def _draw_map(axes: Axes, places: Floats, densities: Floats, title: str) -> None:
    """`densities` has the axes y and x."""
    half = (places[1] - places[0]) / 2
    edges = places[0] - half, places[-1] + half
    image = axes.imshow(densities, "magma_r", origin="lower", extent=(*edges, *edges))
    axes.figure.colorbar(image, axes.inset_axes((1.03, 0, 0.04, 1)), label="e (GeV/fm³)")
    axes.set_anchor("W")
    axes.yaxis.set_label_coords(-0.16, 0.5)
    axes.set(xlabel="x (fm)", ylabel="y (fm)", title=title)


def _draw_maps(start: Axes, end: Axes, result: Result) -> None:
    config, events = result.config, result.summary["events"]
    cells, places = result._first_grid["cells"], result._first_grid["places"]
    name = f"event {events[0]['event']}"
    first = cells * config.initial.grid_scale / config.run.start
    _draw_map(start, places, first, f"{name} at τ = {config.run.start:g} fm/c")

    seen = first > _FAINT * first.max()
    reach = abs(places[seen.any(axis=0) | seen.any(axis=1)]).max() + np.ptp(result.times) + 0.2
    runs, step = range(0, config.run.runs, len(events)), 2 * reach / _CELLS
    stress = stress_tensor(config, result.particles, runs, step, 1.5 * step, judge_smoothing=False)
    last = stress.energy_density[0].T
    _draw_map(end, stress.x, last, f"at τ = {config.run.end:g} fm/c, with the flow")
    every = slice(None, None, _CELLS // _ARROWS)
    u = stress.velocity[0].transpose(2, 1, 0)[:, every, every]
    flow = np.where(last[every, every] > 10 * _FAINT * last.max(), u[1:3] / u[0], np.nan)
    arrows = end.quiver(stress.x[every], stress.y[every], *flow, color=colour(5), scale=12)
    end.quiverkey(arrows, 0.88, 0.05, 0.5, "c/2", labelpos="W")
    for axes in (start, end):
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))


def _draw_pressure(axes: Axes, results: Labelled) -> None:
    """Results of older releases have P_L/P_T in the frame of the laboratory alone."""
    name, label, thermal = "rest_frame_pressure", "$P_L / e$ in the local rest frame", 1 / 3
    if not all(np.isfinite(result.whole.get(name, np.nan)).all() for _, result in results):
        name, label, thermal = "anisotropy", "$P_L / P_T$, with the flow in $P_T$", 0
    entries: Entries = [
        (draw_band(axes, result.times, result.whole, name, color=colour(number)), title)
        for number, (title, result) in enumerate(results)
    ]
    if thermal:
        entries.append((axes.axhline(thermal, ls="--", color="0.45"), "thermal matter"))
    entries += draw_quark_share(axes, results, "whole")
    legend(axes, entries)
    axes.set(xlabel="τ (fm/c)", ylabel=label, ylim=(0, 1.08 * axes.get_ylim()[1]))


def _draw_response(axes: Axes, results: Labelled, n: int) -> None:
    for number, (_, result) in enumerate(results):
        events: list[dict[str, Any]] = result.summary["events"]
        keys = f"eccentricity_{n}", f"flow_{n}", f"flow_{n}_error"
        x, y, errors = np.array([[event.get(key) for event in events] for key in keys], float)
        axes.errorbar(x, y, errors, fmt="o", color=colour(number), markersize=4, elinewidth=0.8)
    axes.axhline(0, color="0.8", lw=0.8, zorder=0)
    axes.set(xlabel=f"$ε_{n}$", ylabel=f"final $v_{n}$ of each event", xlim=(0, None))


def slice_overview(results: Labelled) -> Figure:
    """Labels must be ready to draw. The maps are those of the first result."""
    many = any(len(result.summary["events"]) > 1 for _, result in results)
    figure, axes = plain_panels(3 if many else 2, 2, 5.0, 3.9)
    _draw_maps(axes[0, 0], axes[0, 1], results[0][1])
    _draw_pressure(axes[1, 0], results)
    draw_flow(axes[1, 1], results)
    axes[1, 1].set_xlabel("τ (fm/c)")
    if many:
        for panel, n in zip(axes[2], HARMONICS, strict=True):
            _draw_response(panel, results, n)
    return figure
