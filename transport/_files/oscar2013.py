"""OSCAR2013 particle lists, read in their common dialects and written as SMASH writes them."""

import re
from collections.abc import Iterable
from typing import IO

import numpy as np

from .._quarkamp import BY_PDG, __version__
from .event import Event, Stage
from .lines import LineError, Lines
from .rows import (
    check_remark,
    check_units,
    ignored_time,
    impact_parameter,
    missing_columns,
    split,
    truncated,
)
from .table import Heading, Table

_COLUMNS = "t x y z mass p0 px py pz pdg ID charge"
_BLOCK = re.compile(r"event (\d+)(?: ensemble (\d+))? (in|out|end)\b ?(\d*)")
_ROWS_AT_ONCE = 10_000


def _words(line: str) -> str:
    return " ".join(split(line.strip().lstrip("#!"))).lower()


def is_header(line: str) -> bool:
    return line.lstrip().startswith("#") and _words(line).startswith(("oscar2013", "ascii "))


def _names(line: int, text: str) -> list[str]:
    header = _words(text).split()
    names = ["e" if name == "p0" else name for name in header[2:]]
    if header[1:2] != ["particle_lists"]:
        raise LineError(line, f"the header must read #!OSCAR2013 particle_lists {_COLUMNS}.")
    if missing := missing_columns(names):
        raise LineError(line, f"the header lacks {', '.join(missing)}. Add those columns.")
    return names


def _stale_counts(wrong: list[tuple[int, int, int]]) -> str:
    shown = "; ".join(
        f"the event at line {line} announces {announced} particles and has {found}"
        for line, found, announced in wrong[:3]
    )
    more = f"; and so on, in {len(wrong)} events" * (len(wrong) > 3)
    return (
        f"The file's counts are stale: {shown}{more}. All rows were read, so this affects the "
        "results only if some are missing. Correct the counts."
    )


def _impact(end_line: str, stage: Stage) -> float | None:
    """An export has 0 where it knows none, since sparkx needs a number."""
    given = re.search(r" impact (\S+)", end_line)
    value = impact_parameter(given[1]) if given else None
    return None if stage is Stage.EXPORTED and value == 0 else value


def read(first: tuple[int, str], lines: Lines, warnings: list[str]) -> list[Event]:
    """Return the last `out` block of each event."""
    table = Table(names := _names(*first))
    warnings += ignored_time(names)
    subdivision, stage, opened, found = 1, Stage.UNKNOWN, 0, 0
    announced: int | None = None
    wrong_counts: list[tuple[int, int, int]] = []
    events: list[Heading] = []
    # Ensembles of one event may be interleaved, so each keeps its latest block until its end.
    blocks: dict[tuple[str, str], tuple[int, range]] = {}
    current: tuple[str, str] | None = None

    def close_block() -> None:
        if announced is not None and announced != found:
            # Truncation cannot add rows. A file that does has counts that were never updated, as
            # in SMASH's own example, and only its end lines show where events stop.
            if found < announced and not wrong_counts:
                raise truncated(opened, found, announced)
            wrong_counts.append((opened, found, announced))
        if current is not None:
            blocks[current] = opened, range(table.size - found, table.size)

    for number, line in lines:
        if not line.lstrip().startswith("#"):
            if announced is None:
                raise LineError(number, "this is in no event. Put '# event 0 out COUNT' above it.")
            numbers, texts = lines.run()
            found += 1 + len(texts)
            if current is not None:
                table.add([number, *numbers], [line, *texts])
        elif block := _BLOCK.match(words := _words(line)):
            close_block()
            key, kind = (block[1], block[2]), block[3]
            found, opened, announced, current = 0, number, None, None
            if kind == "end":
                # SMASH may name the ensemble where a block starts, and not where its event ends.
                ended = [k for k in blocks if k[0] == key[0] and key[1] in (None, k[1])]
                for span in [blocks.pop(k)[1] for k in ended] or [range(0)]:
                    table.count_event(number)
                    events.append(
                        Heading(span, subdivision, int(key[0]), _impact(words, stage), stage)
                    )
            elif not block[4]:
                raise LineError(number, f"the count is missing. Write '# event 0 {kind} COUNT'.")
            else:
                announced, current = int(block[4]), key if kind == "out" else None
                blocks.setdefault(key, (number, range(0)))
        elif words.startswith("event") or words in "event":
            # A file that was cut within an event's first line ends with a fragment of it.
            if words and not re.match(r"event[a-z]|event [a-z]", words):
                raise LineError(number, "this line is truncated. Write '# event 0 out COUNT'.")
        elif recorded := re.match(r"quarkamp\S* subdivision ([1-9]\d*)", words):
            subdivision, stage = int(recorded[1]), Stage.EXPORTED
        elif words.startswith("units:") and len(words.split()) == 1 + len(names):
            check_units(number, zip(names, split(line.partition(":")[2]), strict=False))
        elif is_header(line):
            if _names(number, line) != names:
                raise LineError(number, "the columns change here. Join only files of one layout.")
            # Another file begins here, which need not be an export.
            subdivision, stage = 1, Stage.UNKNOWN
        else:
            check_remark(number, line)
    close_block()
    table.convert()
    if blocks:
        raise LineError(
            min(line for line, _ in blocks.values()),
            "this event has no '# event N end' line, so the file may be truncated. Copy it again, "
            "or add that line.",
        )
    if wrong_counts:
        warnings.append(_stale_counts(wrong_counts))
    return table.events(events)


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
        impact = f"{event.impact_parameter or 0:7.3f}"
        stream.write(f"# event {number} end 0 impact {impact} scattering_projectile_target yes\n")
