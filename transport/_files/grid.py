"""One event of an energy grid, and what every reader of grids checks."""

import math
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._quarkamp import Floats


@dataclass(frozen=True)
class Grid:
    #: A square table, whose rows are y and whose columns are x.
    cells: Floats
    #: In fm. None: the file does not tell.
    step: float | None
    label: int | str | None
    impact_parameter: float | None

    @property
    def places(self) -> Floats:
        """The middle of each cell along either axis, in fm."""
        return (np.arange(len(self.cells)) + 0.5 - len(self.cells) / 2) * (self.step or math.nan)


def checked_grid(
    where: str, cells: Floats, label: int | str | None, stated: dict[str, float]
) -> Grid:
    """`stated` holds TRENTo's `b` and `mult`, of which the second is the cells' integral."""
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
    integral, impact, step = stated.get("mult", 0), stated.get("b", -1), None
    if 0 < integral < math.inf and cells.any():
        # The digits that a text file keeps would otherwise tell it from the same event in HDF5.
        step = float(f"{math.sqrt(integral / cells.sum()):.5g}")
    return Grid(cells, step, label, impact if 0 <= impact < math.inf else None)
