"""Particle lists as CSV with named columns."""

import csv
import re
from collections.abc import Iterator

from .event import Event
from .rows import (
    LineError,
    Lines,
    Row,
    check_last_row,
    make_event,
    missing_columns,
    number,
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
}
_UNITS = {"", "gev", "gev/c", "gev/c2", "gev/c^2", "fm", "fm/c"}
_USED = ("event", "pdg", "t", "x", "y", "z", "e", "px", "py", "pz", "mass")
_HEADING = re.compile(r"([^(\[]*)(?:[(\[](.*)[)\]])?.*")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _heading(cell: str) -> tuple[str, str]:
    """Split "p_x [GeV]" into a name and a unit."""
    name, unit = _HEADING.findall(cell.lower())[0]
    name = re.sub(r"[\W_]", "", name)
    return _ALIASES.get(name, name), unit.replace(" ", "")


def _header(line: str) -> tuple[str, list[tuple[str, str]]]:
    delimiter = max(",;\t|", key=line.count)
    delimiter = delimiter if delimiter in line else " "
    return delimiter, [_heading(cell) for cell in _cells(line.lstrip("# "), delimiter)]


def is_header(line: str) -> bool:
    names = {name for name, _ in _header(line)[1]}
    return len(names.intersection(_USED)) >= (7 if line.lstrip().startswith("#") else 4)


def _check_commas(rows: list[Row], names: list[str]) -> None:
    """Refuse a number like 1,234 unless the file shows that its commas are decimal ones."""
    cells = [
        (line, cell)
        for line, fields in rows
        for name, cell in zip(names, fields, strict=False)
        if name in _USED and ("," in cell or "." in cell)
    ]
    doubtful = [(line, cell) for line, cell in cells if _GROUPED.fullmatch(cell)]
    if doubtful and not any("," in cell and not _GROUPED.fullmatch(cell) for _, cell in cells):
        line, cell = doubtful[0]
        raise LineError(line, f"the comma in {cell} is ambiguous. Write decimal points.")


def read(first: tuple[int, str], lines: Lines) -> Iterator[Event]:
    """Yield an event for each value of the `event` column, or one event without that column."""
    delimiter, headings = _header(first[1])
    while not headings[-1][0]:
        headings.pop()
    names = [name for name, _ in headings]
    if "pdg" not in names and missing_columns(names) == ["pdg"] and "id" in names:
        raise LineError(first[0], "id could be a counter or a species. Name the PDG codes pdg.")
    if missing := missing_columns(names):
        raise LineError(first[0], f"the header lacks {', '.join(missing)}. Add those columns.")
    for name, unit in headings:
        if name in _USED and names.count(name) > 1:
            raise LineError(first[0], f"two columns are named {name}. Rename or remove one.")
        if name in _USED[2:] and unit not in _UNITS:
            raise LineError(first[0], f"{name} is in {unit}. Convert to GeV and fm.")

    rows: list[Row] = []
    for line, text in lines:
        if not text.lstrip().startswith("#") and text.strip() != first[1].strip():
            cells = _cells(text, delimiter)
            while len(cells) > len(names) and not cells[-1]:
                cells.pop()
            rows.append((line, cells))
    _check_commas(rows, names)
    check_last_row(lines, rows)
    events: dict[object, list[Row]] = {}
    for line, cells in rows:
        label = dict(zip(names, cells, strict=False)).get("event", "0")
        if not label:
            raise LineError(line, "the event is empty. Give every row its event.")
        events.setdefault(label if (value := number(label)) is None else value, []).append(
            (line, cells)
        )
    return (make_event(found, names) for found in events.values())
