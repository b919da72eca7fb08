"""Choose each family's maximum weight w_max: as low as the lost rate allows."""

from collections.abc import Iterable

import numpy as np

from .._loops.weights import least_maximum, remember
from .._planning.processes import FAMILIES, FAMILY_NAMES, TRIPLE_FAMILIES
from .._quarkamp import Floats
from .routes import Network

#: The share of a family's rate that may lie above the maximum weight.
_LOSS = 0.002
#: Few trials miss the rare large weights: with this many w_max is doubled, and less with more.
_FEW_TRIALS = 2000
#: Older trials fade after this many more.
_MEMORY = 100_000
#: One freak weight must not slow many steps, so weights count as this many w_max at most.
_OUTLIER = 8.0
_GLUON_FACTORS = np.geomspace(0.5, 8, 25)
#: The place of a bin's count on the last axis of a histogram of weights.
COUNT = 0


def first_maximum_weights() -> Floats:
    return np.array(list(FAMILIES.values()))


def update_maximum_weights(
    maxima: Floats, histories: Floats, new: Floats, families: Iterable[int]
) -> None:
    """Add a step's histograms of weights to the families' histories."""
    for family in families:
        trials = remember(histories[family], new[family], _MEMORY, _OUTLIER * maxima[family])
        if not trials:
            continue
        needed = least_maximum(histories[family], _LOSS)
        if trials < _FEW_TRIALS:
            maxima[family] = max(2 * needed, FAMILIES[FAMILY_NAMES[family]])
        else:
            maxima[family] = needed * (1 + _FEW_TRIALS / trials)


def _cheapest_bound(needed: Floats, gluons: Floats, trials: Floats) -> tuple[float, float]:
    """Return c and w with c w^gluons above all that is needed, for the fewest candidates."""
    excess = _GLUON_FACTORS[:, None] ** gluons / needed
    bases = 1 / excess.min(axis=1)
    best = np.argmin(bases * (excess @ (1 + trials)))
    return bases[best], _GLUON_FACTORS[best]


def triple_bounds(
    maxima: Floats, histories: Floats, network: Network
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return c and w for the ladders and for the absorption of 3->3. Without gluons, w is zero."""
    present = [n for n in network.learnt if FAMILY_NAMES[n] in TRIPLE_FAMILIES]
    gluons = np.array([FAMILY_NAMES[n].count("g") for n in present])
    if not gluons.any():
        return (maxima[present].max(), 0), (0, 0)
    trials, can_absorb = histories[present, :, COUNT].sum(axis=1), gluons > 0
    absorbing = maxima[present] * network.absorption[present]
    return (
        _cheapest_bound(maxima[present], gluons, trials),
        _cheapest_bound(absorbing[can_absorb], gluons[can_absorb] - 1, trials[can_absorb]),
    )
