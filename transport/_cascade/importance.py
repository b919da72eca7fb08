"""How the sampling follows Bose's factors. These constants change the speed, never the result."""

import numpy as np

from .._loops.occupation import Occupation
from .._quarkamp import Floats

#: The mean of 1 + f in a Bose gas.
_BOSE_FACTOR = 1.37
#: The greatest weights in a glasma grow as this power of its own mean of 1 + f, up to a limit.
_POWER, _MOST_CROWDING = 3, 40
#: The same power for AMY's 2->2, whose weights are linear in f.
_LINEAR_POWER = 1.5
#: In units of the crowding. Smaller Bose factors play Russian roulette, which spares amplitudes
#: and adds noise to the weights.
_ROULETTE = 0.5


def region_importance(occupation: Occupation, *, linear: bool) -> tuple[Floats, Floats]:
    """Return each region's importance weight, and the Bose factor below which trials are thinned.

    Candidates come more often in a crowded region, and weigh less. Otherwise the few partons at an
    overfull edge would set the maximum weights for all.
    """
    counts, sums = occupation.gluon_occupations()
    factors = (1 + sums / np.maximum(counts, 1)) / _BOSE_FACTOR
    crowding = np.minimum(
        np.maximum(factors, 1) ** (_LINEAR_POWER if linear else _POWER), _MOST_CROWDING
    )
    usual = np.exp(counts @ np.log(crowding) / counts.sum())
    return crowding / usual, _ROULETTE * crowding
