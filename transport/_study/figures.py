"""The figures of the reproduction, with their captions."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._figures.canvas import colour, draw_band, panels
from .._figures.diagrams import diagram_figure
from .._figures.results import draw_anisotropy, draw_spectra, region_name
from .._quarkamp import KINDS
from .._rates.rates import Rates
from .._results.observables import REGIONS
from .._results.result import Result
from .cases import CUTOFFS, SHIFT, Outcomes, at_cutoff
from .claims import box_relaxation
from .conjecture import GLUONS, MIXES, PLACES, RAPID, WITH, WITH_OTHER_CUTOFFS, case_name
from .glasma import glasma_figure

FIGURE_NAMES = (
    *("anisotropy", "thermalization", "cutoff", "conjecture", "glasma", "responses"),
    *(f"fig{number}" for number in range(1, 5)),
)
_RESPONSES = {
    "both": "unchanged",
    "mass-down": f"$m_D$ - {1000 * SHIFT:g} MeV",
    "mass-up": f"$m_D$ + {1000 * SHIFT:g} MeV",
    "weak": r"half $\alpha_s$",
    "dilute": "half the density",
    "two": "2→2 alone",
    "three": "3→3 alone",
}
_PROCESSES = {"both": "2→2 and 3→3", "two": "2→2 alone", "three": "3→3 alone"}
_VIEWS = (("cylinder", "whole"), ("cylinder", "central"), ("box", "whole"))


def _initial_spectra(outcomes: Outcomes) -> Figure:
    figure, axes = panels(1, 1, 6, 4.2)
    draw_spectra(axes[0, 0], [outcomes.get("cylinder")], "whole", 0)
    return figure


def _final_spectra(recipes: Sequence[Outcomes]) -> Figure:
    figure, axes = panels(len(recipes), len(REGIONS))
    for row, outcomes in zip(axes, recipes, strict=True):
        for panel, region in zip(row, REGIONS, strict=True):
            draw_spectra(panel, [outcomes.get("cylinder")], region, -1)
            panel.set_title(f"{outcomes.recipe.title}\n{panel.get_title()}")
    return figure


def _anisotropy(recipes: Sequence[Outcomes]) -> Figure:
    figure, axes = panels(len(recipes), len(_VIEWS), 4.3)
    for row, outcomes in zip(axes, recipes, strict=True):
        for panel, (geometry, region) in zip(row, _VIEWS, strict=True):
            curves = [(label, outcomes.get(geometry, name)) for name, label in _PROCESSES.items()]
            draw_anisotropy(panel, curves, region)
            where = f"cylinder: {region_name(curves[0][1], region)}" if geometry != "box" else "box"
            panel.set_title(f"{outcomes.recipe.title}\n{where}")
            if panel is not axes[0, 0]:
                panel.get_legend().remove()
    return figure


def _thermalization(recipes: Sequence[Outcomes]) -> Figure:
    figure, axes = panels(1, len(_VIEWS), 4.3)
    for panel, (geometry, region) in zip(axes[0], _VIEWS, strict=True):
        curves = [(outcomes.recipe.title, outcomes.longest(geometry)) for outcomes in recipes]
        draw_anisotropy(panel, curves, region)
        panel.axvline(curves[0][1].times[0] + 1.8, color="0.5", ls=":")
        panel.set_title("box" if geometry == "box" else f"cylinder: {panel.get_title()}")
        if geometry != "box":
            panel.get_legend().remove()
    return figure


def _draw_rates(axes: Axes, gases: Mapping[float, Rates]) -> None:
    first, rates = next(iter(gases.values())), gases.values()
    full, errors = zip(
        *((g.per_parton["3to3"], g.per_parton_error["3to3"]) for g in rates), strict=True
    )
    axes.errorbar(list(gases), full, errors, fmt="o-", color=colour(0), label="3→3")
    successive = [gas.successive_3to3 for gas in rates]
    axes.plot(list(gases), successive, "--", color=colour(1), label="successive 2→2 collisions")
    axes.axhline(first.per_parton["2to2"], color="0.35", ls=":", label="2→2")
    axes.set(xscale="log", yscale="log", xlabel="Λ (GeV)", ylabel="collisions per quark (c/fm)")
    axes.set_xticks(list(gases), [f"{cutoff:g}" for cutoff in gases])
    axes.set_xticks([], minor=True)
    axes.set_title(
        f"thermal gas\nT = {first.temperature:.2f} GeV, $m_D$ = {first.screening_mass:.2f} GeV"
    )
    axes.legend(fontsize="small")


def _cutoff(recipes: Sequence[Outcomes], gases: Mapping[float, Rates]) -> Figure:
    figure, axes = panels(1, 3, 4.3)
    rates, times, central = axes[0]
    _draw_rates(rates, gases)
    names = [at_cutoff("both", factor) for factor in CUTOFFS]
    for number, outcomes in enumerate(recipes):
        cutoffs = [outcomes.get("box", name).config.physics.quark_cutoff for name in names]
        found = [box_relaxation(outcomes, name) for name in names]
        times.errorbar(
            cutoffs,
            [f.value for f in found],
            np.nan_to_num([f.error for f in found]),
            fmt="o-",
            color=colour(number),
            label=outcomes.recipe.title,
        )
    times.set(xlabel="Λ (GeV)", ylabel="relaxation time (fm/c)", title="box", xticks=cutoffs)
    times.set_ylim(bottom=0)
    times.legend(fontsize="small")
    ours = recipes[-1]
    curves = [
        (f"Λ = {cutoff:g} GeV", ours.get("cylinder", name))
        for cutoff, name in zip(cutoffs, names, strict=True)
    ]
    draw_anisotropy(central, curves, "central")
    central.set_title(f"{ours.recipe.title}\ncylinder: central region")
    return figure


def _responses(recipes: Sequence[Outcomes]) -> Figure:
    figure, axes = panels(1, len(recipes))
    for number, (panel, outcomes) in enumerate(zip(axes[0], recipes, strict=True)):
        found = [box_relaxation(outcomes, name) for name in _RESPONSES]
        values, errors = np.nan_to_num([(f.value, f.error) for f in found]).T
        bars = panel.barh(list(_RESPONSES.values()), values, xerr=errors, color=colour(number))
        panel.bar_label(bars, [f"{f.value:.2f}" for f in found], padding=3, fontsize="small")
        panel.set(xlabel="relaxation time (fm/c)", title=outcomes.recipe.title, xmargin=0.12)
        panel.invert_yaxis()
    return figure


def _conjecture(results: Mapping[str, Result]) -> Figure:
    figure, axes = panels(len(PLACES), len(GLUONS))
    quarks, name = KINDS.index("quarks"), "anisotropy_by_species"
    for panel, (place, gluons) in zip(axes.flat, product(PLACES, GLUONS), strict=True):
        full = results[case_name(gluons, place, WITH)]
        for number, mix in enumerate(MIXES):
            result = results[case_name(gluons, place, mix)]
            curve = {key: result.whole[key][:, quarks] for key in (name, f"{name}_error")}
            label = mix.label(full.config.physics.quark_cutoff)
            style = "-." if mix in WITH_OTHER_CUTOFFS else "-"
            draw_band(
                panel,
                result.times,
                curve,
                name,
                color=colour(number),
                ls=style,
                lw=1.2,
                label=label,
            )
        free = full.whole[f"free_{name}"][:, quarks]
        panel.plot(full.times, free, "--", color="0.35", lw=1.1, label="free streaming")
        tolerance = full.config.observables.isotropy_tolerance
        panel.axhspan(1 - tolerance, 1 + tolerance, color="0.9", zorder=0)
        panel.axvline(full.times[0] + RAPID, color="0.5", ls=":")
        panel.set(title=f"{gluons:,} gluons, {place}", ylabel="quarks' $P_L / P_T$")
        panel.set(xlabel=f"{'t' if place == 'box' else 'τ'} (fm/c)", ylim=(0, None))
    figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def study_figures(
    recipes: Sequence[Outcomes], gases: Mapping[float, Rates], viscosities: Mapping[str, float]
) -> Iterator[tuple[str, str, Figure]]:
    """Yield the file name, the caption and the figure."""
    yield (
        "thermalization",
        "Does it thermalize? The grey band counts as isotropic, and the dotted line is the paper's "
        "1.8 fm/c after the start.",
        _thermalization(recipes),
    )
    yield (
        "anisotropy",
        "Anisotropy against time, in the cylinder and in a box of the same initial density. Bands "
        "are standard errors over runs. In the central region free streaming alone passes through "
        "1, so a crossing is not thermalization.",
        _anisotropy(recipes),
    )
    yield (
        "cutoff",
        "The dependence on Λ, which keeps the inner quark of a ladder off shell. The paper "
        "has no such cutoff, and without one the 3→3 rate is infinite. The dashed line needs no "
        "three-body amplitude: it is what two 2→2 collisions in a row contribute.",
        _cutoff(recipes, gases),
    )
    yield (
        "conjecture",
        f"The quarks among gluons. The dotted line is {RAPID:g} fm/c after the start.",
        _conjecture(recipes[-1].results),
    )
    yield (
        "glasma",
        "The glasma in kinetic theory, under boost-invariant expansion. On the right, "
        "time is scaled with our own viscosity, and nothing is fitted.",
        glasma_figure(recipes[-1].results, viscosities),
    )
    yield "responses", "How the relaxation time in the box responds.", _responses(recipes)
    yield (
        "fig1",
        "Fig. 1: two-gluon exchange. Each diagram has six orderings of its lines, which makes 36.",
        diagram_figure(stars=False),
    )
    yield "fig2", "Fig. 2: the three-gluon coupling.", diagram_figure(stars=True)
    yield (
        "fig3",
        "Fig. 3: the initial distribution, Eq. (5), as an occupation number.",
        _initial_spectra(recipes[-1]),
    )
    yield (
        "fig4",
        "Fig. 4: the final distribution in the cylinder, with Eq. (7) fitted to all angles. The "
        "paper shows the three curves on top of each other.",
        _final_spectra(recipes),
    )
