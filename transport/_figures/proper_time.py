"""The overview of a run in proper time: its central region over tau, and its last spectra."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._geometries import geometry_of
from .._geometries.shape import HARMONICS
from .._quarkamp import KINDS, Floats, parse
from .._results.result import Result, has_planes
from .canvas import colour, draw_band, legend, plain_panels

_TAU = "τ (fm/c)"
_PT = "$p_T$ (GeV)"
#: The observable, its region and the labels of the axes.
_PANELS = (
    ("anisotropy", "central", _TAU, "$P_L / P_T$ in the local frame"),
    ("transverse_energy", "central", _TAU, r"$\Sigma\, p_T$ (GeV)"),
    ("v2", "central", _TAU, "$v_2$ against the x axis"),
    ("composition", "central", _TAU, "physical partons"),
    ("rates", "central", _TAU, "collisions per parton (c/fm)"),
    ("pt_spectrum", "central", _PT, "$dN/dp_T$ (1/GeV)"),
    ("v2_of_pt", "central", _PT, "$v_2$ against the x axis"),
    ("transverse_energy_of_eta", "whole", "space-time rapidity η", r"$dE_T/d\eta$ (GeV)"),
)

Labelled = Sequence[tuple[str, Result]]
Entries = list[tuple[Artist, str]]


def _middles(edges: Sequence[float]) -> Floats:
    return np.convolve(edges, [0.5, 0.5], "valid")


def _abscissa(result: Result, label: str) -> Floats:
    if label == _TAU:
        return result.times
    return _middles(result.summary["momentum_edges" if label == _PT else "eta_edges"])


def _abundant(result: Result) -> list[int]:
    """Return the kinds that make up a hundredth of the partons at some time."""
    counts = result.whole["composition"]
    return np.flatnonzero((counts > 0.01 * counts.sum(axis=1, keepdims=True)).any(axis=0)).tolist()


def _draw(axes: Axes, results: Labelled, name: str, region: str, along: str) -> Entries:
    """One result is split by species. Several have a colour each."""
    entries: Entries = []
    alone = len(results) == 1
    split = name if name == "composition" else f"{name}_by_species"
    for number, (label, result) in enumerate(results):
        observables, x = getattr(result, region), _abscissa(result, along)
        shade = "black" if alone else colour(number)
        if name == split:
            (line,) = axes.plot(x, observables[name].sum(axis=1), color=shade)
        else:
            line = draw_band(axes, x, observables, name, color=shade, zorder=3)
        entries.append((line, "all partons" if alone else label))
        kinds = _abundant(result) if alone and split in observables and name != "v2_of_pt" else []
        for place in kinds if len(kinds) > 1 else ():
            curve = {key: observables[key][:, place] for key in (split, f"{split}_error")}
            line = draw_band(axes, x, curve, split, color=colour(place), linewidth=1.1)
            entries.append((line, KINDS[place]))
    return entries


def _draw_rates(axes: Axes, results: Labelled) -> Entries:
    """A rate belongs to the middle of its interval. One result is split by order."""
    entries: Entries = []
    for number, (label, result) in enumerate(results):
        x, rates = _middles(result.times.tolist()), result.central["rates"][1:]
        curves = {label: rates.sum(axis=1)}
        if len(results) == 1:
            orders = np.array([parse(name).order.replace("to", "→") for name in result.processes])
            curves = {order: rates[:, orders == order].sum(axis=1) for order in sorted(set(orders))}
        for place, (text, values) in enumerate(curves.items(), number + 3 * (len(results) == 1)):
            if np.nansum(values):
                entries.append((axes.plot(x, values, ".-", color=colour(place))[0], text))
    return entries


def draw_quark_share(axes: Axes, results: Labelled, region: str) -> Entries:
    """Add the quarks' share of the energy to a panel of ratios, where there are gluons too."""
    entries: Entries = []
    for number, (label, result) in enumerate(results):
        observables = getattr(result, region)
        share = observables.get("quark_share", np.zeros(1))
        if ((share > 0) & (share < 1)).any():
            shade = colour(number + (len(results) == 1))
            line = draw_band(axes, result.times, observables, "quark_share", color=shade, ls=":")
            entries.append(
                (line, "quarks' share of the energy" + f", {label}" * (len(results) > 1))
            )
    return entries


def draw_flow(axes: Axes, results: Labelled) -> None:
    """One result has a colour for each harmonic. Several have one each."""
    entries: Entries = []
    for number, (label, result) in enumerate(results):
        for place, (n, style) in enumerate(zip(HARMONICS, ("-", "--"), strict=True)):
            shade = colour(place if len(results) == 1 else number)
            line = draw_band(axes, result.times, result.central, f"flow_{n}", color=shade, ls=style)
            entries.append((line, f"$v_{n}$" if len(results) == 1 else f"$v_{n}$, {label}"))
    axes.axhline(0, color="0.8", lw=0.8, zorder=0)
    axes.set_ylabel("$v_n$ against the event's plane")
    legend(axes, entries)


def proper_time_overview(results: Labelled) -> Figure:
    """Labels must be ready to draw."""
    figure, axes = plain_panels(4, 2, 5.0, 3.1)
    first = results[0][1]
    where = geometry_of(first.config).centre.label
    for panel, (name, region, x, y) in zip(axes.flat, _PANELS, strict=True):
        if name == "v2" and all(map(has_planes, (result for _, result in results))):
            panel.set(xlabel=x, title=where)
            draw_flow(panel, results)
            continue
        entries = (
            _draw_rates(panel, results)
            if name == "rates"
            else _draw(panel, results, name, region, x)
        )
        if name == "anisotropy":
            (free,) = panel.plot(first.times, first.central["free_anisotropy"], "--", color="0.45")
            entries.append((free, "free streaming"))
            entries += draw_quark_share(panel, results, region)
        if name in ("rates", "pt_spectrum"):
            if entries and np.nansum(first.central[name]):
                panel.set_yscale("log", nonpositive="mask")
        elif name.startswith("v2"):
            panel.axhline(0, color="0.8", lw=0.8, zorder=0)
        else:
            panel.set_ylim(0, 1.08 * panel.get_ylim()[1])
        if len(entries) > (name != "rates"):
            legend(panel, entries)
        title = {_TAU: where, _PT: f"{where}, at the end"}.get(x, "at the end")
        panel.set(xlabel=x, ylabel=y, title=title)
    return figure
