"""Recognise a particle list by its contents, and read it."""

import csv
import logging
import os
from itertools import islice
from pathlib import Path

from .._errors import InputError
from . import ampt, columns, oscar1997, oscar2013
from .event import Event
from .foreign import refuse_foreign, unknown_format
from .lines import LineError, Lines
from .rows import check_remark, number, split

MOST_FILE_BYTES = 2**33
_FORMATS = (
    (oscar2013.is_header, oscar2013.read),
    (oscar1997.is_header, oscar1997.read),
    (columns.is_header, columns.read),
    (ampt.is_header, ampt.read),
)
#: Titles and comments may stand above the header, in this many lines.
_MOST_TITLE_LINES = 200


def _is_data(line: str) -> bool:
    fields = split(line)
    return len(fields) > 3 and None not in map(number, fields)


def read_with_warnings(path: Path) -> tuple[list[Event], list[str]]:
    lines = Lines(path, MOST_FILE_BYTES)
    warnings: list[str] = []
    try:
        for line, text in islice(lines, _MOST_TITLE_LINES):
            refuse_foreign(path, text)
            text = columns.whole_header(text, lines)
            for recognise, read in _FORMATS:
                if recognise(text):
                    if events := read((line, text), lines, warnings):
                        return events, warnings
                    raise InputError(f"{path} has a header and no event. It may be truncated.")
            if _is_data(text):
                break
            check_remark(line, text)
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    except csv.Error as error:
        raise InputError(f"{path}, line {lines.number}: {error}. Save it as plain CSV.") from None
    raise unknown_format(path)


def read_particles(path: str | os.PathLike[str]) -> list[Event]:
    """Return the events of an OSCAR2013, OSC1997A, AMPT or CSV file, compressed or not.

    Every particle is kept, whatever its species. A file that is truncated, ambiguous or of
    another kind raises `InputError`, a `ValueError` that names the line.
    """
    events, warnings = read_with_warnings(Path(path))
    for warning in warnings:
        logging.getLogger("quarkamp").warning(warning)
    return events
