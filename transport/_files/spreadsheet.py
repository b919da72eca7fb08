"""Write CSV in which text stays text."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from .writing import writing_text


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would take these for the start of a formula.
        formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
        return f"'{value}" if formula else value
    if isinstance(value, bool):
        return str(value).lower()
    return None if isinstance(value, float) and math.isnan(value) else value


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """An empty cell stands for a value that is not defined."""
    with writing_text(path) as stream:
        csv.writer(stream).writerows([_cell(value) for value in row] for row in rows)
