"""The ways in which the transport says no. Every message names a cause and a remedy."""

from typing import Any


class InputError(ValueError):
    """A setting, file or folder cannot be used. No result has been touched."""


class RunError(RuntimeError):
    """Work had begun and could not finish. What was stored is intact."""


class StoppedError(Exception):
    """Ends a run whose job has been interrupted. It never reaches the user."""


class OutOfRoomError(RunError):
    """A run has outgrown the memory. `state` is fit for a checkpoint, and is never pickled."""

    def __init__(self, message: str, state: Any = None) -> None:
        super().__init__(message)
        self.state = state

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), self.args
