"""The anisotropy, the spectra and the composition of one result or of several."""

from collections.abc import Sequence
from typing import Final

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import InputError
from .._geometries import geometry_of
from .._quarkamp import KINDS, Floats
from .._results.juttner import GREATEST_CHI2, juttner
from .._results.observables import ANGLES, REGIONS
from .._results.result import Result, in_proper_time, is_mixture
from .canvas import colour, draw_band, legend, literal, plain_panels
from .proper_time import proper_time_overview
from .slices import slice_overview

#: As in the paper's Figs. 3 and 4.
_ANGLE_STYLES = (":", "--", "-.")
_KIND_STYLES: Final = ("-", "--", ":")


def region_name(result: Result, region: str) -> str:
    if region == "whole":
        return "whole system"
    return f"central region, {geometry_of(result.config).centre.label}"


def draw_anisotropy(axes: Axes, results: Sequence[tuple[str, Result]], region: str) -> None:
    """Labels must be ready to draw. Each different free-streaming curve is shown once."""
    entries: list[tuple[Artist, str]] = []
    free_curves: list[Floats] = []
    for number, (label, result) in enumerate(results):
        observables = getattr(result, region)
        # Later curves are thinner, so that none hides another.
        width = 1.5 * min(len(results) - number, 3) ** 0.9
        line = draw_band(
            axes, result.times, observables, "anisotropy", color=colour(number), lw=width
        )
        entries.append((line, label))
        free = observables["free_anisotropy"]
        if not any(np.array_equal(free, other, equal_nan=True) for other in free_curves):
            free_curves.append(free)
            (dashed,) = axes.plot(result.times, free, "--", color="0.35", lw=1.1)
    first = results[0][1]
    tolerance = first.config.observables.isotropy_tolerance
    band = axes.axhspan(1 - tolerance, 1 + tolerance, color="0.9", zorder=0)
    legend(axes, [*entries, (dashed, "free streaming"), (band, f"within {tolerance:g} of 1")])
    axes.set(xlabel="t (fm/c)", ylabel="$P_L / P_T$", title=region_name(first, region))
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])


def draw_spectra(axes: Axes, results: Sequence[Result], region: str, moment: int) -> None:
    """Draw f(p) at the three angles. One result has a colour for each angle, and its last fit."""
    entries: list[tuple[Artist, str]] = []
    least = np.inf
    for number, result in enumerate(results):
        observables = getattr(result, region)
        middles = (result.momentum_edges[1:] + result.momentum_edges[:-1]) / 2
        for band, (angle, style) in enumerate(zip(ANGLES, _ANGLE_STYLES, strict=True)):
            f = {key: observables[key][moment, band] for key in ("occupation", "occupation_error")}
            f["occupation"] = np.where(f["occupation"] > 0, f["occupation"], np.nan)
            least = min(least, np.nanmin(f["occupation"], initial=np.inf))
            shade = colour(band if len(results) == 1 else number)
            line = draw_band(axes, middles, f, "occupation", color=shade, linestyle=style)
            if number == 0:
                entries.append((line, f"θ = {angle}°"))
        temperature, fugacity = observables["temperature"][moment], observables["fugacity"][moment]
        if len(results) == 1 and moment != 0 and np.isfinite(temperature):
            form = result.summary.get("fitted_form", {result.config.observables.fit: 1})
            curve = juttner(middles, temperature, fugacity, form)
            (line,) = axes.plot(middles, curve, color="black", lw=1)
            goodness = observables["chi2_per_dof"][moment]
            fit = f"fit: T = {temperature:.2f} GeV, z = {fugacity:.2g}\nχ²/dof = {goodness:,.1f}"
            if goodness > GREATEST_CHI2:
                fit = f"best fit, which fails: χ²/dof = {goodness:,.0f}"
            entries.append((line, fit))
    if np.isfinite(least):
        axes.set_yscale("log")
        # Over so many decades they say nothing, and take half the time of drawing the figure.
        axes.minorticks_off()
        axes.set_ylim(bottom=least / 2)
    legend(axes, entries)
    times = {f"{result.times[moment]:g}" for result in results}
    when = f"t = {times.pop()} fm/c" if len(times) == 1 else "end" if moment else "start"
    title = f"{region_name(results[0], region)}, {when}"
    axes.set(xlabel="|p| (GeV)", ylabel="f", title=title)


def _draw_kinds(axes: Axes, results: Sequence[Result], name: str, label: str) -> None:
    """One result has a colour for each kind of parton. Several keep their own colours."""
    entries: dict[str, Artist] = {}
    for number, result in enumerate(results):
        for place, (kind, style) in enumerate(zip(KINDS, _KIND_STYLES, strict=True)):
            if result.whole["composition"][:, place].any():
                curve = {key: result.whole[key][:, place] for key in (name, f"{name}_error")}
                shade = colour(place if len(results) == 1 else number)
                draw_band(axes, result.times, curve, name, color=shade, linestyle=style)
                shade = shade if len(results) == 1 else "0.35"
                (entries[kind],) = axes.plot([], [], style, color=shade)
    legend(axes, [(entries[kind], kind) for kind in KINDS if kind in entries])
    axes.set(
        xlabel="t (fm/c)", ylabel=label, title=f"{region_name(results[0], 'whole')}, by species"
    )
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])


def overview(results: Sequence[tuple[str, Result]]) -> Figure:
    """The labels are users' text."""
    alone = len(results) == 1
    labelled = [("with collisions" if alone else literal(label, 40), r) for label, r in results]
    proper = {in_proper_time(result) for _, result in results}
    if len(proper) > 1:
        raise InputError("only some of these results are in proper time. Plot those apart.")
    draw = proper_time_overview if proper.pop() else _cartesian_overview
    figure = (slice_overview if all(r._first_grid for _, r in results) else draw)(labelled)
    if alone and results[0][0]:
        figure.suptitle(literal(results[0][0], 100))
        figure.set_layout_engine("constrained")
    return figure


def _cartesian_overview(labelled: Sequence[tuple[str, Result]]) -> Figure:
    plain = [result for _, result in labelled]
    mixed = any(map(is_mixture, plain))
    figure, axes = plain_panels(3 if mixed else 2, 2, 5.0, 3.6)
    for panel, region in zip(axes[0], REGIONS, strict=True):
        draw_anisotropy(panel, labelled, region)
    for panel, moment in zip(axes[1], (0, -1), strict=True):
        draw_spectra(panel, plain, "whole", moment)
    if mixed:
        _draw_kinds(axes[2, 0], plain, "composition", "physical partons")
        _draw_kinds(axes[2, 1], plain, "anisotropy_by_species", "$P_L / P_T$")
    return figure
