"""TRENTo's text files: header lines, then a square table. Several events may follow each other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .._errors import InputError
from . import columns
from .grid import Grid, check_size, checked_grid
from .grid_rows import fields_of, is_comment, is_title, row_of
from .lines import LineError, Lines
from .particles import MOST_FILE_BYTES
from .rows import label_of, number

#: A spreadsheet may have put separators or quotes anywhere in such a line.
_STATEMENT = re.compile(
    r'[\s"]*#[\s",;]*(event|b|mult|dxy)\b[\s",;=:_]*([-+]?\d+(?:[.,]\d+)?(?:[ed][-+]?\d+)?)', re.I
)


@dataclass
class TextEvent:
    """The lines of one event. They are turned into numbers only when it is asked for."""

    path: Path
    stated: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, str]] = field(default_factory=list)

    def grid(self) -> Grid:
        try:
            table = [row_of(*row) for row in self.rows]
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


def text_events(path: Path) -> Iterator[TextEvent]:
    """An event ends at the next header, or, if it had none, when its table is square."""
    event, width = TextEvent(path), 0
    for line, text in Lines(path, MOST_FILE_BYTES):
        statement = _STATEMENT.match(text)
        complete = len(event.rows) == width and not event.stated and not is_comment(text)
        if event.rows and (statement or complete):
            yield event
            event = TextEvent(path)
        if statement:
            event.stated[statement[1].lower()] = statement[2]
        elif not event.rows and columns.is_header(text):
            raise InputError(f"{path}, line {line}: these are the columns of particles.")
        elif not is_comment(text) and (event.rows or not is_title(text)):
            if not event.rows:
                width = len(fields_of(text))
                check_size(str(path), width)
            event.rows.append((line, text))
    if not event.rows:
        raise InputError(f"{path} ends with no table. If it is truncated, copy it again.")
    yield event
