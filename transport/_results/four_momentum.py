"""Give a smoothed event the four-momentum of its partons again.

Smoothing in eta keeps each momentum in the frame of its own eta, so boost-invariant matter stays as
it is. But it moves the two ends of the event outwards, where they gain energy in the laboratory. So
each cell is weighted by exp(-m . n), with n its four-momentum over its local energy. Of all
weights that restore the sum these are the nearest to 1, in relative entropy. They act at the ends.
"""

import numpy as np

from .._quarkamp import Floats

_ROUNDS, _TOLERANCE = 60, 1e-10


def conserving_weights(tensors: Floats, eta: Floats, wanted: Floats) -> Floats:
    """`tensors` has the axes eta, x and y, in units in which its sum is a four-momentum."""
    local, filled = tensors[..., 0, :], tensors[..., 0, 0] > 0
    rapidity = np.broadcast_to(eta[:, None, None], filled.shape)[filled]
    energy, x, y, z = local[filled].T
    cosh, sinh = np.cosh(rapidity), np.sinh(rapidity)
    n = np.array([energy * cosh + z * sinh, x, y, energy * sinh + z * cosh]) / energy
    found, multipliers = np.ones(filled.shape), np.zeros(4)
    for _ in range(_ROUNDS):
        weights = np.exp(-multipliers @ n)
        excess = n @ (weights * energy) - wanted
        if abs(excess).max() < _TOLERANCE * wanted[0]:
            found[filled] = weights
            return found
        step = np.linalg.lstsq((n * weights * energy) @ n.T, excess, rcond=None)[0]
        # Newton's method, with no weight growing more than e times in a round.
        multipliers += step / max(1, (-step @ n).max())
    # One parton, or a few that fly together, leave no freedom. Then the energy alone is restored.
    return found * wanted[0] / (n[0] @ energy)
