"""The threads that share one run."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from typing import Self, TypeVar

from .._errors import RunError
from .._loops.partons import Phase

_T = TypeVar("_T")


def start(pool: ThreadPoolExecutor, work: Callable[[], _T]) -> Future[_T]:
    try:
        return pool.submit(work)
    except RuntimeError as error:
        raise RunError(f"the system refused a thread ({error}). Lower run.workers.") from None


class Team:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def _together(self, work: Callable[[], None], tasks: int) -> None:
        helpers = [start(self._pool, work) for _ in range(min(self._threads, tasks) - 1)]
        work()
        for helper in helpers:
            helper.result()

    def run(self, phase: Phase) -> None:
        if self._threads == 1:
            phase.work()
        else:
            self._together(phase.work, phase.tasks)

    def each(self, task: Callable[[int], None], tasks: int) -> None:
        numbers = count()

        def work() -> None:
            while (number := next(numbers)) < tasks:
                task(number)

        self._together(work, tasks)
