"""Turn the rows of a particle list into events, a batch at a time."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from fastnumbers import try_array
from numpy.typing import NDArray

from .._machine import machine_memory
from .._quarkamp import Floats
from .event import Event, Stage
from .lines import LineError
from .rows import SPELLINGS, USED, number, split

#: Rows converted at once: few enough for their fields to stay in the processor's cache.
_BATCH = 1024
#: Bytes at the peak of reading, with a margin over what `python -m benchmarks.reading` measures.
_MEMORY_PER_ROW, _MEMORY_PER_EVENT = 200, 900
#: The last row is compared with this many before it.
_TAIL = 50

#: Marks where a row ends among the fields of a batch. No text file holds it.
_END = "\0"

#: The fields of each column.
Columns = Sequence[Sequence[str]]


class Heading(NamedTuple):
    """The rows of an event, and then the fields of Event that follow its particles."""

    rows: range
    subdivision: int = 1
    label: int | str | None = None
    impact_parameter: float | None = None
    stage: Stage = Stage.UNKNOWN


class WidthError(LineError):
    """A row has too few or too many values."""

    def __init__(self, line: int, row: int, width: int, names: Sequence[str]) -> None:
        super().__init__(
            line,
            f"there are {width} values for the {len(names)} columns {' '.join(names)}. Complete "
            "the line; the file may be truncated.",
        )
        self.row, self.width = row, width


def _values(fields: Sequence[str]) -> Floats:
    """Return NaN for what is not a number. Each attempt takes more spellings, and more time."""
    with suppress(ValueError):
        return try_array(fields)
    joined = _END.join(fields)
    for old, new in SPELLINGS.items():
        joined = joined.replace(old, new)
    with suppress(ValueError):
        return try_array(joined.split(_END))
    return np.array([number(field) for field in fields], dtype=np.float64)


def _column(name: str, numbers: Sequence[int], fields: Sequence[str]) -> Floats:
    values = _values(fields)
    good = np.isfinite(values)
    if name == "pdg":
        good &= (values == np.rint(values)) & (np.abs(values) < 1e12)
    if not good.all():
        field = fields[bad := int(good.argmin())].strip()
        kind = "an integer PDG code" if name == "pdg" else "a finite number"
        overflow = ", Fortran's mark for a number too wide to print" * ("**" in field)
        raise LineError(numbers[bad], f"{name} is {field!r}{overflow}. Write {kind}.")
    return values


def split_at_once(texts: list[str], delimiter: str | None) -> Columns | None:
    """Return the columns if all rows have the same number of fields. None splits at spaces."""
    gap = delimiter or " "
    fields = f"{gap}{_END}{gap}".join(texts).split(delimiter)
    fields.append(_END)
    stride = fields.index(_END) + 1
    if len(fields) != stride * len(texts) or set(fields[stride - 1 :: stride]) != {_END}:
        return None
    return [fields[n::stride] for n in range(stride - 1)]


def _shape(field: str) -> str:
    return re.sub(r"\d", "0", re.sub(r"^[+-]?\d+|[+-]", "", field))


class Table:
    """The rows of all events of a file, with spaces between their values.

    A batch is split at once if it can be. Any other is split row by row, which names a faulty line.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        #: How many rows have been added.
        self.size = 0
        self._numbers: list[int] = []
        self._texts: list[str] = []
        self._tail: list[str] = []
        self._parts: tuple[list[NDArray], ...] = ([], [], [])
        self._memory = machine_memory()
        self._events = 0

    def add(self, numbers: Iterable[int], texts: list[str]) -> None:
        # Converting first leaves the last row waiting for `check_end`.
        if texts and len(self._texts) >= _BATCH:
            self.convert()
        self._numbers += numbers
        self._texts += texts
        self.size += len(texts)

    def count_event(self, line: int) -> None:
        self._events += 1
        self._check_memory(line)

    def _check_memory(self, line: int) -> None:
        if self.size * _MEMORY_PER_ROW + self._events * _MEMORY_PER_EVENT > self._memory:
            raise LineError(
                line,
                f"the {self.size:,} particles so far fill the {self._memory / 1e6:,.0f} MB of "
                "memory that can be used. Split the file, or use a larger machine.",
            )

    def fields(self, text: str) -> list[str]:
        return split(text)

    def _split_at_once(self, texts: list[str]) -> Columns | None:
        joined = "".join(texts)
        if "#" in joined or ";" in joined:
            texts = [text.partition("#")[0].replace(";", " ") for text in texts]
        return split_at_once(texts, None)

    def _columns(self, numbers: list[int], texts: list[str]) -> dict[str, Sequence[str]]:
        columns = self._split_at_once(texts)
        if columns is None or len(columns) != len(self.names):
            rows = list(map(self.fields, texts))
            for n, fields in enumerate(rows):
                if len(fields) != len(self.names):
                    raise WidthError(numbers[n], self.size - len(rows) + n, len(fields), self.names)
            columns = list(zip(*rows, strict=True))
        return dict(zip(self.names, columns, strict=True))

    def convert(self) -> None:
        """Without a column for it, the time is 0 and the energy follows from the mass, or |p|."""
        numbers, texts, self._numbers, self._texts = self._numbers, self._texts, [], []
        if not texts:
            return
        self._tail = texts[-_TAIL:]
        columns = self._columns(numbers, texts)
        column = {name: _column(name, numbers, columns[name]) for name in USED if name in columns}
        self._check_memory(numbers[-1])
        zeros = np.zeros(len(texts))
        momenta = [column["px"], column["py"], column["pz"]]
        if "e" not in column:
            with np.errstate(over="ignore"):
                column["e"] = np.linalg.norm([*momenta, column.get("mass", zeros)], axis=0)
        self._parts[0].append(np.column_stack([column.get(name, zeros) for name in "txyz"]))
        self._parts[1].append(np.column_stack([column["e"], *momenta]))
        self._parts[2].append(column["pdg"].astype(np.int64))

    def check_end(self, unended: int) -> None:
        """Refuse a last row that has no line ending and stops short of the others' digits."""
        # The length of a remark or a label says nothing.
        if self._numbers[-1:] == [unended] and (not self.names or self.names[-1] in USED):
            tail = (self._tail + self._texts)[-_TAIL:]
            *others, last = (len(_shape("".join(self.fields(text)[-1:]))) for text in tail)
            if others and last < min(others):
                raise LineError(
                    unended,
                    "the file ends within this line, and may be truncated. Copy it again, or end "
                    "the line if it is whole.",
                )

    def events(self, headings: Sequence[Heading], order: NDArray | None = None) -> list[Event]:
        """Return an event for each heading, after putting the rows in the given order."""
        self.convert()
        whole = [np.empty((self.size, 4)), np.empty((self.size, 4)), np.empty(self.size, np.int64)]
        places = None if order is None else np.argsort(order)
        for array, parts in zip(whole, self._parts, strict=True):
            end = self.size
            while parts:
                part = parts.pop()
                rows = slice(end - len(part), end)
                array[rows if places is None else places[rows]] = part
                end = rows.start
        # A view would keep alive the rows that belong to no event.
        copy = sum(len(heading.rows) for heading in headings) < self.size or None
        positions, momenta, pdg = whole
        return [
            Event(
                np.array(positions[rows.start : rows.stop], copy=copy),
                np.array(momenta[rows.start : rows.stop], copy=copy),
                np.array(pdg[rows.start : rows.stop], copy=copy),
                subdivision,
                label,
                impact_parameter,
                stage,
            )
            for rows, subdivision, label, impact_parameter, stage in headings
        ]
