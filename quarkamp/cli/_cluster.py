"""Connect to a Dask scheduler."""

import asyncio
import logging
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from quarkamp.transport import InputError

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 1


def _watch_workers(client: Any, done: threading.Event) -> None:
    """Say so when the last worker has gone, or none has come."""
    had_some = True
    # This ends with the connection.
    with suppress(Exception, asyncio.CancelledError):
        while not done.is_set():
            has_some = bool(client.nthreads())
            if had_some and not has_some:
                logging.getLogger("quarkamp").warning(
                    "The scheduler has no workers, so the runs wait. This does not affect the "
                    "results. Start some with `dask worker`, or stop this command and resume later."
                )
            had_some = has_some
            done.wait(_WATCH_SECONDS)


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. In the checkout, run: pip install '.[cluster]'"
        ) from None
    for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error}. Start one with "
            "`dask scheduler`, and give the address that it prints, as tcp://HOST:PORT."
        ) from None
    done = threading.Event()
    threading.Thread(target=_watch_workers, args=(client, done), daemon=True).start()
    try:
        yield client.get_executor(pure=False)
    finally:
        done.set()
        # A scheduler that has died cannot be told, and the runs have reported it already.
        with suppress(Exception):
            client.close(timeout=_CONNECT_SECONDS)
