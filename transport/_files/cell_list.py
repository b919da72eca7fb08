"""Grids with a row for each cell, as IP-Glasma and KoMPoST write them.

docs/grids.md has the two layouts. One gives T^mu nu, and the other e, u and pi.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._quarkamp import Floats
from .._units import HBARC
from .grid import Grid, check_size, checked_grid
from .grid_names import tau_in_name
from .grid_rows import fields_of, is_comment, is_title, row_of
from .lines import LineError, Lines
from .particles import MOST_FILE_BYTES
from .rows import number

_TENSOR_COLUMNS, _FLUID_COLUMNS = 12, 18
#: Wider rows are those of a square table.
_MOST_COLUMNS = 24
_STATEMENT = re.compile(
    r"\b(etamax|xmax|ymax|dx|dy|tau|tau_in_fm)\b[\s\",;=]*(\d+(?:\.\d*|,\d+)?(?:e[-+]?\d+)?)", re.I
)
#: In GeV/fm^3. IP-Glasma writes 1e-16 for vacuum.
_VACUUM = 1e-15
#: From e, u and pi, some nearly empty cells get a T^tau tau below zero. They count as vacuum if
#: they have less than this share of the energy together.
_MOST_NEGATIVE = 2e-3


class Opening(NamedTuple):
    """What the first lines of a list of cells tell."""

    stated: dict[str, float]
    first_line: int
    columns: int


def _steps_evenly(a: Floats, b: Floats) -> bool:
    """Tell whether these are two coordinates of three cells, of which one advances."""
    return any(
        np.ptp(fixed) == 0 and moving[1] != moving[0] and abs(np.diff(moving, 2)[0]) < 1e-3
        for fixed, moving in ((a, b), (b, a))
    )


def cell_list_opening(path: Path) -> Opening | None:
    """Return None for anything else, such as a square table."""
    stated: dict[str, float] = {}
    rows: list[tuple[int, str]] = []
    for line, text in Lines(path, MOST_FILE_BYTES):
        if re.search(r"\bmult\b", text) or len(rows) > _MOST_COLUMNS + 1:
            break
        if is_comment(text) or is_title(text) or _STATEMENT.search(text):
            pairs = () if rows else _STATEMENT.findall(text)
            stated |= {name.lower(): number(value) or 0.0 for name, value in pairs}
        else:
            rows.append((line, text))
    widths = [len(fields_of(text)) for _, text in rows[:4]]
    if len(widths) == 4 and widths[0] < widths[1] == widths[2] == widths[3]:
        # KoMPoST passes over the first line, so people put anything there.
        rows, widths = rows[1:], widths[1:]
    if len(rows) < 3 or not 3 <= widths[0] <= _MOST_COLUMNS:
        return None
    opening = Opening(stated, rows[0][0], widths[0])
    if "xmax" in stated:
        return opening
    try:
        first = np.array([row_of(*row)[:3] for row in rows[:3]]).T
    except (LineError, ValueError):
        return None
    x = int(opening.columns >= _FLUID_COLUMNS)
    return opening if len(rows) > opening.columns and _steps_evenly(*first[x : x + 2]) else None


def _checked_row(line: int, text: str, columns: int) -> Floats:
    row = row_of(line, text)
    if len(row) != columns:
        raise LineError(
            line,
            f"this row has {len(row)} numbers, and the first {columns}. The file is truncated or "
            "edited: copy it again.",
        )
    return row


def _blocks(path: Path, opening: Opening) -> Iterator[Floats]:
    lines = Lines(path, MOST_FILE_BYTES)
    for line, text in lines:
        if line < opening.first_line or is_comment(text):
            continue
        numbers, texts = lines.run()
        try:
            block = np.loadtxt([text, *texts], ndmin=2).reshape(1 + len(texts), opening.columns)
        except ValueError:
            rows = chain([(line, text)], zip(numbers, texts, strict=True))
            block = np.array([_checked_row(*row, opening.columns) for row in rows])
        if not (finite := np.isfinite(block).all(axis=1)).all():
            raise LineError(line + int(finite.argmin()), "a number is not finite. Correct it.")
        yield block


def _densities(rows: Floats) -> Floats:
    """Return the columns x, y, T^tau tau, T^tau x and T^tau y."""
    if rows.shape[1] == _TENSOR_COLUMNS:
        return rows[:, [0, 1, 2, 6, 7]] * [1, 1, 1, -1, -1]
    energy, u, shear = rows[:, 3:4], rows[:, 4:7], HBARC * rows[:, 8:11]
    return np.hstack([rows[:, 1:3], energy * (4 * u[:, :1] * u - [1, 0, 0]) / 3 + shear])


def _check_layout(path: Path, opening: Opening) -> None:
    stated = opening.stated
    if opening.columns != _TENSOR_COLUMNS and opening.columns < _FLUID_COLUMNS:
        raise InputError(
            f"{path} has a row for each cell, with {opening.columns} columns. Give IP-Glasma's "
            f"T^mu nu with {_TENSOR_COLUMNS}, its e, u and pi with {_FLUID_COLUMNS}, or a square "
            "table of energies."
        )
    if stated.get("etamax", 1) > 1:
        raise InputError(
            f"{path} has {stated['etamax']:g} layers in eta, and a slice is boost-invariant. Give "
            "one layer."
        )
    side = int(min(max(stated.get("xmax", 0), stated.get("ymax", 0)), 1e9))
    check_size(str(path), side, more_bytes_per_cell=80)


def _axis(path: Path, places: Floats) -> tuple[NDArray[np.intp], int, float]:
    """Return each row's index along one axis, the number of cells, and their distance."""
    distinct, indices = np.unique(places, return_inverse=True)
    spacing = float(np.ptp(distinct)) / max(len(distinct) - 1, 1)
    if not spacing or (abs(np.diff(distinct) / spacing - 1) > 0.02).any():
        raise InputError(
            f"the cells of {path} do not form an even lattice. If it is truncated, copy it again; "
            "otherwise write a row for every cell, the empty ones too."
        )
    return indices, len(distinct), spacing


