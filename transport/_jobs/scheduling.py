"""Get runs done: on this machine's threads with checkpoints, or on any executor."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from itertools import islice

from .._cascade.run import run_job
from .._cascade.state import State
from .._errors import InputError, OutOfRoomError, RunError, StoppedError
from .._loops.partons import Halt
from .._machine import cores
from .._planning.limits import runs_that_fit
from .._quarkamp import __version__
from .._team import start
from .checking import Checked
from .storage import LARGE_RUN, Storage
from .worker import remote_run

#: Runs in flight on an executor, unless run.workers says otherwise.
_IN_FLIGHT = 64
_POLL_SECONDS = 0.1
#: An interrupted run has this long to end its step and save it. Then it falls back on its last
#: checkpoint.
_GRACE_SECONDS = 1.0

#: Told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]


class _Runs(ABC):
    def __init__(self, checked: Checked, storage: Storage, progress: Progress | None) -> None:
        self._checked, self._storage, self._progress = checked, storage, progress
        self._settings, self._indices = checked.plan.config.run, storage.missing()
        self._running: dict[Future[State], int] = {}
        #: How far the running ones have come, where that is known.
        self._shares: dict[int, float] = {}

    @abstractmethod
    def _submit(self, index: int) -> Future[State]: ...

    @abstractmethod
    def _saved_run(self, index: int, future: Future[State]) -> State: ...

    def _report(self, left: int) -> None:
        if self._progress:
            left_to_do = left - sum(self._shares.copy().values())
            self._progress(min(1.0, 1 - left_to_do / self._settings.runs))

    def _collect(self, window: int) -> None:
        """Keep `window` runs in flight, and hand each to the storage as it ends."""
        waiting, running, left = iter(self._indices), self._running, len(self._indices)
        try:
            self._report(left)
            while left:
                for index in islice(waiting, window - len(running)):
                    running[self._submit(index)] = index
                ended = list(wait(running, _POLL_SECONDS, FIRST_COMPLETED).done)
                # Good runs are stored before a failed one ends the job.
                ended.sort(key=lambda future: not future.cancelled() and not future.exception())
                while ended:
                    index = running.pop(ended[-1])
                    self._storage.add(index, self._saved_run(index, ended.pop()))
                    self._shares.pop(index, None)
                    left -= 1
                self._report(left)
        finally:
            for future in running:
                future.cancel()


class LocalRuns(_Runs):
    """Threads are enough, since the loops release the GIL. Spare ones share single runs."""

    def __init__(self, checked: Checked, storage: Storage, progress: Progress | None) -> None:
        super().__init__(checked, storage, progress)
        workers, count = self._settings.workers, len(self._indices)
        self._workers = cores() if workers == "auto" else workers
        self._together = max(1, min(self._workers, count, runs_that_fit(checked.plan)))
        # The last runs also take the cores that no later run will need.
        self._last = set(self._indices[count - count % self._together :])
        # A small run gives up its place before it is saved, so that no core waits for the disk.
        self._places = threading.Semaphore(self._together)
        self._threads = self._together + (checked.plan.most_partons < LARGE_RUN)
        self._pool = ThreadPoolExecutor(self._threads)
        self._stop, self._halt = threading.Event(), Halt()
        self._saved_at: dict[int, float] = {}

    def complete(self) -> None:
        with self._pool:
            try:
                self._collect(self._threads + 1)
            except MemoryError:
                raise RunError("memory ran out. Lower run.workers, then resume.") from None
            finally:
                self._stop.set()
                wait([future for future in self._running if future.running()], _GRACE_SECONDS)
                self._halt.ordered = True

    def _submit(self, index: int) -> Future[State]:
        return start(self._pool, partial(self._work, index))

    def _saved_run(self, index: int, future: Future[State]) -> State:
        del self._saved_at[index]
        return future.result()

    def _work(self, index: int) -> State:
        with self._places:
            self._saved_at[index] = time.monotonic()
            if self._stop.is_set():
                raise StoppedError
            state = self._compute(index)
        self._storage.save_run(index, state)
        if len(state.partons) >= LARGE_RUN:
            state.partons = state.partons[:0].copy()
        return state

    def _compute(self, index: int) -> State:
        at_once = len(self._last) if index in self._last else self._together
        try:
            return run_job(
                self._checked.job(index),
                self._workers // at_once,
                self._storage.load_checkpoint(index),
                partial(self._watch, index),
                halt=self._halt,
                runs_at_once=at_once,
            )
        except OutOfRoomError as error:
            self._storage.save_checkpoint(index, error.state)
            raise

    def _watch(self, index: int, share: float, snapshot: Callable[[], State]) -> None:
        self._shares[index], stopping = share, self._stop.is_set()
        if stopping or time.monotonic() - self._saved_at[index] >= self._settings.checkpoint_every:
            self._storage.save_checkpoint(index, snapshot())
            self._saved_at[index] = time.monotonic()
        if stopping:
            raise StoppedError


@contextmanager
def _worker_errors() -> Iterator[None]:
    """Each kind of executor has its own exceptions for a worker that died."""
    # It is slow to import, and local runs do without it.
    import asyncio

    try:
        yield
    except (InputError, RunError):
        raise
    except (Exception, asyncio.CancelledError) as error:
        raise RunError(
            f"a worker failed ({type(error).__name__}: {error}). Check that the scheduler and the "
            "workers are alive and have quarkamp and enough memory, then resume."
        ) from error


class RemoteRuns(_Runs):
    """Jobs and results travel as arguments and values, so workers need no shared files."""

    def __init__(
        self, checked: Checked, storage: Storage, progress: Progress | None, executor: Executor
    ) -> None:
        super().__init__(checked, storage, progress)
        self._executor = executor

    def complete(self) -> None:
        workers = self._settings.workers
        self._collect(_IN_FLIGHT if workers == "auto" else workers)

    def _submit(self, index: int) -> Future[State]:
        job = self._checked.job(index)
        with _worker_errors():
            return self._executor.submit(remote_run, job, __version__, self._storage.keeps_partons)

    def _saved_run(self, index: int, future: Future[State]) -> State:
        with _worker_errors():
            state = future.result()
        self._storage.save_run(index, state)
        return state
