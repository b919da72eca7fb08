"""What all figures share: how they are made, labelled and saved."""

import re
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._errors import InputError
from .._files.writing import replacing
from .._quarkamp import Floats

#: Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_LOGARITHMIC = ("occupation", "pt_spectrum")
_FORMATS = ("png", "pdf", "svg")


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def panels(rows: int, columns: int, width: float = 5.0, height: float = 3.6) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def plain_panels(rows: int, columns: int, width: float, height: float) -> tuple[Figure, Any]:
    """Fixed margins, which draw in half the time."""
    left, right, top, bottom = 0.95, 0.15, 0.35, 0.6  # inches
    figure = Figure(figsize=(width * columns, height * rows))
    total_width, total_height = figure.get_size_inches()
    margins = {
        "left": left / total_width,
        "right": 1 - right / total_width,
        "bottom": bottom / total_height,
        "top": 1 - top / total_height,
        "wspace": (left + right) / (width - left - right),
        "hspace": (top + bottom) / (height - top - bottom),
    }
    axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins)
    for panel in axes.flat:
        # matplotlib would otherwise measure all ticks again, to place each label.
        panel.xaxis.set_label_coords(0.5, -0.27 / (height - top - bottom))
        panel.yaxis.set_label_coords(-0.7 / (width - left - right), 0.5)
    return figure, axes


def literal(text: str, width: int = 60) -> str:
    """Keep a user's text from being read as mathematics, and from pushing the panels aside."""
    text = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text)
    return "\n".join(textwrap.wrap(text, width)[:3]).replace("$", r"\$")


def legend(axes: Axes, entries: Sequence[tuple[Artist, str]], title: str | None = None) -> None:
    """Give the labels outright, since matplotlib would hide those that start with an underscore."""
    handles, labels = zip(*entries, strict=True)
    shown = axes.legend(handles, ["entry"] * len(labels), fontsize="small", title=title)
    for text, label in zip(shown.get_texts(), labels, strict=True):
        text.set_text(label)


def draw_band(
    axes: Axes, x: Floats, observables: Mapping[str, Floats], name: str, **style: Any
) -> Line2D:
    value, error = observables[name], np.nan_to_num(observables[f"{name}_error"])
    low = value - error
    if name.startswith(_LOGARITHMIC):
        # A band that reaches zero would fall to the floor of the axis.
        value = np.where(value > 0, value, np.nan)
        low = np.maximum(low, value / 3)
    (line,) = axes.plot(x, value, **style)
    axes.fill_between(x, low, value + error, color=line.get_color(), alpha=0.25, lw=0)
    return line


def check_figure_name(path: Path) -> None:
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"{path} has no known ending. Use .{', .'.join(_FORMATS)}.")


def render(figure: Figure, stream: IO[bytes], kind: str) -> None:
    with warnings.catch_warnings():
        # A character that the font lacks is drawn as a box, which tells the reader enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=kind, dpi=130)


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary, temporary.open("wb") as stream:
        render(figure, stream, path.suffix[1:].lower())
