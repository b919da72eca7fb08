"""The paper's Figs. 1 and 2, drawn from the generator's list of diagrams. Time runs upwards."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._quarkamp import DIAGRAMS
from .canvas import colour, panels

Point = tuple[float, float]

#: The height at which lines start to cross over to their outgoing places, and the top.
_CROSSING, _TOP = 2.1, 3.1


def _gluon(axes: Axes, start: Point, end: Point) -> None:
    step = complex(*end) - complex(*start)
    along = np.linspace(0, 1, 400)
    angle = 2 * np.pi * (round(abs(step) / 0.16) + 0.5) * along
    loops = 0.06 * (1 - np.cos(angle) + 1j * np.sin(angle) - 2 * along) * step / abs(step)
    path = complex(*start) + along * step + loops
    axes.plot(path.real, path.imag, color=colour(1), lw=1.1)
    axes.plot(*zip(start, end, strict=True), "o", color="black", markersize=4)


def _draw(axes: Axes, name: str, outgoing: tuple[int, ...], ordering: tuple[int, ...]) -> None:
    for place, leg in enumerate(outgoing):
        axes.plot([place, place, leg - 4, leg - 4], [0, _CROSSING, _TOP - 0.2, _TOP], color="black")
        axes.plot(place, 0.25, "^", color="black", markersize=5)
        axes.text(place, -0.1, f"$p_{place + 1}$", ha="center", va="top")
        axes.text(leg - 4, _TOP + 0.08, f"$p_{leg}$", ha="center", va="bottom")
    if ordering:
        first, middle, last = (leg - 1 for leg in ordering)
        _gluon(axes, (first, 0.8), (middle, 0.8))
        _gluon(axes, (last, 1.6), (middle, 1.6))
    else:
        for end in ((0, 1.6), (1, 0.6), (2, 1.6)):
            _gluon(axes, (0.55, 1.5), end)
    axes.set(xlim=(-0.4, 2.4), ylim=(-0.5, _TOP + 0.5), aspect="equal", title=name)
    axes.set_axis_off()


def diagram_figure(*, stars: bool) -> Figure:
    """Ladders are drawn in the ordering [123]; the five other orderings only move the gluons."""
    figure, axes = panels(2, 3, 2.4, 3.1)
    wanted = () if stars else (1, 2, 3)
    for panel, diagram in zip(axes.flat, (d for d in DIAGRAMS if d[2] == wanted), strict=True):
        _draw(panel, *diagram)
    return figure
