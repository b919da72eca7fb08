"""Choose each family's weight that is always accepted: as low as the lost rate allows."""

import numpy as np

from .._loops.collisions import WEIGHT_EDGES
from .._loops.routes import Routes
from .._quarkamp import Floats
from .routes import FAMILIES, TRIPLE_FAMILIES

#: The share of a family's rate that may lie above the cap.
_LOSS = 0.002
#: Few trials miss the rare large weights: with this many the cap is doubled, and less with more.
_FEW_TRIALS = 2000
#: Older trials fade after this many more.
_MEMORY = 100_000
#: One freak weight must not slow many steps, so weights count as this many caps at most.
_OUTLIER = 8.0
_GLUON_FACTORS = np.geomspace(0.5, 8, 25)


def first_caps() -> Floats:
    return np.array(list(FAMILIES.values()))


def _updated_cap(cap: float, first: float, history: Floats, new: Floats) -> float:
    history *= _MEMORY / (_MEMORY + new[:, 0].sum())
    history[:, 0] += new[:, 0]
    history[:, 1] += np.minimum(new[:, 1], new[:, 0] * _OUTLIER * cap)
    counts, sums = history[::-1].cumsum(axis=0)[::-1].T
    if not sums[0] > 0:
        return cap
    loss = np.maximum(sums - counts * WEIGHT_EDGES, 0) / sums[0]
    enough = max(int(np.argmax(loss <= _LOSS)), 1) if loss[-1] <= _LOSS else len(loss) - 1
    pair = [enough, enough - 1]
    needed = float(np.interp(_LOSS, loss[pair], WEIGHT_EDGES[pair]))
    if counts[0] < _FEW_TRIALS:
        return max(2 * needed, first)
    return needed * (1 + _FEW_TRIALS / float(counts[0]))


def update_caps(caps: Floats, histories: Floats, new: Floats) -> None:
    """Add a step's histograms of weights (count and sum by bin) to the families' histories."""
    for n, (first, histogram) in enumerate(zip(FAMILIES.values(), new, strict=False)):
        if histogram.any():
            caps[n] = _updated_cap(caps[n], first, histories[n], histogram)


def _cheapest_bound(needed: Floats, gluons: Floats, trials: Floats) -> tuple[float, float]:
    """Return c and w with c w^gluons above all that is needed, for the fewest candidates."""
    excess = _GLUON_FACTORS[:, None] ** gluons / needed
    bases = 1 / excess.min(axis=1)
    best = np.argmin(bases * (excess @ (1 + trials)))
    return bases[best], _GLUON_FACTORS[best]


def triple_pace(caps: Floats, histories: Floats, routes: Routes) -> tuple[float, ...]:
    """Return the base and the gluon's factor of the bound on ladders, then on absorption."""
    chosen = [
        n for n, name in enumerate(FAMILIES) if n in routes.families and name in TRIPLE_FAMILIES
    ]
    counts = [list(FAMILIES)[n].count("g") for n in chosen]
    if not any(counts):
        return max((caps[n] for n in chosen), default=1.0), 0.0, 0.0, 0.0
    gluons = np.array(counts)
    trials, some = histories[chosen, :, 0].sum(axis=1), gluons > 0
    absorbing = (caps * routes.absorption[: len(caps)])[chosen]
    return (
        *_cheapest_bound(caps[chosen], gluons, trials),
        *_cheapest_bound(absorbing[some], gluons[some] - 1, trials[some]),
    )
