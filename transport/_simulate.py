"""Configuration in, result out."""

import json
import logging
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ._cascade.limits import check_limits, runs_that_fit
from ._cascade.plan import Plan, make_plan
from ._cascade.run import Job
from ._cascade.series import Series
from ._cascade.shape import Description
from ._cascade.source import Reader, Source
from ._cascade.sources import source_of
from ._cascade.state import State
from ._config.conditions import Situation
from ._config.describe import unused_keys
from ._config.schema import Config
from ._errors import InputError
from ._files.grid import Grid
from ._files.particles import read_with_warnings
from ._files.writing import writing_text
from ._results import hdf5
from ._results.ensemble import Ensemble, run_order
from ._results.folder import Folder, with_stored_radius
from ._results.ownership import RESULT_NAME, SUMMARY_NAME, locked
from ._results.result import Result, make_result
from ._results.warnings import before_running
from ._scheduling import LARGE_RUN, run_here, run_on

_log = logging.getLogger("quarkamp")

#: Told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Checked:
    """A configuration that has passed every check, with its input read."""

    plan: Plan
    source: Source | None
    warnings: list[str]

    @property
    def events(self) -> Sequence[Description]:
        """Those that are run."""
        return self.source.descriptions if self.source else ()

    @property
    def digest(self) -> str:
        return self.source.digest if self.source else ""

    @property
    def order(self) -> list[int]:
        return run_order(self.plan.config.run.runs, len(self.events))

    def job(self, index: int) -> Job:
        event = self.source.event(index % len(self.events)) if self.source else None
        return Job(self.plan, index, event)


def check(config: Config, *, local: bool, read: Reader = read_with_warnings) -> Checked:
    source = source_of(config, read)
    plan = make_plan(config, source)
    check_limits(plan)
    if local:
        runs_that_fit(plan)
    unused = unused_keys(Situation(config, plan.kinds, bool(source and source.exported)))
    warnings = [*(source.warnings if source else ()), *before_running(plan), *unused.values()]
    return Checked(plan, source, warnings)


def _do_runs(
    checked: Checked,
    folder: Folder | None,
    finish: Callable[[int, State], None],
    executor: Executor | None,
    progress: Progress | None,
) -> None:
    runs = checked.plan.config.run.runs
    missing = set(folder.missing() if folder else range(runs))
    indices = [index for index in checked.order if index in missing]

    def report(done: float) -> None:
        if progress:
            progress(min(1.0, (runs - len(indices) + done) / runs))

    for warning in checked.warnings:
        _log.warning(warning)
    report(0)
    if indices:
        schedule = run_here if executor is None else partial(run_on, executor)
        schedule(checked.plan, checked.job, indices, folder, finish, report)


def _in_memory(checked: Checked, executor: Executor | None, progress: Progress | None) -> Result:
    ensemble, waiting = Ensemble(checked.plan, checked.events), deque(checked.order)
    early: dict[int, Series] = {}

    def finish(index: int, state: State) -> None:
        early[index] = state.series
        while waiting and waiting[0] in early:
            ensemble.add(early.pop(waiting.popleft()))

    _do_runs(checked, None, finish, executor, progress)
    return make_result(checked.plan, ensemble, checked.warnings)


def _on_disk(
    checked: Checked, folder: Folder, executor: Executor | None, progress: Progress | None
) -> Result:
    """Each run moves into result.h5 as soon as its turn has come, while the later ones go on."""
    ensemble, waiting = Ensemble(checked.plan, checked.events), deque(checked.order)
    missing = set(folder.missing())
    # Large runs wait until the workers have given their memory back.
    room_to_gather = checked.plan.most_partons < LARGE_RUN
    at_hand: dict[int, State] = {}
    with hdf5.writing(folder.path / RESULT_NAME) as writer:

        def gather() -> None:
            while waiting and waiting[0] not in missing:
                record = folder.record(waiting[0], at_hand.pop(waiting[0], None))
                ensemble.add(record.series)
                writer.add_run(waiting.popleft(), record)

        def finish(index: int, state: State) -> None:
            missing.discard(index)
            if 0 < (len(at_hand) + 1) * len(state.partons) < LARGE_RUN:
                at_hand[index] = state
            if missing and room_to_gather:
                gather()

        def report(share: float) -> None:
            writer.deliver_signals()
            if progress:
                progress(share)

        _do_runs(checked, folder, finish, executor, report)
        gather()
        result = make_result(checked.plan, ensemble, checked.warnings)
        writer.add_result(result, checked.digest)
        if isinstance(first := checked.job(0).event, Grid):
            writer.add_grid(first)
    with writing_text(folder.path / SUMMARY_NAME) as stream:
        json.dump(result.summary, stream, indent=1, allow_nan=False)
    folder.clear_partial()
    return hdf5.load_result(folder.path)


def simulate(
    config: Config,
    out: str | os.PathLike[str] | None = None,
    *,
    resume: bool = False,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Result:
    """Do all runs of a configuration and average them.

    Args:
        config: From `load_config`.
        out: A folder for result.h5 and summary.json. Without one nothing is stored, and the result
            has no particles.
        resume: Continue the job in `out`, or add runs to it.
        overwrite: Replace the job in `out`.
        executor: Does the runs, in place of this machine's cores. The numbers are the same.
        progress: Called now and then with the share of the work that is done.

    Raises:
        InputError: A setting, file or folder cannot be used.
        RunError: A worker or the disk failed. With `out`, resuming finishes the job.
    """
    if not isinstance(config, Config):
        raise InputError(f"{config!r} is not a configuration. Make one with load_config.")
    if resume and (overwrite or out is None):
        raise InputError("to resume, name the job's folder with --out, and leave out --overwrite.")
    if resume and out is not None:
        config = with_stored_radius(config, Path(out))
    return carry_out(
        check(config, local=executor is None), out, resume, overwrite, executor, progress
    )


def carry_out(
    checked: Checked,
    out: str | os.PathLike[str] | None,
    resume: bool,
    overwrite: bool,
    executor: Executor | None,
    progress: Progress | None,
) -> Result:
    if out is None:
        result = _in_memory(checked, executor, progress)
    else:
        with locked(Path(out)):
            folder = Folder(Path(out), checked.plan, checked.digest)
            folder.prepare(resume=resume, overwrite=overwrite)
            folder.drop_damaged_runs()
            result = _on_disk(checked, folder, executor, progress)
    for warning in result.summary["warnings"][len(checked.warnings) :]:
        _log.warning(warning)
    return result
