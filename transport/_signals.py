"""Hold signals back while an exception would do harm."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def signals_held() -> Iterator[Callable[[], None]]:
    """Run Python's signal handlers only at the end, or when the yielded function is called.

    A handler runs wherever the main thread happens to be. Inside a callback of h5py, its exception
    is swallowed, and the bytes of that call are lost.
    """
    handlers: dict[int, Callable[..., object]] = {}
    if threading.current_thread() is threading.main_thread():
        handlers = {n: h for n in signal.valid_signals() if callable(h := signal.getsignal(n))}
    waiting: list[int] = []

    def hold(number: int, _: object) -> None:
        waiting.append(number)

    def deliver() -> None:
        while waiting:
            number = waiting.pop(0)
            handlers[number](number, None)

    try:
        for number in handlers:
            signal.signal(number, hold)
        yield deliver
    finally:
        for number, handler in handlers.items():
            # A handler that has run may have installed another.
            if signal.getsignal(number) is hold:
                signal.signal(number, handler)
        deliver()
