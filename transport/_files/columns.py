"""Particle lists as CSV with named columns."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from .delimited import DelimitedTable, cells_of
from .event import Event
from .lines import LineError, Lines
from .rows import (
    USED,
    check_remark,
    check_units,
    ignored_time,
    missing_columns,
)

_ALIASES = {
    "p0": "e",
    "energy": "e",
    "m": "mass",
    "time": "t",
    "pid": "pdg",
    "pdgid": "pdg",
    "pdgcode": "pdg",
    "eventid": "event",
    "impact": "b",
    "impactparameter": "b",
}
_USED = ("event", *USED)
_LIKE_EVENT = re.compile(r"[in]?(ev|evt|evnt|events?)(id|n|no|nr|num|number|index|idx)?")
_MOST_HEADER_LINES = 100
_HEADING = re.compile(r"([^(\[]*)(?:[(\[](.*)[)\]])?.*")


def _heading(cell: str) -> tuple[str, str]:
    """Split "p_x [GeV]" into a name and a unit."""
    name, unit = _HEADING.findall(cell)[0]
    name = re.sub(r"[\W_]", "", name.lower())
    return _ALIASES.get(name, name), unit.replace(" ", "")


def _header(line: str) -> tuple[str, list[tuple[str, str]]]:
    delimiter = max(",;\t|", key=line.count)
    delimiter = delimiter if delimiter in line else " "
    return delimiter, [_heading(cell) for cell in cells_of(line.lstrip("# "), delimiter)]


def is_header(line: str) -> bool:
    names = {name for name, _ in _header(line)[1]}
    return len(names.intersection(_USED)) >= (7 if line.lstrip().startswith("#") else 4)


def whole_header(line: str, lines: Lines) -> str:
    """Join to a line those that follow, if they complete a header with line breaks in quotes."""
    if line.count('"') % 2:
        joined = line
        for count, text in enumerate(lines.ahead(_MOST_HEADER_LINES), start=1):
            joined += f" {text}"
            if joined.count('"') % 2 == 0:
                if re.search(r'(^|[,;\t|]) *"[^"]*$', line) and is_header(joined):
                    return " ".join([line, *islice(lines.verbatim(), count)])
                break
    return line


def _whole_row(line: int, text: str, lines: Lines, delimiter: str) -> str:
    """Join to a line those over which a quoted cell goes on."""
    taken: list[str] = []

    def feed() -> Iterator[str]:
        for part in chain([text], lines.verbatim()):
            taken.append(part)
            yield part

    try:
        next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise LineError(line, "a quote is not closed where its cell ends. Close it.") from None
    return " ".join(taken)


def _ignored_event(names: list[str]) -> Iterator[str]:
    if "event" not in names and (name := next(filter(_LIKE_EVENT.fullmatch, names), None)):
        yield (
            f"The file has no column event, so all its rows are one event, and {name} is ignored. "
            "This affects the results if that numbers the events: then name it event."
        )


def read(first: tuple[int, str], lines: Lines, warnings: list[str]) -> list[Event]:
    """Return an event for each value of the `event` column, or one event without that column."""
    delimiter, headings = _header(first[1])
    while not headings[-1][0]:
        headings.pop()
    names = [name for name, _ in headings]
    if "pdg" not in names and missing_columns(names) == ["pdg"] and "id" in names:
        raise LineError(first[0], "id could be a counter or a species. Name the PDG codes pdg.")
    if missing := missing_columns(names):
        raise LineError(first[0], f"the header lacks {', '.join(missing)}. Add those columns.")
    for name in names:
        if name in _USED and names.count(name) > 1:
            raise LineError(first[0], f"two columns are named {name}. Rename or remove one.")
    check_units(first[0], headings)
    warnings += chain(ignored_time(names), _ignored_event(names))

    table, header = DelimitedTable(names, delimiter), first[1].strip()
    for line, text in lines:
        if text.lstrip().startswith("#"):
            check_remark(line, text)
            continue
        if delimiter != " " and text.count('"') % 2:
            text = _whole_row(line, text, lines, delimiter)
        more, texts = lines.run()
        numbers, texts = [line, *more], [text, *texts]
        # Files that were joined repeat their header.
        if header in map(str.strip, texts):
            numbers = [n for n, row in zip(numbers, texts, strict=True) if row.strip() != header]
            texts = [row for row in texts if row.strip() != header]
        table.add(numbers, texts)
    table.check_end(lines.unended)
    return table.grouped()
