from quarkamp._processes import Process

KERNEL_NAMES: tuple[str, ...]

class Crossed:
    kernel: str | None
    def __init__(
        self,
        process: Process,
        *,
        screened: bool = False,
        general: bool = False,
        rest_frame: bool = True,
    ) -> None: ...
