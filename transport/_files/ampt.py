"""AMPT's parton-initial-afterPropagation.dat and zpc.dat. See docs/particle-lists.md."""

import logging
from collections.abc import Iterator
from itertools import chain

from .counted import blocks, rows_of
from .event import Event
from .rows import Lines, make_event, number, split, whole_number

_COLUMNS = ("pdg", "px", "py", "pz", "mass", "x", "y", "z", "t")
#: Since v2.26t7 the initial state also gives each parton's string and where that lies.
_WITH_STRINGS = (*_COLUMNS, "string", "string_x", "string_y")


def is_header(line: str) -> bool:
    fields = split(line)
    if len(fields) == 3:
        return all(map(str.isdigit, fields))
    return len(fields) in (7, 8) and None not in map(number, fields)


def read(first: tuple[int, str], lines: Lines) -> Iterator[Event]:
    """Yield the last attempt at each event."""
    opening = split(first[1])
    # In v1.21 no retry counter precedes the count, so the third field is the impact parameter.
    has_retries = opening[2].isdigit()
    rows = rows_of(chain([first], lines))
    events: list[Event] = []
    names: tuple[str, ...] = ()
    label, retry, abandoned = None, 0, 0
    for (line, fields), particles in blocks(rows, lines, len(opening), 2 if has_retries else 1):
        if particles and not names:
            names = _WITH_STRINGS if len(particles[0][1]) > len(_COLUMNS) else _COLUMNS
        if has_retries:
            # An event that fails after the cascade is made anew, and both records stay.
            attempt = whole_number(fields[1], line, "the retry counter")
            if fields[0] == label and attempt > retry:
                events.pop()
                abandoned += 1
            label, retry = fields[0], attempt
        events.append(make_event(particles, names or _COLUMNS))
    if abandoned:
        logging.getLogger("quarkamp").warning(
            f"Left out {abandoned} of the file's {len(events) + abandoned} records, which AMPT "
            "abandoned and repeated under the same event number. This affects the results only if "
            "the file joins separate jobs: then number their events differently."
        )
    yield from events
