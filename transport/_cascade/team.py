"""The threads that share one run."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import Self

from .._loops.partons import Phase


class Team:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def _together(self, work: Callable[[], None], tasks: int) -> None:
        helpers = [self._pool.submit(work) for _ in range(min(self._threads, tasks) - 1)]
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
