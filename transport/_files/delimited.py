"""The rows of a CSV particle list: their cells, their decimal commas and their events."""

import csv
import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .event import Event
from .lines import LineError
from .rows import USED, impact_parameter, label_of, number
from .table import Columns, Heading, Table, split_at_once

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})")


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


class DelimitedTable(Table):
    """Rows with a delimiter, each of which may name its event."""

    def __init__(self, names: list[str], delimiter: str) -> None:
        super().__init__(names)
        self._delimiter = delimiter
        #: Each event's place in the order of first appearance, by its label or the label's value.
        self._places: dict[str | float, int] = {}
        #: The label and the impact parameter of each, from its first row.
        self._about: list[tuple[int | str | None, float | None]] = []
        self._owners: list[NDArray[np.int64]] = []
        self._decimal_commas = False
        self._doubtful: LineError | None = None

    def fields(self, text: str) -> list[str]:
        cells = cells_of(text, self._delimiter)
        while len(cells) > len(self.names) and not cells[-1]:
            cells.pop()
        return cells

    def _assign(self, numbers: list[int], labels: Sequence[str], impacts: Sequence[str]) -> None:
        places = {}
        first_rows = dict(zip(reversed(labels), reversed(range(len(labels))), strict=True))
        for cell in dict.fromkeys(labels):
            row = first_rows[cell]
            if not (label := cell.strip()):
                raise LineError(numbers[row], "the event is empty. Give every row its event.")
            value = number(label)
            key = label if value is None or math.isnan(value) else value
            if key not in self._places:
                self._places[key] = len(self._places)
                self._about.append((label_of(label), impact_parameter(impacts[row])))
                self.count_event(numbers[row])
            places[cell] = self._places[key]
        self._owners.append(np.array([places[cell] for cell in labels]))

    def _split_at_once(self, texts: list[str]) -> Columns | None:
        if self._delimiter == " ":
            return split_at_once(texts, None)
        columns: Columns | None
        if any('"' in text for text in texts):
            rows = list(csv.reader(texts, delimiter=self._delimiter, skipinitialspace=True))
            if len(rows) != len(texts) or len(set(map(len, rows))) > 1:
                return None
            columns = list(zip(*rows, strict=True))
        else:
            columns = split_at_once(texts, self._delimiter)
        if columns is None or any("".join(spare).strip() for spare in columns[len(self.names) :]):
            return None
        return columns[: len(self.names)]

    def _note_commas(self, numbers: list[int], cells: Sequence[str]) -> None:
        if self._decimal_commas or "," not in "".join(cells):
            return
        for line, cell in zip(numbers, map(str.strip, cells), strict=True):
            if _GROUPED.fullmatch(cell):
                if self._doubtful is None or line < self._doubtful.line:
                    problem = f"the comma in {cell} is ambiguous. Write decimal points."
                    self._doubtful = LineError(line, problem)
            elif "," in cell and number(cell) is not None:
                self._decimal_commas = True

    def _columns(self, numbers: list[int], texts: list[str]) -> dict[str, Sequence[str]]:
        columns = super()._columns(numbers, texts)
        for name in ("event", *USED):
            self._note_commas(numbers, columns.get(name, ()))
        impacts = columns.get("b", [""] * len(numbers))
        if "event" in columns:
            self._assign(numbers, columns["event"], impacts)
        elif not self._about:
            self._about.append((None, impact_parameter(impacts[0])))
        return columns

    def grouped(self) -> list[Event]:
        """Return the events. A number like 1,234 needs another to show that commas are decimal."""
        self.convert()
        if self._doubtful and not self._decimal_commas:
            raise self._doubtful
        if not self._owners:
            return self.events([Heading(range(self.size), 1, *about) for about in self._about])
        owners = np.concatenate(self._owners)
        self._owners.clear()
        spans = [range(*ends) for ends in pairwise([0, *np.bincount(owners).cumsum().tolist()])]
        mixed = (owners[1:] < owners[:-1]).any()
        headings = [
            Heading(rows, 1, *about) for rows, about in zip(spans, self._about, strict=True)
        ]
        return self.events(headings, np.argsort(owners, kind="stable") if mixed else None)
