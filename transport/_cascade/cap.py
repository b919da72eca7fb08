"""Choose the three-body weight that is always accepted: as low as the lost rate allows."""

import numpy as np

from .._loops.collisions import WEIGHT_EDGES
from .._quarkamp import Floats

#: The share of the three-body rate that may lie above the cap.
_LOSS = 0.002
#: What typical matter needs. It holds only until the first trials have been seen.
FIRST_CAP = 12.0
#: Few trials miss the rare large weights: with this many the cap is doubled, and less with more.
_FEW_TRIALS = 2000
#: Older trials fade after this many more.
_MEMORY = 500_000
#: One freak weight must not slow many steps, so weights count as this many caps at most.
_OUTLIER = 8.0


def updated_cap(cap: float, history: Floats, new: Floats) -> float:
    """Add a step's histogram of weights (count and sum by bin) to `history`; return the cap."""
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
    return needed * (1 + _FEW_TRIALS / float(counts[0]))
