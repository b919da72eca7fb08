"""The threads that share one run."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import count
from typing import Self, TypeVar

from ._errors import RunError, StoppedError
from ._loops.partons import Halt, Phase

_T = TypeVar("_T")


def start(pool: ThreadPoolExecutor, work: Callable[[], _T]) -> Future[_T]:
    try:
        return pool.submit(work)
    except RuntimeError as error:
        raise RunError(f"the system refused a thread ({error}). Lower run.workers.") from None


class Team:
    def __init__(self, threads: int, halt: Halt | None = None) -> None:
        self._threads, self._halt = threads, halt or Halt()
        self._pool = ThreadPoolExecutor(threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if error is KeyboardInterrupt:
            self._halt.ordered = True
        self._pool.shutdown()

    def _together(self, work: Callable[[], None], tasks: int) -> None:
        helpers = [start(self._pool, work) for _ in range(min(self._threads, tasks) - 1)]
        work()
        for helper in helpers:
            helper.result()

    def check(self) -> None:
        """Leave the run if it has been halted. Its state is then of no use."""
        if self._halt.ordered:
            raise StoppedError

    def run(self, phase: Phase) -> None:
        if self._threads == 1:
            phase.work(self._halt)
        else:
            self._together(partial(phase.work, self._halt), phase.tasks)
        self.check()

    def each(self, task: Callable[[int], None], tasks: int) -> None:
        numbers = count()

        def work() -> None:
            while (number := next(numbers)) < tasks and not self._halt.ordered:
                task(number)

        self._together(work, tasks)
        self.check()
