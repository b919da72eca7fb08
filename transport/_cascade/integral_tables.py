"""Tables of I22 and I33 for the geometric criterion, made on demand from the amplitudes.

They hold the mean trial weight, I over its envelope, which varies slowly. The seeds are fixed, so
every process makes the same tables.
"""

import math
import threading
from functools import lru_cache
from itertools import permutations, product

import numpy as np

from .._loops.integrals import Integrals
from .._planning.plan import Plan
from .._quarkamp import Floats, massless, model_of, parse, sample_points, sampled
from .._team import Team

_S_NODES: Floats = np.geomspace(0.004, 0.004 * 4**9, 10)  # GeV^2
_MASS_RATIO = 2.0
_TRIPLE_SAMPLES = 400
_PAIR_NODES, _PAIR_SAMPLES = 32, 20_000
#: The flavours of each pattern, and the orders of (s12, s23, s31) that give the same integral.
_PATTERNS = (
    ("uuu", tuple(permutations(range(3)))),
    ("uud", ((0, 1, 2), (0, 2, 1))),
    ("uds", tuple(permutations(range(3)))),
)
_making = threading.Lock()


def triple_at_rest(s12: float, s23: float, s31: float) -> Floats:
    s = s12 + s23 + s31
    first, second = (s - s23) / (2 * math.sqrt(s)), (s - s31) / (2 * math.sqrt(s))
    cosine = 1 - s12 / (2 * first * second)
    across, along = second * math.sqrt(max(1 - cosine**2, 0)), second * cosine
    return massless(np.array([[0, 0, first], [across, 0, along], [-across, 0, -first - along]]))


def _mean_weight(
    name: str, incoming: Floats, mass: float, cutoff: float, model: int, generator: np.random.SFC64
) -> float:
    points = np.tile(incoming, (_PAIR_SAMPLES if len(name) == 2 else _TRIPLE_SAMPLES, 1, 1))
    return sample_points(sampled(parse(name)), points, mass, cutoff, model, generator)[1].mean()


@lru_cache(maxsize=1)
def _pair_means() -> Floats:
    """For identical and for different flavours, at the middles of bins in s / (s + m_D^2)."""
    generator = np.random.SFC64(0)
    pair = massless(np.array([[0, 0, 0.5], [0, 0, -0.5]]))
    masses = np.sqrt(_PAIR_NODES / (np.arange(_PAIR_NODES) + 0.5) - 1)
    return np.array(
        [
            [_mean_weight(flavours, pair, m, 0, 0, generator) for m in masses]
            for flavours in ("uu", "ud")
        ]
    )


@lru_cache(maxsize=256)
def _triple_table(mass: float, cutoff: float, model: int, patterns: int) -> Floats:
    """Keep the room for one table. It is NaN until it is filled."""
    return np.full((patterns, *[len(_S_NODES)] * 3), np.nan)


def _triple_logs(mass: float, cutoff: float, model: int, patterns: int, team: Team) -> Floats:
    """By pattern, s12, s23 and s31."""
    kept = _triple_table(mass, cutoff, model, patterns)
    if not np.isnan(kept).any():
        return kept
    generator = np.random.SFC64(0)
    logs = kept.copy()
    for table, (flavours, orders) in zip(logs, _PATTERNS, strict=False):
        for node in product(range(len(_S_NODES)), repeat=3):
            team.check()
            if np.isnan(table[node]):
                incoming = triple_at_rest(*_S_NODES[list(node)])
                mean = _mean_weight(flavours, incoming, mass, cutoff, model, generator)
                for order in orders:
                    table[tuple(node[n] for n in order)] = math.log(max(mean, 1e-300))
    kept[:] = logs
    return kept


def integral_tables(plan: Plan, least_mass: float, greatest_mass: float, team: Team) -> Integrals:
    """Return tables that cover a range of screening masses."""
    physics = plan.config.physics
    base = float(plan.screening_masses(np.zeros(1))[0])
    first = math.floor(math.log(least_mass / base, _MASS_RATIO) + 1e-9)
    last = math.ceil(math.log(greatest_mass / base, _MASS_RATIO) - 1e-9)
    masses = [base * _MASS_RATIO**node for node in range(first, last + 1)]
    arguments = physics.quark_cutoff, model_of(physics.amplitudes), max(len(plan.species), 2)
    with _making:
        pairs = _pair_means() if physics.two_body == "pqcd" else np.zeros((2, 2))
        triples = [_triple_logs(mass, *arguments, team) for mass in masses if physics.three_body]
    logs = np.array(triples) if triples else np.zeros((1,) * 5)
    return Integrals(pairs, logs, _S_NODES, masses[0], _MASS_RATIO)
