"""Get runs done: on this machine's threads with checkpoints, or on any executor."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from weakref import WeakSet

from ._cascade.limits import runs_that_fit
from ._cascade.plan import Plan
from ._cascade.run import Job, run_job
from ._cascade.state import State
from ._cascade.team import start
from ._errors import InputError, OutOfRoomError, RunError, StoppedError
from ._loops.partons import Halt
from ._machine import cores
from ._quarkamp import __version__
from ._results.folder import Folder

#: In test partons. A run of this many does not stay in memory once it is stored.
LARGE_RUN = 500_000
#: Runs in flight on an executor, unless run.workers says otherwise.
_IN_FLIGHT = 64
_POLL_SECONDS = 0.1
#: An interrupted run has this long to end its step and save it. Then it falls back on its last
#: checkpoint.
_GRACE_SECONDS = 1.0

#: Told how many runs are done, fractions included.
Report = Callable[[float], None]


def _collect(
    submit: Callable[[int], Future[State]],
    indices: Sequence[int],
    window: int,
    finish: Callable[[int, State], None],
    report: Report,
) -> None:
    """Keep `window` runs in flight, and hand over each as it ends."""
    waiting: Iterator[int] = iter(indices)
    running: dict[Future[State], int] = {}
    done = 0
    try:
        while done < len(indices):
            running |= {submit(index): index for index in islice(waiting, window - len(running))}
            ended = list(wait(running, _POLL_SECONDS, FIRST_COMPLETED).done)
            # Good runs are stored before a failed one ends the job.
            ended.sort(key=lambda future: not future.cancelled() and future.exception() is None)
            while ended:
                finish(running.pop(ended[-1]), ended.pop().result())
                done += 1
            report(done)
    finally:
        for future in running:
            future.cancel()


def run_here(
    plan: Plan,
    job_of: Callable[[int], Job],
    indices: Sequence[int],
    folder: Folder | None,
    finish: Callable[[int, State], None],
    report: Report,
) -> None:
    """Threads are enough, since the loops release the GIL. Spare ones share single runs."""
    settings = plan.config.run
    workers = cores() if settings.workers == "auto" else settings.workers
    together = min(workers, len(indices), runs_that_fit(plan))
    stop, halt, shares = threading.Event(), Halt(), dict[int, float]()
    # A small run gives up its place before it is saved, so that no core waits for the disk.
    places, spare = threading.Semaphore(together), int(plan.most_partons < LARGE_RUN)
    # The last runs also take the cores that no later run will need.
    last = set(indices[len(indices) - len(indices) % together :])

    def compute(index: int) -> State:
        saved = time.monotonic()

        def watch(share: float, snapshot: Callable[[], State]) -> None:
            nonlocal saved
            shares[index], stopping = share, stop.is_set()
            if folder and (stopping or time.monotonic() - saved >= settings.checkpoint_every):
                folder.save("checkpoint", index, snapshot())
                saved = time.monotonic()
            if stopping:
                raise StoppedError

        at_once = len(last) if index in last else together
        checkpoint = folder.load("checkpoint", index) if folder else None
        try:
            return run_job(
                job_of(index),
                workers // at_once,
                checkpoint,
                watch,
                halt=halt,
                runs_at_once=at_once,
            )
        except OutOfRoomError as error:
            if folder:
                folder.save("checkpoint", index, error.state)
            raise

    def work(index: int) -> State:
        with places:
            if stop.is_set():
                raise StoppedError
            state = compute(index)
        if folder:
            folder.save("run", index, state)
        if len(state.partons) >= LARGE_RUN:
            state.partons = state.partons[:0].copy()
        return state

    def finish_here(index: int, state: State) -> None:
        shares.pop(index, None)
        finish(index, state)

    started: WeakSet[Future[State]] = WeakSet()

    def submit(index: int) -> Future[State]:
        future = start(pool, partial(work, index))
        started.add(future)
        return future

    with ThreadPoolExecutor(together + spare) as pool:
        try:
            _collect(
                submit,
                indices,
                together + spare + 1,
                finish_here,
                lambda done: report(done + sum(shares.copy().values())),
            )
        except MemoryError:
            raise RunError("memory ran out. Lower run.workers, then resume.") from None
        finally:
            stop.set()
            wait([future for future in started if future.running()], _GRACE_SECONDS)
            halt.ordered = True


def _remote_run(job: Job, version: str, keep_partons: bool) -> State:
    if version != __version__:
        raise InputError(f"a worker has quarkamp {__version__}, not {version}. Install the same.")
    runs_that_fit(job.plan)
    state = run_job(job)
    if not keep_partons:
        state.partons = state.partons[:0].copy()
    return state


def run_on(
    executor: Executor,
    plan: Plan,
    job_of: Callable[[int], Job],
    indices: Sequence[int],
    folder: Folder | None,
    finish: Callable[[int, State], None],
    report: Report,
) -> None:
    """Jobs and results travel as arguments and values, so workers need no shared files."""
    # It is slow to import, and local runs do without it.
    import asyncio

    def submit(index: int) -> Future[State]:
        return executor.submit(_remote_run, job_of(index), __version__, folder is not None)

    def store(index: int, state: State) -> None:
        if folder:
            folder.save("run", index, state)
        finish(index, state)

    workers = plan.config.run.workers
    try:
        _collect(submit, indices, _IN_FLIGHT if workers == "auto" else workers, store, report)
    except (InputError, RunError):
        raise
    except (Exception, asyncio.CancelledError) as error:
        # Each kind of executor has its own exceptions for a worker that died.
        raise RunError(
            f"a worker failed ({type(error).__name__}: {error}). Check that the scheduler and the "
            "workers are alive and have quarkamp and enough memory, then resume."
        ) from error
