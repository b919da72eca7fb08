"""AMPT's parton-initial-afterPropagation.dat and zpc.dat. See docs/particle-lists.md."""

from .counted import blocks
from .event import Event, Stage
from .lines import Lines
from .rows import impact_parameter, label_of, number, split, whole_number
from .table import Heading, Table

_COLUMNS = ("pdg", "px", "py", "pz", "mass", "x", "y", "z", "t")
#: Since v2.26t7 the initial state also gives each parton's string and where that lies.
_WITH_STRINGS = (*_COLUMNS, "string", "string_x", "string_y")


def is_header(line: str) -> bool:
    fields = split(line)
    if len(fields) == 3:
        return all(map(str.isdigit, fields))
    return len(fields) in (7, 8) and None not in map(number, fields)


class _Table(Table):
    """Its first row shows which columns it has."""

    def convert(self) -> None:
        if not self.names and self._texts:
            self.names = _WITH_STRINGS if len(split(self._texts[0])) > len(_COLUMNS) else _COLUMNS
        super().convert()


def read(first: tuple[int, str], lines: Lines, warnings: list[str]) -> list[Event]:
    """Return the last attempt at each event."""
    opening = split(first[1])
    # In v1.21 no retry counter precedes the count, so the third field is the impact parameter.
    has_retries = opening[2].isdigit()
    count_field = 2 if has_retries else 1
    # Only zpc.dat has the impact parameter, between the count and four whole numbers.
    is_zpc = len(opening) == count_field + 6
    table = _Table(())
    events: list[Heading] = []
    label, retry, abandoned = None, 0, 0
    for line, fields, span in blocks([first], lines, table, len(opening), count_field):
        if has_retries:
            # An event that fails after the cascade is made anew, and both records stay.
            attempt = whole_number(fields[1], line, "the retry counter")
            if fields[0] == label and attempt > retry:
                events.pop()
                abandoned += 1
            label, retry = fields[0], attempt
        impact = impact_parameter(fields[count_field + 1]) if is_zpc else None
        stage = Stage.AFTER_ZPC if is_zpc else Stage.UNKNOWN
        events.append(Heading(span, 1, label_of(fields[0]), impact, stage))
    if abandoned:
        warnings.append(
            f"Left out {abandoned} of the file's {len(events) + abandoned} records, which AMPT "
            "abandoned and repeated under the same event number. This affects the results only if "
            "the file joins separate jobs: then number their events differently."
        )
    return table.events(events)
