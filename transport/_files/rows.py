"""What the particle-list formats share: numbered lines, numbers as people save them, and events."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .._errors import InputError
from .._quarkamp import Floats
from .event import Event
from .text import read_lines

MOST_FILE_BYTES = 2**33

#: A line's number, and its fields.
Row = tuple[int, list[str]]

_REQUIRED = ("pdg", "px", "py", "pz", "x", "y", "z")
_SPELLINGS = str.maketrans("dD,\N{MINUS SIGN}", "ee.-")


class LineError(Exception):
    """What is wrong with one line. The reader adds the name of the file."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


class Lines(Iterator[tuple[int, str]]):
    """The lines that are not blank, with their numbers."""

    def __init__(self, path: Path, most_bytes: int) -> None:
        self._lines = enumerate(read_lines(path, most_bytes, keep_ends=True), start=1)
        self.number = 0
        #: Whether the latest line had its line ending. Only a file's last can lack it.
        self.ended = True

    def __next__(self) -> tuple[int, str]:
        for number, line in self._lines:
            if line.strip(' \t\n,;"\N{NO-BREAK SPACE}'):
                self.number, self.ended = number, line.endswith("\n")
                return number, line.rstrip("\n")
        raise StopIteration


def split(line: str) -> list[str]:
    """Split a line of a format that has spaces between its fields, or semicolons."""
    return line.partition("#")[0].replace(";", " ").split()


def number(field: str) -> float | None:
    """Read a number, also with a D exponent, a decimal comma, or Fortran's 1.0-100."""
    text = re.sub(r"(?<=\d)([+-]\d{3})$", r"e\1", field.strip().translate(_SPELLINGS))
    try:
        return float(text)
    except ValueError:
        return None


def whole_number(field: str, line: int, meaning: str) -> int:
    value = number(field)
    if value is None or not value.is_integer() or value < 0:
        raise LineError(line, f"{meaning} is {field!r}. Write a whole number.")
    return int(value)


def truncated(line: int, found: int, announced: int) -> LineError:
    return LineError(
        line,
        f"this event announces {announced} particles and has {found}. The file is truncated or "
        "edited: copy it again, or remove the event.",
    )


def check_last_row(lines: Lines, rows: Sequence[Row]) -> None:
    """Refuse a last row that has no line ending and stops short of the digits the others have."""

    def shape(field: str) -> str:
        return re.sub(r"\d", "0", re.sub(r"^[+-]?\d+|[+-]", "", field))

    if not lines.ended and len(rows) > 1 and rows[-1][0] == lines.number:
        shapes = {shape(fields[-1]) for _, fields in rows[-50:-1]}
        if all(len(shape(rows[-1][1][-1])) < len(other) for other in shapes):
            raise LineError(
                lines.number,
                "the file ends within this line, and may be truncated. Copy it again, or end the "
                "line if it is whole.",
            )


def table(rows: Sequence[Row], names: Sequence[str], wanted: Sequence[str]) -> dict[str, Floats]:
    """Return those of the `wanted` columns that are among `names`."""
    for line, fields in rows:
        if len(fields) != len(names):
            raise LineError(
                line,
                f"there are {len(fields)} values for the {len(names)} columns "
                f"{' '.join(names)}. Complete the line; the file may be truncated.",
            )
    columns = {}
    for name in (name for name in wanted if name in names):
        place = names.index(name)
        fields = [fields[place] for _, fields in rows]
        try:
            values = np.array(fields, dtype=np.float64)
        except ValueError:
            values = np.array([number(field) for field in fields], dtype=np.float64)
        good = np.isfinite(values)
        if name == "pdg":
            good &= (values == np.rint(values)) & (np.abs(values) < 1e12)
        if not good.all():
            bad = int(good.argmin())
            kind = "an integer PDG code" if name == "pdg" else "a finite number"
            overflow = ", Fortran's mark for a number too wide to print" * ("**" in fields[bad])
            raise LineError(rows[bad][0], f"{name} is {fields[bad]!r}{overflow}. Write {kind}.")
        columns[name] = values
    return columns


def missing_columns(names: Sequence[str]) -> list[str]:
    return [name for name in _REQUIRED if name not in names]


def make_event(rows: Sequence[Row], names: Sequence[str], subdivision: int = 1) -> Event:
    """Without a column for it, the time is 0 and the energy follows from the mass, or from |p|."""
    column = table(rows, names, (*_REQUIRED, "t", "e", "mass"))
    zeros = np.zeros(len(rows))
    momenta = [column["px"], column["py"], column["pz"]]
    if "e" not in column:
        with np.errstate(over="ignore"):
            column["e"] = np.linalg.norm([*momenta, column.get("mass", zeros)], axis=0)
    return Event(
        np.column_stack([column.get("t", zeros), column["x"], column["y"], column["z"]]),
        np.column_stack([column["e"], *momenta]),
        column["pdg"].astype(np.int64),
        subdivision,
    )


def unknown_format(path: Path) -> InputError:
    return InputError(
        f"{path} is not a particle list that can be read. Give OSCAR2013, OSC1997A, AMPT's "
        "parton-initial-afterPropagation.dat or zpc.dat, or CSV with a header that names "
        f"{', '.join(_REQUIRED)}."
    )
