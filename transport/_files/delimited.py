"""The rows of a CSV particle list: their cells, their decimal commas and their events."""

import csv
import math
import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .event import Event
from .lines import LineError
from .rows import SPELLINGS, USED, number
from .table import Columns, Table, respelled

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
        self._event = names.index("event") if "event" in names else None
        #: Each event's place in the order of first appearance, by its label or the label's value.
        self._places: dict[str | float, int] = {}
        self._owners: list[NDArray[np.int64]] = []
        self._decimal_commas = False
        self._doubtful: LineError | None = None

    def fields(self, text: str) -> list[str]:
        cells = cells_of(text, self._delimiter)
        while len(cells) > len(self.names) and not cells[-1]:
            cells.pop()
        return cells

    def _assign(self, numbers: list[int], labels: list[str]) -> None:
        places = {}
        for cell, line in dict(zip(labels, numbers, strict=True)).items():
            if not (label := cell.strip().strip('"')):
                raise LineError(
                    numbers[labels.index(cell)], "the event is empty. Give every row its event."
                )
            value = number(label)
            key = label if value is None or math.isnan(value) else value
            if key not in self._places:
                self._places[key] = len(self._places)
                self.count_event(line)
            places[cell] = self._places[key]
        self._owners.append(np.array([places[cell] for cell in labels]))

    def _read_quickly(self, numbers: list[int], texts: list[str]) -> Columns | None:
        delimiter = self._delimiter.strip(" ") or None
        spare = max(0, len(cells_of(texts[0], self._delimiter)) - len(self.names))
        types = self._types() + ["U1"] * spare
        if self._event is not None:
            types[self._event] = "O"
        records = self._load(texts, types, delimiter)
        if records is None:
            commas = self._decimal_commas and delimiter != ","
            spellings = {old: new for old, new in SPELLINGS.items() if commas or old != ","}
            records = self._load(respelled(texts, spellings), types, delimiter)
            # Respelling must not have touched a label that is a word.
            if records is not None and self._event is not None:
                labels = set(records[f"f{self._event}"])
                if any(number(label) is None for label in labels):
                    return None
        if records is None or any(
            (records[f"f{n}"] != "").any() for n in range(len(self.names), len(types))
        ):
            return None
        if self._event is not None:
            self._assign(numbers, records[f"f{self._event}"].tolist())
        return self._used(records)

    def _read_carefully(self, numbers: list[int], rows: list[list[str]]) -> Columns:
        for line, cells in zip(numbers, rows, strict=True):
            for name, cell in zip(self.names, cells, strict=False):
                if "," in cell and name in ("event", *USED):
                    if not _GROUPED.fullmatch(cell):
                        self._decimal_commas |= number(cell) is not None
                    elif self._doubtful is None:
                        problem = f"the comma in {cell} is ambiguous. Write decimal points."
                        self._doubtful = LineError(line, problem)
        columns = super()._read_carefully(numbers, rows)
        if self._event is not None:
            self._assign(numbers, [cells[self._event] for cells in rows])
        return columns

    def grouped(self) -> list[Event]:
        """Return the events. A number like 1,234 needs another to show that commas are decimal."""
        self.convert()
        if self._doubtful and not self._decimal_commas:
            raise self._doubtful
        if not self._owners:
            return self.events([range(self.size)] if self.size else [])
        owners = np.concatenate(self._owners)
        self._owners.clear()
        spans = [range(*ends) for ends in pairwise([0, *np.bincount(owners).cumsum().tolist()])]
        mixed = (owners[1:] < owners[:-1]).any()
        return self.events(spans, np.argsort(owners, kind="stable") if mixed else None)
