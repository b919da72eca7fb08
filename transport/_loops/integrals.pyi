from .._quarkamp import Floats

class Integrals:
    def __init__(
        self,
        pair_means: Floats,
        triple_logs: Floats,
        s_nodes: Floats,
        first_mass: float,
        mass_ratio: float,
    ) -> None: ...
