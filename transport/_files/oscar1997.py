"""OSC1997A particle lists."""

from itertools import islice

from .counted import blocks
from .event import Event
from .lines import LineError, Lines
from .table import Table

_COLUMNS = ("index", "pdg", "px", "py", "pz", "e", "mass", "x", "y", "z", "t")


def is_header(line: str) -> bool:
    """The second spelling is that of AMPT's parton.oscar."""
    return line.upper().lstrip("# \t").startswith(("OSC1997A", "OSCAR1997A"))


def read(first: tuple[int, str], lines: Lines, warnings: list[str]) -> list[Event]:
    header = [line.lower() for _, line in islice(lines, 2)]
    if len(header) < 2 or "final_id_p_x" not in header[0]:
        raise LineError(
            first[0], "OSC1997A must be followed by final_id_p_x and a line on the model."
        )
    table = Table(_COLUMNS)
    return table.events([span for *_, span in blocks([], lines, table, 4, count_field=1)])
