"""Configuration in, result out."""

import logging
import os
from concurrent.futures import Executor
from pathlib import Path

from .._config.schema import Config
from .._errors import InputError
from .._results.result import Result
from .checking import Checked, check
from .folder import as_begun
from .scheduling import LocalRuns, Progress, RemoteRuns
from .storage import storage_for

_log = logging.getLogger("quarkamp")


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
        config = as_begun(config, Path(out))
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
    with storage_for(checked, out, resume=resume, overwrite=overwrite) as storage:
        for warning in checked.warnings:
            _log.warning(warning)
        if executor is None:
            LocalRuns(checked, storage, progress).complete()
        else:
            RemoteRuns(checked, storage, progress, executor).complete()
        result = storage.finish()
    for warning in result.summary["warnings"][len(checked.warnings) :]:
        _log.warning(warning)
    return result
