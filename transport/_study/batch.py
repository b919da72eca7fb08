"""Run many configurations, each in its own sub-folder, as one resumable job."""

import json
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from .._config.schema import Config
from .._errors import InputError
from .._files.particles import read_with_warnings
from .._files.writing import writing_text
from .._initial.source import Reader
from .._jobs.checking import Checked, check
from .._jobs.folder import as_begun, disk_bytes, stored_config
from .._jobs.scheduling import Progress
from .._jobs.simulate import carry_out
from .._planning.plan import Plan
from .._results import ownership
from .._results.hdf5 import load_result
from .._results.result import Result

_POINTS = "points"
#: Lists the points that the folder's job has, so that no others are ever removed.
_MANIFEST = ".points.json"


@dataclass(frozen=True)
class Batch:
    out: Path
    resume: bool = False
    overwrite: bool = False
    executor: Executor | None = None
    progress: Progress | None = None
    _read: Reader = field(default_factory=lambda: cache(read_with_warnings))

    def checked(self, config: Config) -> Checked:
        return check(config, local=self.executor is None, read=self._read)

    def check(self, configs: Mapping[str, Config]) -> dict[str, Plan]:
        """Refuse a bad configuration before any of them runs."""
        if self.resume and self.overwrite:
            raise InputError("--resume and --overwrite contradict each other. Give one of them.")
        return {name: self.checked(config).plan for name, config in configs.items()}

    def _listed_points(self) -> list[str]:
        try:
            names = json.loads((self.out / _MANIFEST).read_text(encoding="utf-8"))
            return [name for name in names if name.replace("-", "").replace(".", "", 1).isalnum()]
        except (OSError, ValueError, TypeError, AttributeError):
            return []

    def _clear(self, outputs: Sequence[str], names: set[str], plans: Mapping[str, Plan]) -> None:
        points = [point for name in sorted(names) if (point := self.out / _POINTS / name).is_dir()]
        stale = [self.out / name for name in outputs]
        stale += [file for point in points for file in ownership.job_files(point)]
        results = [disk_bytes(plan, 0) for plan in plans.values()]
        ownership.check_room(self.out, sum(results) + max(results), stale)
        # No point may be in use when the first file goes.
        for point in points:
            with ownership.locked(point):
                pass
        ownership.remove(stale)
        for point in points:
            ownership.remove([point / ".lock"], point / ownership.PARTIAL, point)

    @contextmanager
    def claimed(self, outputs: Sequence[str], plans: Mapping[str, Plan]) -> Iterator[None]:
        """Hold the folder for a job that will write these files and points."""
        with ownership.locked(self.out):
            listed = self._listed_points()
            job = any(
                name in listed or ownership.holds_job(self.out / _POINTS / name) for name in plans
            )
            taken = [*outputs, *(f"{_POINTS}/{name}" for name in (*listed, *plans))]
            if not ownership.may_resume(
                self.out, taken, job=job, resume=self.resume, overwrite=self.overwrite
            ):
                self._clear(outputs, {*listed, *plans}, plans)
                listed = []
            with writing_text(self.out / _MANIFEST) as stream:
                json.dump(sorted({*listed, *plans}), stream)
            yield

    def run(self, configs: Mapping[str, Config], costs: Mapping[str, float]) -> dict[str, Result]:
        """`costs` are the relative times of the configurations, for the progress."""
        results, done, total = {}, 0.0, sum(costs.values())
        for name, config in configs.items():

            def report(share: float, done: float = done, cost: float = costs[name]) -> None:
                if self.progress:
                    self.progress((done + share * cost) / total)

            folder = self.out / _POINTS / name
            begun = ownership.holds_job(folder)
            finished = begun and not (folder / ownership.JOB).exists()
            if (
                finished
                and config.initial.distribution not in ("file", "grid")
                and stored_config(folder) == config
            ):
                results[name] = load_result(folder)
            else:
                checked = self.checked(as_begun(config, folder))
                results[name] = carry_out(checked, folder, begun, False, self.executor, report)
            done += costs[name]
        return results
