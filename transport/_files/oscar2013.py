"""OSCAR2013 particle lists, read in their common dialects and written as SMASH writes them."""

import logging
import re
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from .._quarkamp import BY_PDG, __version__
from .event import Event
from .rows import (
    LineError,
    Row,
    make_event,
    missing_columns,
    split,
    truncated,
)

_COLUMNS = "t x y z mass p0 px py pz pdg ID charge"
_BLOCK = re.compile(r"event (\d+)(?: ensemble (\d+))? (in|out|end)\b ?(\d*)")
_ROWS_AT_ONCE = 10_000


def _words(line: str) -> str:
    return " ".join(split(line.strip().lstrip("#!"))).lower()


def is_header(line: str) -> bool:
    return line.lstrip().startswith("#") and _words(line).startswith(("oscar2013", "ascii "))


def read(first: tuple[int, str], lines: Iterable[tuple[int, str]]) -> Iterator[Event]:
    """Yield the last `out` block of each event."""
    header = _words(first[1]).split()
    names = ["e" if name == "p0" else name for name in header[2:]]
    if header[1:2] != ["particle_lists"] or missing_columns(names):
        raise LineError(first[0], f"the header must read #!OSCAR2013 particle_lists {_COLUMNS}.")
    subdivision, opened, stale_counts = 1, 0, False
    rows: list[Row] = []
    announced: int | None = None
    # Ensembles of one event may be interleaved, so each keeps its latest block until its end.
    blocks: dict[tuple[str, str], tuple[int, Event | None]] = {}
    current: tuple[str, str] | None = None

    def close_block() -> None:
        nonlocal stale_counts
        if announced is not None and announced != len(rows):
            # Truncation cannot add rows. A file that does has counts that were never updated, as
            # in SMASH's own example, and only its end lines show where events stop.
            stale_counts |= len(rows) > announced
            if not stale_counts:
                raise truncated(opened, len(rows), announced)
            logging.getLogger("quarkamp").warning(
                f"The event at line {opened} announces {announced} particles and has {len(rows)}. "
                "All were read, so this affects the results only if rows are missing. Correct "
                "the count."
            )
        if current is not None:
            blocks[current] = opened, make_event(rows, names, subdivision)

    for number, line in lines:
        if not line.lstrip().startswith("#"):
            if announced is None:
                raise LineError(number, "this is in no event. Put '# event 0 out COUNT' above it.")
            rows.append((number, split(line)))
        elif block := _BLOCK.match(words := _words(line)):
            close_block()
            key, kind = (block[1], block[2]), block[3]
            rows, opened, announced, current = [], number, None, None
            if kind == "end":
                # SMASH may name the ensemble where a block starts, and not where its event ends.
                ended = [k for k in blocks if k[0] == key[0] and key[1] in (None, k[1])]
                for event in [blocks.pop(k)[1] for k in ended] or [None]:
                    yield make_event([], names, subdivision) if event is None else event
            elif not block[4]:
                raise LineError(number, f"the count is missing. Write '# event 0 {kind} COUNT'.")
            else:
                announced, current = int(block[4]), key if kind == "out" else None
                blocks.setdefault(key, (number, None))
        elif words.startswith("event") or words in "event":
            # A file that was cut within an event's first line ends with a fragment of it.
            if words and not re.match(r"event[a-z]|event [a-z]", words):
                raise LineError(number, "this line is truncated. Write '# event 0 out COUNT'.")
        elif recorded := re.match(r"quarkamp\S* subdivision ([1-9]\d*)", words):
            subdivision = int(recorded[1])
    close_block()
    if blocks:
        raise LineError(
            min(line for line, _ in blocks.values()),
            "this event has no '# event N end' line, so the file may be truncated. Copy it again, "
            "or add that line.",
        )


def write(stream: IO[str], events: Iterable[Event], subdivision: int) -> None:
    """Write exactly the layout that sparkx needs: three header lines, and integer charges."""
    stream.write(
        f"#!OSCAR2013 particle_lists {_COLUMNS}\n"
        "# Units: fm fm fm fm GeV GeV GeV GeV GeV none none e/3\n"
        f"# quarkamp-{__version__} subdivision {subdivision}\n"
    )
    for number, event in enumerate(events):
        stream.write(f"# event {number} out {len(event)}\n")
        for first in range(0, len(event), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            codes = event.pdg[part].tolist()
            values = np.column_stack(
                [event.positions[part], np.zeros(len(codes)), event.momenta[part]]
            )
            stream.writelines(
                f"{' '.join(map(repr, row))} {code} {n} {BY_PDG[code].charge}\n"
                for n, (row, code) in enumerate(zip(values.tolist(), codes, strict=True), first)
            )
        stream.write(f"# event {number} end 0 impact   0.000 scattering_projectile_target yes\n")
