from collections.abc import Sequence

from .._quarkamp import Sampled

class Routes:
    def add(
        self,
        sampled: Sampled,
        process: int,
        family: int,
        incoming: Sequence[int],
        slots: Sequence[int],
        outgoing: Sequence[int],
    ) -> None: ...
