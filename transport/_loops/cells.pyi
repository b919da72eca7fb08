from collections.abc import Callable, Sequence

from .partons import Partons, Phase

def bucket_count(partons: int) -> int: ...

class Buckets(Phase): ...

class Cells(Buckets):
    def __init__(
        self,
        partons: Partons,
        origin: Sequence[float],
        edges: Sequence[float],
        shape: Sequence[int],
        buckets: int,
    ) -> None: ...
    def distribute(self, run: Callable[[Phase], None]) -> None: ...
    def sort(self, run: Callable[[Phase], None]) -> None: ...
