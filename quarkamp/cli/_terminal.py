"""Messages, progress and exit status. Users' text is never read as markup."""

import logging
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import NoReturn

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

_LOG_SECONDS = 10


def _console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    width = None if stream.isatty() else 120
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


output, messages = _console(), _console(stderr=True)


def say(text: str) -> None:
    output.print(text, soft_wrap=True)


def fail(text: str, status: int) -> NoReturn:
    messages.print(f"error: {text}", soft_wrap=True)
    raise SystemExit(status)


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*row)
    output.print(table)


def unused_path(pattern: str) -> Path:
    """Return the first path, with a number for the braces of `pattern`, that does not exist."""
    number = 1
    while os.path.lexists(pattern.format(number)):
        number += 1
    return Path(pattern.format(number))


class _WarningsOnce(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        # Warnings that differ only in their figures are one warning.
        kind = "".join(c for c in record.getMessage() if not c.isdigit())
        if kind not in self._seen:
            self._seen.add(kind)
            messages.print(f"warning: {record.getMessage()}", soft_wrap=True)


def _interrupt(*_: object) -> None:
    # The first signal stops after a checkpoint, and a second one at once.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    raise KeyboardInterrupt


@contextmanager
def reporting(resume_hint: str = "") -> Iterator[None]:
    """Turn errors and signals into a message and an exit status."""
    from quarkamp.transport import InputError, RunError

    log, handler = logging.getLogger("quarkamp"), _WarningsOnce()
    log.addHandler(handler)
    before = {n: signal.signal(n, _interrupt) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    except InputError as error:
        fail(str(error), 2)
    except RunError as error:
        fail(f"{error} {resume_hint}".strip(), 1)
    except OSError as error:
        fail(f"{error}. Check the folder's permissions and its disk. {resume_hint}".strip(), 1)
    except MemoryError:
        fail(f"memory ran out. Free some, or use fewer test partons. {resume_hint}".strip(), 1)
    except KeyboardInterrupt:
        fail(f"interrupted. {resume_hint}".strip(), 1)
    finally:
        log.removeHandler(handler)
        for number, earlier in before.items():
            signal.signal(number, earlier)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Show a bar on a terminal, and a line now and then in a log."""
    if messages.is_terminal:
        columns = TextColumn(label), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
        with Progress(*columns, TextColumn("left"), console=messages, transient=True) as bar:
            task = bar.add_task(label, total=1)
            yield lambda share: bar.update(task, completed=share)
        return

    started = time.monotonic()
    due, first_share = started + 1, None

    def log(share: float) -> None:
        nonlocal due, first_share
        first_share = share if first_share is None else first_share
        now = time.monotonic()
        if now >= due and share > first_share:
            left = round((now - started) * (1 - share) / (share - first_share))
            messages.print(f"{label}: {share:.0%}, {timedelta(seconds=left)} left")
            due = now + max(_LOG_SECONDS, (now - started) / 10)

    yield log
