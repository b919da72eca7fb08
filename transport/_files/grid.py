"""One event of an energy grid, and what every reader of grids checks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._machine import machine_memory
from .._quarkamp import Floats

#: Where a grid's step came from, in the words of the summary.
STATED, DERIVED, GIVEN = "stated in the file", "derived from the file's mult", "initial.grid_step"
#: What it takes to read an event, to measure its shape and to draw its gluons.
_BYTES_PER_CELL = 200


@dataclass(frozen=True)
class Grid:
    #: A square table, whose rows are y and whose columns are x.
    cells: Floats
    #: In fm. None: the file does not tell.
    step: float | None
    label: int | str | None
    impact_parameter: float | None
    step_origin: str = STATED
    #: Two more such tables, T^tau x and T^tau y. With them, `cells` is T^tau tau and not tau e.
    flow: Floats | None = None
    #: The x and y of the first cell, in steps. None: the table is centred.
    corner: tuple[float, float] | None = None
    #: The proper time in fm/c that the file's name or header gives.
    tau: float | None = None

    @property
    def places(self) -> Floats:
        """The middle of each cell along x and along y, in fm."""
        side = len(self.cells)
        corner = self.corner or (0.5 - side / 2, 0.5 - side / 2)
        return np.add.outer(corner, np.arange(side)) * (self.step or math.nan)

    def per_area(self, start: float) -> Floats:
        """Return tau T^tau tau at the start, in the file's units."""
        return self.cells if self.flow is None else start * self.cells


def check_size(where: str, side: int, more_bytes_per_cell: int = 0) -> None:
    """Call this before a table is read."""
    needed = float(side) ** 2 * (_BYTES_PER_CELL + more_bytes_per_cell)
    if needed > machine_memory():
        raise InputError(
            f"{where} is a grid of {side:,} by {side:,} cells. It would need {needed / 1e9:,.1f} "
            f"GB of memory, and there are {machine_memory() / 1e9:,.1f} GB. Use larger cells, or "
            "cut away the empty ones."
        )


def checked_grid(
    where: str, cells: Floats, label: int | str | None, stated: Mapping[str, float]
) -> Grid:
    """`stated` may hold TRENTo's `b`, the step `dxy`, and `mult`, which is the cells' integral."""
    if cells.ndim != 2 or cells.shape[0] != cells.shape[1] or len(cells) < 2:
        raise InputError(
            f"{where} is a table of {' by '.join(map(str, cells.shape))} cells, and a grid is "
            "square. If the file is truncated, copy it again; otherwise pad the table with zeros."
        )
    for wrong, what in ((~np.isfinite(cells), "not a finite number"), (cells < 0, "negative")):
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"{where}: the cell in row {row + 1}, column {column + 1} is "
                f"{cells[row, column]:g}, which is {what}. Cells hold an energy, so write zero or "
                "more."
            )
    impact = stated["b"] if 0 <= stated.get("b", -1) < math.inf else None
    if 0 < stated.get("dxy", 0) < math.inf:
        # Single precision would otherwise show in the step.
        return Grid(cells, float(f"{stated['dxy']:.7g}"), label, impact)
    if 0 < stated.get("mult", 0) < math.inf and cells.any():
        # The digits that a text file keeps would otherwise tell it from the same event in HDF5.
        step = float(f"{math.sqrt(stated['mult'] / cells.sum()):.5g}")
        return Grid(cells, step, label, impact, DERIVED)
    return Grid(cells, None, label, impact)
