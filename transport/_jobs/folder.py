"""The output folder: its unfinished work and the rules for resuming.

Every file appears whole or not at all. partial/ holds finished runs and checkpoints until they have
gone into result.h5.
"""

import json
import logging
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from .._cascade.state import State
from .._config.describe import toml
from .._config.loading import load_config
from .._config.schema import Config, flatten
from .._errors import InputError
from .._files.writing import replacing, writing_text
from .._geometries import geometry_of
from .._planning.plan import Plan
from .._quarkamp import __version__
from .._results import format1, hdf5, ownership
from .._results.hdf5 import Record
from .._results.ownership import JOB, OUTPUTS, PARTIAL, RESULT_NAME
from .._results.result import FORMAT_VERSION
from .._signals import signals_held

#: These keys cannot change a run's numbers. A particle list is compared by its contents.
_FREE_KEYS = ("run.runs", "run.workers", "run.checkpoint_every", "initial.path")

_log = logging.getLogger("quarkamp")


def _job(path: Path) -> dict[str, Any]:
    try:
        job = json.loads((path / JOB).read_text(encoding="utf-8"))
        hdf5.check_format(job["format_version"], path / JOB)
        return {"digest": job["input_digest"], "config": Config.model_validate(job["config"])}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path / JOB} is damaged. Remove {path / PARTIAL} and resume, to redo its runs."
        ) from None


def stored_config(path: Path) -> Config | None:
    """Return the configuration of the job in a folder, finished or not."""
    if (path / JOB).exists():
        return _job(path)["config"]
    return hdf5.load_result(path).config if (path / RESULT_NAME).exists() else None


def as_begun(config: Config, path: Path) -> Config:
    """A job keeps the defaults of the release that began it, where those have changed since."""
    stored = stored_config(path) if ownership.holds_job(path) else None
    kept = geometry_of(config).kept_on_resuming(stored) if stored else {}
    return load_config(config, kept) if kept else config


def disk_bytes(plan: Plan, runs_to_do: int) -> float:
    """Estimate the room for result.h5 and, until it is whole, for the runs in partial/."""
    return 68 * plan.most_partons * (plan.config.run.runs + runs_to_do)


class Folder:
    def __init__(self, path: Path, plan: Plan, digest: str) -> None:
        self.path, self._plan, self._digest = path, plan, digest
        self._runs_in_result = 0

    def prepare(self, *, resume: bool, overwrite: bool) -> None:
        """Make the folder ready for this job, or refuse and leave it as it is."""
        path, plan = self.path, self._plan
        job = ownership.holds_job(path)
        if ownership.may_resume(path, (*OUTPUTS, JOB), job=job, resume=resume, overwrite=overwrite):
            self._check_resumable(stored_config(path) or plan.given)
            stale = ownership.leftovers(path, OUTPUTS)
            needed = disk_bytes(plan, len(self.missing()))
        else:
            stale, needed = ownership.job_files(path), disk_bytes(plan, plan.config.run.runs)
        ownership.check_room(path, needed, stale)
        with signals_held():
            ownership.remove(stale)
            self._describe()

    def _describe(self) -> None:
        job = {
            "format_version": FORMAT_VERSION,
            "code_version": __version__,
            "config": self._plan.given.model_dump(),
            "input_digest": self._digest,
        }
        with writing_text(self.path / JOB) as stream:
            json.dump(job, stream, indent=1)

    def _check_resumable(self, stored: Config) -> None:
        old, new = flatten(stored), flatten(self._plan.given)
        changes = [
            f"{key} was {toml(old[key])} and is now {toml(new[key])}"
            for key in new
            if key not in _FREE_KEYS and old[key] != new[key]
        ]
        result = self.path / RESULT_NAME
        if result.exists():
            self._runs_in_result = hdf5.load_result(result).config.run.runs
        finished = [index + 1 for index in ownership.stored_runs(self.path)]
        if new["run.runs"] < max([self._runs_in_result, *finished]):
            changes.append(f"run.runs was {old['run.runs']} and is now lower, {new['run.runs']}")
        unfinished = (self.path / JOB).exists()
        digest = _job(self.path)["digest"] if unfinished else hdf5.read_input_digest(result)
        if not changes and digest != self._digest:
            automatic = "auto" in (new["physics.alpha_s"], new["numerics.subdivision"])
            also = ', or what "auto" makes of the settings,' if automatic else ""
            changes.append(f"the particles in initial.path{also} have changed")
        if changes:
            raise InputError(
                f"cannot resume {self.path}: {'; '.join(changes)}. Only run.runs may be raised. "
                "Restore the setting, or choose another folder."
            )

    def _file(self, kind: str, index: int) -> Path:
        return self.path / PARTIAL / f"{kind}-{index:06d}.npz"

    def missing(self) -> list[int]:
        runs = range(self._runs_in_result, self._plan.config.run.runs)
        return [index for index in runs if not self._file("run", index).exists()]

    def save(self, kind: str, index: int, state: State) -> None:
        with (
            signals_held(),
            replacing(self._file(kind, index)) as temporary,
            temporary.open("wb") as stream,
        ):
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
                    format1.state_arrays(arrays, str(written_by[1]))
                    if written_by[0] == 1
                    else arrays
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
        for index in ownership.stored_runs(self.path):
            self.load("run", index)

    def record(self, index: int, state: State | None) -> Record:
        """A state that is at hand spares reading it."""
        if index < self._runs_in_result:
            return hdf5.read_record(self.path / RESULT_NAME, index)
        state = state or self.load("run", index)
        if state is None:
            raise InputError(f"run {index} has gone from {self.path}. Resume to make it again.")
        return Record(state.series, state.final_particles(self._plan))

    def clear_partial(self) -> None:
        ownership.remove(ownership.partial_files(self.path), self.path / PARTIAL)
