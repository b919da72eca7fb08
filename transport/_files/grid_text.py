"""TRENTo's text files: header lines, then a square table. Several events may follow each other."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .._errors import InputError
from .._quarkamp import Floats
from . import columns
from .grid import Grid, checked_grid
from .lines import LineError, Lines
from .particles import MOST_FILE_BYTES
from .rows import label_of, number

#: A spreadsheet may have put separators or quotes anywhere in such a line.
_STATEMENT = re.compile(
    r'[\s"]*#[\s",;]*(event|b|mult)\b[\s",;=:_]*([-+]?\d+(?:[.,]\d+)?(?:[ed][-+]?\d+)?)', re.I
)


def _fields(line: str) -> list[str]:
    """A comma is decimal where something else separates the numbers."""
    line = line.partition("#")[0].strip().rstrip(",;\t ")
    if ";" in line or ("\t" in line and ",\t" not in line):
        return [cell.strip(' "') for cell in re.split("[;\t]", line)]
    if '"' in line and "," in line:
        return next(csv.reader([line], skipinitialspace=True))
    fields = line.replace('"', "").split()
    separates = len(fields) == 1 or any(cell.endswith(",") for cell in fields)
    return line.split(",") if separates and "," in line else fields


def _row(line: int, text: str) -> Floats:
    fields = _fields(text)
    try:
        return np.array(fields, float)
    except ValueError:
        values = list(map(number, fields))
    if None in values:
        place = values.index(None)
        raise LineError(line, f"cell {place + 1} is {fields[place]!r}. Write a number, or 0.")
    return np.array(values)


@dataclass
class TextEvent:
    """The lines of one event. They are turned into numbers only when it is asked for."""

    path: Path
    stated: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, str]] = field(default_factory=list)

    def grid(self) -> Grid:
        try:
            table = [_row(*row) for row in self.rows]
            for (line, _), row in zip(self.rows, table, strict=True):
                if len(row) != len(table[0]):
                    raise LineError(
                        line,
                        f"this row has {len(row)} cells, and the first {len(table[0])}. The file "
                        "is truncated or edited: copy it again, or complete the row.",
                    )
        except LineError as error:
            raise InputError(f"{self.path}, {error}") from None
        label = label_of(self.stated["event"]) if "event" in self.stated else None
        stated = {name: number(text) or 0.0 for name, text in self.stated.items()}
        where = f"{self.path}, from line {self.rows[0][0]},"
        return checked_grid(where, np.array(table), label, stated)


def _is_title(text: str) -> bool:
    fields = _fields(text)
    return sum(number(cell) is None for cell in fields[:9]) > len(fields[:9]) / 2


def text_events(path: Path) -> Iterator[TextEvent]:
    """An event ends at the next header, or, if it had none, when its table is square."""
    event, width = TextEvent(path), 0
    for line, text in Lines(path, MOST_FILE_BYTES):
        statement = _STATEMENT.match(text)
        is_comment = text.lstrip(' \t"').startswith("#")
        complete = len(event.rows) == width and not event.stated and not is_comment
        if event.rows and (statement or complete):
            yield event
            event = TextEvent(path)
        if statement:
            event.stated[statement[1].lower()] = statement[2]
        elif not event.rows and columns.is_header(text):
            raise InputError(f"{path}, line {line}: these are the columns of particles.")
        elif not is_comment and (event.rows or not _is_title(text)):
            width = width if event.rows else len(_fields(text))
            event.rows.append((line, text))
    if not event.rows:
        raise InputError(f"{path} ends with no table. If it is truncated, copy it again.")
    yield event
