"""Run many configurations, each in its own sub-folder, as one resumable job."""

import shutil
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from .._cascade.plan import Plan
from .._config.schema import Config
from .._errors import InputError
from .._results.folder import stored_config
from .._results.hdf5 import RESULT_NAME, load_result
from .._results.result import Result
from .._simulate import Progress, check, simulate

_POINTS = "points"


@dataclass(frozen=True)
class Batch:
    out: Path
    resume: bool = False
    overwrite: bool = False
    executor: Executor | None = None
    progress: Progress | None = None

    def check(self, configs: Mapping[str, Config]) -> dict[str, Plan]:
        """Refuse a bad configuration before any of them runs."""
        if self.resume and self.overwrite:
            raise InputError("--resume and --overwrite contradict each other. Give one of them.")
        local = self.executor is None
        return {name: check(config, local=local).plan for name, config in configs.items()}

    def claim(self, outputs: tuple[str, ...]) -> None:
        """Refuse a folder that holds another job's outputs, unless asked to go on or to replace."""
        present = [name for name in (*outputs, _POINTS) if (self.out / name).exists()]
        if present and not (self.resume or self.overwrite):
            raise InputError(
                f"{self.out} already holds {present[0]}. Choose another folder, or pass --resume "
                "to continue it or --overwrite to replace it."
            )
        if self.overwrite:
            for point in (self.out / _POINTS).glob("*/.lock"):
                shutil.rmtree(point.parent)

    def run(self, configs: Mapping[str, Config], costs: Mapping[str, float]) -> dict[str, Result]:
        """`costs` are the relative times of the configurations, for the progress."""
        results, done, total = {}, 0.0, sum(costs.values())
        for name, config in configs.items():

            def report(share: float, done: float = done, cost: float = costs[name]) -> None:
                if self.progress:
                    self.progress((done + share * cost) / total)

            folder = self.out / _POINTS / name
            finished = (folder / RESULT_NAME).exists() and not (folder / "partial").exists()
            if (
                finished
                and config.initial.distribution != "file"
                and stored_config(folder) == config
            ):
                results[name] = load_result(folder)
            else:
                results[name] = simulate(
                    config, folder, resume=self.resume, executor=self.executor, progress=report
                )
            done += costs[name]
        return results
