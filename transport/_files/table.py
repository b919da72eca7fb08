"""Turn the rows of a particle list into events, a batch at a time."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from .._machine import machine_memory
from .._quarkamp import Floats
from .event import Event
from .lines import LineError
from .rows import SPELLINGS, USED, number, split

_BATCH = 4096
#: Bytes at the peak of reading, with a margin over what `python -m benchmarks.reading` measures.
_MEMORY_PER_ROW, _MEMORY_PER_EVENT = 200, 900
#: The last row is compared with this many before it.
_TAIL = 50

#: The values of the used columns, by name.
Columns = dict[str, Floats]


class WidthError(LineError):
    """A row has too few or too many values."""

    def __init__(self, line: int, row: int, width: int, names: Sequence[str]) -> None:
        super().__init__(
            line,
            f"there are {width} values for the {len(names)} columns {' '.join(names)}. Complete "
            "the line; the file may be truncated.",
        )
        self.row, self.width = row, width


def _good(name: str, values: Floats) -> NDArray[np.bool_]:
    if name == "pdg":
        return (values == np.rint(values)) & (np.abs(values) < 1e12)
    return np.isfinite(values)


def _column(name: str, numbers: Sequence[int], fields: Sequence[str]) -> Floats:
    try:
        values = np.array(fields, dtype=np.float64)
    except ValueError:
        values = np.array([number(field) for field in fields], dtype=np.float64)
    if not (good := _good(name, values)).all():
        bad = int(good.argmin())
        kind = "an integer PDG code" if name == "pdg" else "a finite number"
        overflow = ", Fortran's mark for a number too wide to print" * ("**" in fields[bad])
        raise LineError(numbers[bad], f"{name} is {fields[bad]!r}{overflow}. Write {kind}.")
    return values


def respelled(texts: list[str], spellings: dict[str, str]) -> list[str]:
    joined = "\n".join(texts)
    for old, new in spellings.items():
        joined = joined.replace(old, new)
    return joined.split("\n")


def _shape(field: str) -> str:
    return re.sub(r"\d", "0", re.sub(r"^[+-]?\d+|[+-]", "", field))


class Table:
    """The rows of all events of a file, with spaces between their values.

    numpy reads a batch if it can. Any other is read value by value, which names the faulty line.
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

    def _load(
        self, texts: list[str], types: Sequence[str], delimiter: str | None = None
    ) -> NDArray | None:
        """Return the rows as records with fields f0, f1 and so on, if all are in order."""
        with suppress(ValueError):
            records = np.loadtxt(
                texts,
                np.dtype([("", kind) for kind in types]),
                comments=None,
                delimiter=delimiter,
                quotechar='"' if delimiter else None,
                ndmin=1,
            )
            columns = self._used(records).items()
            if len(records) == len(texts) and all(_good(*column).all() for column in columns):
                return records
        return None

    def _types(self) -> list[str]:
        # Unused columns are cut to a character. Leaving them out would leave the width unchecked.
        return ["f8" if name in USED else "U1" for name in self.names]

    def _used(self, records: NDArray) -> Columns:
        return {name: records[f"f{n}"] for n, name in enumerate(self.names) if name in USED}

    def _read_quickly(self, numbers: list[int], texts: list[str]) -> Columns | None:
        if "#" in (joined := "".join(texts)):
            texts = [text.partition("#")[0] for text in texts]
        spellings = {old: new for old, new in {**SPELLINGS, ";": " "}.items() if old in joined}
        records = self._load(respelled(texts, spellings) if spellings else texts, self._types())
        return None if records is None else self._used(records)

    def _read_carefully(self, numbers: list[int], rows: list[list[str]]) -> Columns:
        for n, fields in enumerate(rows):
            if len(fields) != len(self.names):
                raise WidthError(numbers[n], self.size - len(rows) + n, len(fields), self.names)
        return {
            name: _column(name, numbers, fields)
            for name, fields in zip(self.names, zip(*rows, strict=True), strict=True)
            if name in USED
        }

    def convert(self) -> None:
        """Without a column for it, the time is 0 and the energy follows from the mass, or |p|."""
        numbers, texts, self._numbers, self._texts = self._numbers, self._texts, [], []
        if not texts:
            return
        self._tail = texts[-_TAIL:]
        column = self._read_quickly(numbers, texts) or self._read_carefully(
            numbers, list(map(self.fields, texts))
        )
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
        if self._numbers[-1:] == [unended]:
            tail = (self._tail + self._texts)[-_TAIL:]
            *others, last = (len(_shape("".join(self.fields(text)[-1:]))) for text in tail)
            if others and last < min(others):
                raise LineError(
                    unended,
                    "the file ends within this line, and may be truncated. Copy it again, or end "
                    "the line if it is whole.",
                )

    def events(self, spans: Sequence[range], order: NDArray | None = None) -> list[Event]:
        """Return an event for each span of rows, after putting the rows in the given order."""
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
        copy = sum(map(len, spans)) < self.size or None
        positions, momenta, pdg = whole
        return [
            Event(
                np.array(positions[span.start : span.stop], copy=copy),
                np.array(momenta[span.start : span.stop], copy=copy),
                np.array(pdg[span.start : span.stop], copy=copy),
            )
            for span in spans
        ]
