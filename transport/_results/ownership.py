"""The one policy on what a job may touch.

A job holds its folder alone. It removes only what quarkamp wrote there, by exact name, and only
once it knows that the new result will fit. It resumes only where there is a job.
"""

import fcntl
import logging
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .._errors import InputError

RESULT_NAME, SUMMARY_NAME, FIGURE_NAME = "result.h5", "summary.json", "overview.png"
PARTIAL = "partial"
JOB = f"{PARTIAL}/job.json"
#: What a run writes for the user. With JOB, any of them shows that a folder is taken.
OUTPUTS = (RESULT_NAME, SUMMARY_NAME, FIGURE_NAME)

_STATE = re.compile(r"(run|checkpoint)-([0-9]{6})\.npz")
_TEMPORARY = re.compile(r"\.(.+)\.[0-9]+\.tmp")

_log = logging.getLogger("quarkamp")
_locks: set[IO[str]] = set()


def _close_locks() -> None:
    """A forked worker would otherwise keep the folder locked for as long as it lives."""
    while _locks:
        _locks.pop().close()


os.register_at_fork(after_in_child=_close_locks)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Create a folder and hold it alone. The system releases the lock however the process ends."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock = (path / ".lock").open("a")
    except OSError as error:
        raise InputError(
            f"cannot use {path} as a folder: {error.strerror}. Choose another place."
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{path} is in use by another quarkamp command. Wait, or choose another folder."
            ) from None
        except OSError as error:
            _log.warning(
                f"{path} cannot be locked ({error.strerror}). This does not affect the results, as "
                "long as you aim one command at a time at it."
            )
        _locks.add(lock)
        try:
            yield
        finally:
            _locks.discard(lock)


def holds_job(path: Path) -> bool:
    return (path / JOB).exists() or (path / RESULT_NAME).exists()


def _listing(path: Path) -> list[Path]:
    return sorted(path.iterdir()) if path.is_dir() else []


def stored_runs(path: Path) -> list[int]:
    """Return the finished runs that wait in partial/."""
    matches = (_STATE.fullmatch(file.name) for file in _listing(path / PARTIAL))
    return [int(match[2]) for match in matches if match and match[1] == "run"]


def leftovers(path: Path, names: Sequence[str]) -> list[Path]:
    """Return what a killed command left of its attempts to write these files."""
    matches = {file: _TEMPORARY.fullmatch(file.name) for file in _listing(path)}
    return [file for file, match in matches.items() if match and match[1] in names]


def partial_files(path: Path) -> list[Path]:
    """Return ours in partial/. The description of the job comes last."""
    found = []
    for file in _listing(path / PARTIAL):
        temporary = _TEMPORARY.fullmatch(file.name)
        if _STATE.fullmatch(temporary[1] if temporary else file.name):
            found.append(file)
    return [*found, *leftovers(path / PARTIAL, ["job.json"]), path / JOB]


def job_files(path: Path) -> list[Path]:
    return [
        *(path / name for name in reversed(OUTPUTS)),
        *leftovers(path, OUTPUTS),
        *partial_files(path),
    ]


def remove(files: Iterable[Path], *folders: Path) -> None:
    """The folders go only if that leaves them empty."""
    for file in files:
        file.unlink(missing_ok=True)
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def may_resume(
    path: Path, names: Iterable[str], *, job: bool, resume: bool, overwrite: bool
) -> bool:
    """Say whether to go on with the folder's job. Otherwise `names` are free or may be replaced."""
    if resume and job:
        return True
    present = [name for name in names if (path / name).exists()]
    if present and not overwrite:
        choices = "--resume to continue it, " if job else ""
        raise InputError(
            f"{path} already holds {present[0]}{', but no job to resume' * resume}. Choose another "
            f"folder, or pass {choices}--overwrite to replace it."
        )
    if resume:
        _log.warning(
            f"{path} holds no job to resume, so one starts there. This does not affect the "
            "results. If you meant to continue one, check --out."
        )
    return False


def check_room(path: Path, needed: float, freed: Iterable[Path]) -> None:
    free = shutil.disk_usage(path).free + sum(f.stat().st_size for f in freed if f.is_file())
    if needed > free:
        raise InputError(
            f"the job needs about {needed / 1e9:,.3g} GB in {path}, whose disk holds "
            f"{free / 1e9:,.3g} GB more. Make room, lower run.runs or the number of test partons, "
            "or choose another disk."
        )
