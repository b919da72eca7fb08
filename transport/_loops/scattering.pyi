from collections.abc import Sequence

from .collisions import Step, Term

class ConstantScattering(Term):
    def __init__(self, step: Step, maximum_weight: float) -> None: ...

class Scattering(Term):
    def __init__(
        self, step: Step, maximum_weight: float, peaks: Sequence[float], flat: float
    ) -> None: ...

class ScreenedScattering(Term):
    def __init__(self, step: Step, maximum_weight: float, peaks: Sequence[float]) -> None: ...
