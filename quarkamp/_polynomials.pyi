from quarkamp._inputs import Floats

#: The name, the outgoing leg of each incoming quark, and a ladder's ordering.
DIAGRAMS: tuple[tuple[str, tuple[int, ...], tuple[int, ...]], ...]

def table(momenta: Floats, corrected: bool, out: Floats) -> None: ...
def matrix(
    momenta: Floats, screening_mass: float, quark_cutoff: float, paper: bool, out: Floats
) -> None: ...
