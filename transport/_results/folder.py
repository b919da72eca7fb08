"""The output folder: its lock, its unfinished work, and the rules for resuming.

Every file appears whole or not at all. partial/ holds finished runs and checkpoints until they have
gone into result.h5.
"""

import fcntl
import json
import logging
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .._cascade.plan import Plan
from .._cascade.state import State
from .._config.describe import toml
from .._config.schema import Config, flatten
from .._errors import InputError
from .._files.text import replacing, writing_text
from .._quarkamp import __version__
from . import format1, hdf5
from .hdf5 import RESULT_NAME, Record
from .result import FORMAT_VERSION

SUMMARY_NAME = "summary.json"
FIGURE_NAME = "overview.png"
_PARTIAL = "partial"
_JOB = f"{_PARTIAL}/job.json"
#: These keys cannot change a run's numbers. A particle list is compared by its contents.
_FREE_KEYS = ("run.runs", "run.workers", "run.checkpoint_every", "initial.path")

_log = logging.getLogger("quarkamp")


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
        yield


def _job(path: Path) -> dict[str, Any]:
    try:
        job = json.loads((path / _JOB).read_text(encoding="utf-8"))
        hdf5.check_format(job["format_version"], path / _JOB)
        return {"digest": job["input_digest"], "config": Config.model_validate(job["config"])}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path / _JOB} is damaged. Remove {path / _PARTIAL} and resume, to redo its runs."
        ) from None


def stored_config(path: Path) -> Config | None:
    """Return the configuration of the job in a folder, finished or not."""
    if (path / _JOB).exists():
        return _job(path)["config"]
    return hdf5.load_result(path).config if (path / RESULT_NAME).exists() else None


class Folder:
    def __init__(self, path: Path, plan: Plan, digest: str) -> None:
        self.path, self._plan, self._digest = path, plan, digest
        self._runs_in_result = 0

    def prepare(self, *, resume: bool, overwrite: bool) -> None:
        """Make the folder ready for this job, or refuse and leave it as it is."""
        names = (RESULT_NAME, SUMMARY_NAME, FIGURE_NAME, _JOB)
        present = [name for name in names if (self.path / name).exists()]
        if resume and (stored := stored_config(self.path)):
            self._check_resumable(stored)
            self._check_room(len(self.missing()))
        elif present and not overwrite:
            choices = "" if resume else "--resume to continue it, "
            raise InputError(
                f"{self.path} already holds {present[0]}. Choose another folder, or pass "
                f"{choices}--overwrite to replace it."
            )
        else:
            self._check_room(self._plan.config.run.runs)
            self.clear_partial()
            for name in present:
                (self.path / name).unlink(missing_ok=True)
        for name in names[:3]:
            for leftover in self.path.glob(f".{name}.*.tmp"):
                leftover.unlink()
        job = {
            "format_version": FORMAT_VERSION,
            "code_version": __version__,
            "config": self._plan.config.model_dump(),
            "input_digest": self._digest,
        }
        with writing_text(self.path / _JOB) as stream:
            json.dump(job, stream, indent=1)

    def _check_resumable(self, stored: Config) -> None:
        old, new = flatten(stored), flatten(self._plan.config)
        changes = [
            f"{key} was {toml(old[key])} and is now {toml(new[key])}"
            for key in new
            if key not in _FREE_KEYS and old[key] != new[key]
        ]
        result = self.path / RESULT_NAME
        if result.exists():
            self._runs_in_result = hdf5.load_result(result).config.run.runs
        finished = [int(path.stem.split("-")[1]) + 1 for path in self._files("run-*[0-9].npz")]
        if new["run.runs"] < max([self._runs_in_result, *finished]):
            changes.append(f"run.runs was {old['run.runs']} and is now lower, {new['run.runs']}")
        unfinished = (self.path / _JOB).exists()
        digest = _job(self.path)["digest"] if unfinished else hdf5.read_input_digest(result)
        if not changes and digest != self._digest:
            changes.append("the particles in initial.path have changed")
        if changes:
            raise InputError(
                f"cannot resume {self.path}: {'; '.join(changes)}. Only run.runs may be raised. "
                "Restore the setting, or choose another folder."
            )

    def _check_room(self, runs_to_do: int) -> None:
        runs = self._plan.config.run.runs
        needed = 68 * self._plan.test_partons * (runs + runs_to_do)
        disk = shutil.disk_usage(self.path)
        if needed > disk.total:
            raise InputError(
                f"{runs:,} runs need about {needed / 1e9:,.3g} GB in {self.path}, whose disk holds "
                f"{disk.total / 1e9:,.3g} GB. Lower run.runs or the number of test partons, or "
                "choose another disk."
            )

    def _files(self, pattern: str) -> list[Path]:
        return list((self.path / _PARTIAL).glob(pattern))

    def _file(self, kind: str, index: int) -> Path:
        return self.path / _PARTIAL / f"{kind}-{index:06d}.npz"

    def missing(self) -> list[int]:
        runs = range(self._runs_in_result, self._plan.config.run.runs)
        return [index for index in runs if not self._file("run", index).exists()]

    def save(self, kind: str, index: int, state: State) -> None:
        with replacing(self._file(kind, index)) as temporary, temporary.open("wb") as stream:
            np.savez(
                stream, format_version=FORMAT_VERSION, code_version=__version__, **state.arrays()
            )
        if kind == "run":
            self._file("checkpoint", index).unlink(missing_ok=True)

    def load(self, kind: str, index: int) -> State | None:
        """Return a stored state. One that is damaged is removed, since it can be made again."""
        path = self._file(kind, index)
        if not path.exists():
            return None
        try:
            with path.open("rb") as stream, np.load(stream) as stored:
                arrays = dict(stored)
            written_by = arrays.pop("format_version", 1), arrays.pop("code_version")
            # A finished run is kept whatever wrote it. Only the same code can continue one.
            if written_by == (FORMAT_VERSION, __version__) or kind == "run":
                return State.from_arrays(
                    format1.state_arrays(arrays) if written_by[0] == 1 else arrays
                )
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            pass
        _log.warning(
            f"{path} is damaged or from another release, so that run starts again. This does not "
            "affect the results, and nothing needs changing."
        )
        path.unlink()
        return None

    def drop_damaged_runs(self) -> None:
        for path in self._files("run-*[0-9].npz"):
            self.load("run", int(path.stem.split("-")[1]))

    def record(self, index: int) -> Record:
        if index < self._runs_in_result:
            return hdf5.read_record(self.path / RESULT_NAME, index)
        state = self.load("run", index)
        if state is None:
            raise InputError(f"run {index} has gone from {self.path}. Resume to make it again.")
        return Record(state.series, state.final_particles(self._plan))

    def clear_partial(self) -> None:
        """Remove our own files only; the description of the job goes last."""
        for pattern in ("run-*.npz", "checkpoint-*.npz", ".*.tmp", "job.json"):
            for path in self._files(pattern):
                path.unlink()
        if (self.path / _PARTIAL).is_dir() and not self._files("*"):
            (self.path / _PARTIAL).rmdir()
