from collections.abc import Sequence

from .._quarkamp import Sampled

class Routes:
    absorption: list[float]
    families: set[int]
    def __init__(self, bose: bool = False) -> None: ...
    def add(
        self,
        sampled: Sampled,
        process: int,
        family: int,
        incoming: Sequence[int],
        slots: Sequence[int],
        outgoing: Sequence[int],
    ) -> None: ...