def read_cell_list(path: Path, opening: Opening) -> Grid:
    _check_layout(path, opening)
    try:
        x, y, *densities = np.concatenate([_densities(b) for b in _blocks(path, opening)]).T
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    (ix, nx, dx), (iy, ny, dy), stated = _axis(path, x), _axis(path, y), opening.stated
    header_fits = (stated.get("xmax"), stated.get("ymax")) == (nx, ny)
    if not (header_fits or nx == ny) or not len(x) == len(np.unique(iy * nx + ix)) == nx * ny:
        raise InputError(
            f"{path} has {len(x):,} rows, which do not fill its grid once. If it is truncated, "
            "copy it again. If it holds several events, give each a file."
        )
    check_size(str(path), max(nx, ny))
    tables = np.zeros((3, max(nx, ny), max(nx, ny)))
    tables[:, iy, ix] = densities
    empty = tables[0] <= _VACUUM
    if -tables[0, empty].sum() <= _MOST_NEGATIVE * tables[0, ~empty].sum():
        tables[:, empty] = 0

    corner = float(x.min() / dx), float(y.min() / dy)
    if opening.columns == _TENSOR_COLUMNS and dx == dy == 1:
        # These are indices. A header that has another size says nothing of this grid.
        corner = -nx / 2, -ny / 2
        dx = stated.get("dx", 0) if header_fits else 0
        dy = stated.get("dy", dx) if header_fits else 0
    if not math.isclose(dx, dy, rel_tol=1e-3):
        raise InputError(f"the cells of {path} are {dx:g} by {dy:g} fm. Give square ones.")
    return replace(
        checked_grid(str(path), tables[0], None, {"dxy": float(f"{dx:.5g}")}),
        flow=tables[1:],
        corner=(round(corner[0], 3), round(corner[1], 3)),
        tau=stated.get("tau") or stated.get("tau_in_fm") or tau_in_name(path.name),
    )
