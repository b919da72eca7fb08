from quarkamp._inputs import Floats

SPLITTING_NAMES: tuple[str, ...]
LPM_FACTORS: Floats

def splitting_factors(splitting: int, eta: Floats, x: Floats) -> Floats: ...
