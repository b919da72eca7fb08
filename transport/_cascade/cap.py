"""Choose each family's weight that is always accepted: as low as the lost rate allows."""

from collections.abc import Iterable

import numpy as np

from .._loops.routes import Routes
from .._loops.weights import least_cap, remember
from .._quarkamp import Floats
from .routes import FAMILIES, FAMILY_NAMES, TRIPLE_FAMILIES

#: The share of a family's rate that may lie above the cap.
_LOSS = 0.002
#: Few trials miss the rare large weights: with this many the cap is doubled, and less with more.
_FEW_TRIALS = 2000
#: Older trials fade after this many more.
_MEMORY = 100_000
#: One freak weight must not slow many steps, so weights count as this many caps at most.
_OUTLIER = 8.0
_GLUON_FACTORS = np.geomspace(0.5, 8, 25)
#: The place of a bin's count on the last axis of a histogram of weights.
COUNT = 0


def first_caps() -> Floats:
    return np.array(list(FAMILIES.values()))


def update_caps(caps: Floats, histories: Floats, new: Floats, families: Iterable[int]) -> None:
    """Add a step's histograms of weights to the families' histories."""
    for family in families:
        trials = remember(histories[family], new[family], _MEMORY, _OUTLIER * caps[family])
        if not trials:
            continue
        needed = least_cap(histories[family], _LOSS)
        if trials < _FEW_TRIALS:
            caps[family] = max(2 * needed, FAMILIES[FAMILY_NAMES[family]])
        else:
            caps[family] = needed * (1 + _FEW_TRIALS / trials)


def _cheapest_bound(needed: Floats, gluons: Floats, trials: Floats) -> tuple[float, float]:
    """Return c and w with c w^gluons above all that is needed, for the fewest candidates."""
    excess = _GLUON_FACTORS[:, None] ** gluons / needed
    bases = 1 / excess.min(axis=1)
    best = np.argmin(bases * (excess @ (1 + trials)))
    return bases[best], _GLUON_FACTORS[best]


def triple_pace(caps: Floats, histories: Floats, routes: Routes) -> dict[str, float]:
    """Return what the loops know as a Pace. Without gluons, all but its base is zero."""
    present = [n for n in sorted(routes.families) if FAMILY_NAMES[n] in TRIPLE_FAMILIES]
    gluons = np.array([FAMILY_NAMES[n].count("g") for n in present])
    if not gluons.any():
        base = max(caps[present], default=1.0)
        return {"base": base, "gluon": 0, "absorbing_base": 0, "absorbing_gluon": 0}
    trials, can_absorb = histories[present, :, COUNT].sum(axis=1), gluons > 0
    absorbing = caps[present] * np.array(routes.absorption)[present]
    base, gluon = _cheapest_bound(caps[present], gluons, trials)
    absorbing_base, absorbing_gluon = _cheapest_bound(
        absorbing[can_absorb], gluons[can_absorb] - 1, trials[can_absorb]
    )
    return {
        "base": base,
        "gluon": gluon,
        "absorbing_base": absorbing_base,
        "absorbing_gluon": absorbing_gluon,
    }
