"""OSC1997A particle lists."""

from itertools import islice

from .counted import blocks
from .event import Event, Stage
from .lines import LineError, Lines
from .rows import impact_parameter, label_of
from .table import Heading, Table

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
    # AMPT's parton.oscar names ZPC as its model, and has 0 in place of the impact parameter.
    from_zpc = header[1].lstrip('# \t"').startswith("zpc")
    table, headings = Table(_COLUMNS), []
    for _, (label, _, impact, _), span in blocks([], lines, table, 4, count_field=1):
        if from_zpc:
            headings.append(Heading(span, 1, label_of(label), None, Stage.AFTER_ZPC))
        else:
            headings.append(Heading(span, 1, label_of(label), impact_parameter(impact)))
    return table.events(headings)
