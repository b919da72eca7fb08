"""The figures of the reproduction, with their captions."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from .._figures.canvas import colour, panels
from .._figures.diagrams import diagram_figure
from .._figures.results import draw_anisotropy, draw_spectra, region_name
from .._results.observables import REGIONS
from .cases import CUTOFFS, Outcomes
from .claims import box_relaxation

FIGURE_NAMES = ("anisotropy", "cutoff", "fig1", "fig2", "fig3", "fig4")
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


def _cutoff(recipes: Sequence[Outcomes]) -> Figure:
    figure, axes = panels(1, 2)
    times, central = axes[0]
    for number, outcomes in enumerate(recipes):
        cutoffs = [outcomes.get("box", name).config.physics.quark_cutoff for name in CUTOFFS]
        found = [box_relaxation(outcomes, name) for name in CUTOFFS]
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
        for cutoff, name in zip(cutoffs, CUTOFFS, strict=True)
    ]
    draw_anisotropy(central, curves, "central")
    central.set_title(f"{ours.recipe.title}, cylinder: central region")
    return figure


def study_figures(recipes: Sequence[Outcomes]) -> Iterator[tuple[str, str, Figure]]:
    """Yield the file name, the caption and the figure."""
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
        "has no such cutoff, and without one the 3→3 rate is infinite.",
        _cutoff(recipes),
    )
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
