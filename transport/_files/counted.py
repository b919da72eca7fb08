"""Formats in which an event is one line with its count, then that many rows: OSC1997A and AMPT."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from .event import Event
from .rows import (
    LineError,
    Lines,
    Row,
    check_last_row,
    make_event,
    number,
    split,
    truncated,
    whole_number,
)

_OSCAR_COLUMNS = ("index", "pdg", "px", "py", "pz", "e", "mass", "x", "y", "z", "t")
_AMPT_COLUMNS = ("pdg", "px", "py", "pz", "mass", "x", "y", "z", "t")
_AMPT_EVENT_FIELDS = (7, 8)


def _rows(lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    return ((n, fields) for n, line in lines if (fields := split(line)))


def _events(
    rows: Iterator[Row], lines: Lines, event_fields: Sequence[int], names: Sequence[str]
) -> Iterator[Event]:
    for line, fields in rows:
        if len(fields) not in event_fields:
            raise LineError(
                line,
                f"an event should start here, with {' or '.join(map(str, event_fields))} values, "
                f"not {len(fields)}. Check the count above; the file may be truncated.",
            )
        count = whole_number(fields[1], line, "the number of particles")
        particles = list(islice(rows, min(count, 2**62)))
        found = next(
            (n for n, row in enumerate(particles) if len(row[1]) in event_fields), len(particles)
        )
        if found < count:
            raise truncated(line, found, count)
        check_last_row(lines, particles)
        yield make_event(particles, names)


def is_oscar1997(line: str) -> bool:
    return line.upper().lstrip("# \t").startswith("OSC1997A")


def read_oscar1997(first: tuple[int, str], lines: Lines) -> Iterator[Event]:
    header = [line.lower() for _, line in islice(lines, 2)]
    if len(header) < 2 or "final_id_p_x" not in header[0]:
        raise LineError(
            first[0], "OSC1997A must be followed by final_id_p_x and a line on the model."
        )
    return _events(_rows(lines), lines, (4,), _OSCAR_COLUMNS)


def is_ampt(line: str) -> bool:
    fields = split(line)
    return len(fields) in _AMPT_EVENT_FIELDS and None not in map(number, fields)


def read_ampt(first: tuple[int, str], lines: Lines) -> Iterator[Event]:
    return _events(_rows(chain([first], lines)), lines, _AMPT_EVENT_FIELDS, _AMPT_COLUMNS)
