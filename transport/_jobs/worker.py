"""One run on an executor's worker, within that worker's memory."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._cascade.run import Job, run_job
from .._cascade.state import State
from .._errors import InputError
from .._planning.limits import run_memory, runs_that_fit, usable_memory
from .._quarkamp import __version__

#: Dask pauses a worker above this share of its memory limit, and soon afterwards kills it.
_DASK_SHARE = 0.8


class _Budget:
    """The threads of one worker share its memory, so a run waits until there is room for it."""

    def __init__(self) -> None:
        self._changed, self._reserved = threading.Condition(), list[float]()

    @contextmanager
    def reserved(self, needed: float, memory: float) -> Iterator[None]:
        with self._changed:
            self._changed.wait_for(lambda: sum(self._reserved) + needed <= memory)
            self._reserved.append(needed)
        try:
            yield
        finally:
            with self._changed:
                self._reserved.remove(needed)
                self._changed.notify_all()


_budget = _Budget()


def _memory_and_threads() -> tuple[float, int]:
    """Only Dask tells its workers their limits."""
    memory, threads = usable_memory(), 1
    with suppress(KeyError, ValueError):
        worker = sys.modules["distributed"].get_worker()
        threads = worker.state.nthreads
        if limit := worker.memory_manager.memory_limit:
            memory = min(memory, _DASK_SHARE * limit)
    return memory, threads


def remote_run(job: Job, version: str, keep_partons: bool) -> State:
    if version != __version__:
        raise InputError(f"a worker has quarkamp {__version__}, not {version}. Install the same.")
    memory, threads = _memory_and_threads()
    at_once = min(threads, runs_that_fit(job.plan, memory, "a worker"))
    with _budget.reserved(run_memory(job.plan), memory):
        state = run_job(job, runs_at_once=at_once, memory=memory)
    if not keep_partons:
        state.partons = state.partons[:0].copy()
    return state
