"""Recognise a particle list by its contents, and read it."""

import csv
import os
from itertools import islice
from pathlib import Path

from .._errors import InputError
from .._machine import machine_memory
from . import ampt, columns, oscar1997, oscar2013
from .event import Event
from .rows import (
    MOST_FILE_BYTES,
    LineError,
    Lines,
    number,
    split,
    unknown_format,
)

_FORMATS = (
    (oscar2013.is_header, oscar2013.read),
    (oscar1997.is_header, oscar1997.read),
    (columns.is_header, columns.read),
    (ampt.is_header, ampt.read),
)
#: Titles and comments may stand above the header, in this many lines.
_MOST_TITLE_LINES = 200
#: The fields of one large event take up to this many bytes of memory per byte of text.
_MEMORY_PER_BYTE = 12


def _is_data(line: str) -> bool:
    fields = split(line)
    return len(fields) > 3 and None not in map(number, fields)


def read_particles(path: str | os.PathLike[str]) -> list[Event]:
    """Return the events of an OSCAR2013, OSC1997A, AMPT or CSV file, gzipped or not.

    Every particle is kept, whatever its species. A file that is truncated, ambiguous or of
    another kind raises `InputError`, a `ValueError` that names the line.
    """
    path = Path(path)
    lines = Lines(path, min(MOST_FILE_BYTES, int(machine_memory() / _MEMORY_PER_BYTE)))
    try:
        for first in islice(lines, _MOST_TITLE_LINES):
            for recognise, read in _FORMATS:
                if recognise(first[1]):
                    if events := list(read(first, lines)):
                        return events
                    raise InputError(f"{path} has a header and no event. It may be truncated.")
            if _is_data(first[1]):
                break
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    except csv.Error as error:
        raise InputError(f"{path}, line {lines.number}: {error}. Save it as plain CSV.") from None
    raise unknown_format(path)
