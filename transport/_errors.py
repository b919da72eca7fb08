"""The two ways in which the transport says no. Every message names a cause and a remedy."""


class InputError(ValueError):
    """A setting, file or folder cannot be used. No result has been touched."""


class RunError(RuntimeError):
    """Work had begun and could not finish. What was stored is intact."""


class OutOfRoomError(RunError):
    def __init__(self, message: str, state: object = None) -> None:
        super().__init__(message)
        self.state = state
