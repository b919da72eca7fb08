"""Export many events for MUSIC on all cores, each into a folder of its own.

An event's input file is written last, and opens with a digest of all that it was made from. So an
event is whole if it has that file, and an interrupted export can go on.
"""

import hashlib
import json
import logging
import multiprocessing
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .._errors import InputError, RunError
from .._files.spreadsheet import write_csv
from .._files.writing import writing_text
from .._machine import cores
from .._rates.coupling import viscosity_of
from .._results.export import event_rows
from .._results.hdf5 import load_result
from .._results.music import write_cells
from .._results.music_input import music_input
from .._results.result import Result, event_name

CELLS, PARAMETERS, TABLE = "initial.txt", "music_input", "events.csv"
_WARNING = "# Warning: "


@dataclass(frozen=True)
class MusicExport:
    folder: Path
    out: Path
    step: float | None
    smoothing: float | None
    size: float | None


_result = cache(load_result)


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def _first_line(export: MusicExport, result: Result, number: int) -> str:
    inputs = result.summary["config"], result.summary["events"][number], str(export.out.absolute())
    text = json.dumps([*inputs, export.step, export.smoothing, export.size])
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    return f"# quarkamp's {event_name(result, number)!a}, {digest}\n"


def _start_worker() -> None:
    # The parent alone answers an interrupt, and lets the events in hand be finished.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _export_event(export: MusicExport, number: int) -> None:
    """This runs in a worker. Its warnings go into the input file, where they stay."""
    result, folder, collector = _result(export.folder), export.out / str(number), _Collector()
    logging.getLogger("quarkamp").handlers = [collector]
    try:
        stress = result.stress_tensor(number, export.step, export.smoothing, export.size)
    except InputError as error:
        raise InputError(f"{event_name(result, number)}: {error}") from None
    (folder / PARAMETERS).unlink(missing_ok=True)
    write_cells(stress, folder / CELLS)
    parameters = music_input(stress, folder / CELLS)
    with writing_text(folder / PARAMETERS) as stream:
        stream.write(_first_line(export, result, number))
        stream.writelines(f"{_WARNING}{message}\n" for message in collector.messages)
        stream.write(parameters)


def _lines(folder: Path) -> list[str]:
    if not ((folder / CELLS).is_file() and (folder / PARAMETERS).is_file()):
        return []
    return (folder / PARAMETERS).read_text("utf-8", "replace").splitlines(keepends=True)


def _still_to_do(
    export: MusicExport, result: Result, numbers: Sequence[int], resume: bool
) -> list[int]:
    begun = [
        n for n in numbers if any((export.out / str(n) / f).exists() for f in (CELLS, PARAMETERS))
    ]
    if not resume and (begun or (export.out / TABLE).exists()):
        raise InputError(
            f"{export.out} holds an export. Choose another folder, or pass --resume to complete "
            "it, or --overwrite."
        )
    whole = {n: lines[0] for n in begun if (lines := _lines(export.out / str(n)))}
    for number, line in whole.items():
        if line != _first_line(export, result, number):
            raise InputError(
                f"{export.out / str(number)} was exported from another result, or with other "
                "options. Give the same ones, or pass --overwrite."
            )
    return [number for number in numbers if number not in whole]


def _write_table(export: MusicExport, result: Result) -> None:
    """List every event that the folder holds of this export, and repeat its warnings."""
    table: list[list[object]] = []
    rows = event_rows(result)
    for number, row in enumerate(rows):
        lines = _lines(export.out / str(number))
        if lines[:1] == [_first_line(export, result, number)]:
            warnings = [x.removeprefix(_WARNING).strip() for x in lines if x.startswith(_WARNING)]
            for warning in warnings:
                logging.getLogger("quarkamp").warning(f"{event_name(result, number)}: {warning}")
            table.append([number, *row.values(), " ".join(warnings)])
    write_csv(export.out / TABLE, [["folder", *rows[0], "warnings"], *table])


def export_music_folders(
    export: MusicExport,
    wanted: range | None,
    progress: Callable[[float], None],
    *,
    resume: bool,
    overwrite: bool,
) -> int:
    """Without `wanted`, all events are. Return how many were written."""
    _result.cache_clear()
    result = _result(export.folder)
    result._check_stress_tensor()
    numbers = wanted or range(len(event_rows(result)))
    result._runs_of(numbers[-1])
    if export.out.exists() and not export.out.is_dir():
        raise InputError(f"{export.out} is a file, and many events need a folder. Choose another.")
    to_do = list(numbers) if overwrite else _still_to_do(export, result, numbers, resume)
    if to_do:
        # The workers are forked, and so inherit the result and this.
        viscosity_of(result.config)
        context = multiprocessing.get_context("fork")
        pool = ProcessPoolExecutor(min(cores(), len(to_do)), context, _start_worker)
        try:
            futures = [pool.submit(_export_event, export, number) for number in to_do]
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                progress(done / len(to_do))
        except BrokenProcessPool:
            raise RunError("a worker was killed, perhaps for want of memory.") from None
        finally:
            pool.shutdown(cancel_futures=True)
    _write_table(export, result)
    return len(to_do)
