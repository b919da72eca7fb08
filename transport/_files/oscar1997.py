"""OSC1997A particle lists."""

from collections.abc import Iterator
from itertools import islice

from .counted import blocks, rows_of
from .event import Event
from .rows import LineError, Lines, make_event

_COLUMNS = ("index", "pdg", "px", "py", "pz", "e", "mass", "x", "y", "z", "t")


def is_header(line: str) -> bool:
    """The second spelling is that of AMPT's parton.oscar."""
    return line.upper().lstrip("# \t").startswith(("OSC1997A", "OSCAR1997A"))


def read(first: tuple[int, str], lines: Lines) -> Iterator[Event]:
    header = [line.lower() for _, line in islice(lines, 2)]
    if len(header) < 2 or "final_id_p_x" not in header[0]:
        raise LineError(
            first[0], "OSC1997A must be followed by final_id_p_x and a line on the model."
        )
    for _, particles in blocks(rows_of(lines), lines, event_fields=4, count_field=1):
        yield make_event(particles, _COLUMNS)
