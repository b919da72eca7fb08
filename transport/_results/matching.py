"""Landau matching: from T^mu nu to the energy density, the flow and the shear stress.

Indices are upper ones, along orthonormal axes. The last two axes of a tensor are its indices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._quarkamp import Floats

_METRIC = np.array([1.0, -1.0, -1.0, -1.0])
_AT_REST = np.diag([1, 1 / 3, 1 / 3, 1 / 3])
_ROUNDS = 48
#: A cell with a larger Lorentz factor holds about one parton, which has no rest frame.
_GREATEST_GAMMA = 10.0
#: The share of a cell's energy that is put at rest: to keep the iteration finite, and in such
#: cells.
_TRACE, _BALLAST = 1e-9, 1e-3


class Matched(NamedTuple):
    energy_density: Floats
    velocity: Floats
    shear: Floats
    #: The cells that were given some energy at rest.
    slowed: NDArray[np.bool_]


def _velocity(tensors: Floats) -> tuple[Floats, Floats]:
    """Solve T u = e u as _loops/landau.pxd does, for tensors with T^00 = 1. Return e and u."""
    # With the cells on the last axis, each product is one pass through memory.
    mixed = np.ascontiguousarray((tensors * _METRIC).transpose(1, 2, 0))
    u = np.repeat([[1.0], [0], [0], [0]], len(tensors), axis=1)
    for _ in range(_ROUNDS):
        image = np.einsum("ijc,jc->ic", mixed, u)
        energy = _METRIC @ (image * u)
        image += energy / 3 * u
        u = image / np.sqrt(_METRIC @ (image * image))
    return energy, u.T


def match(tensors: Floats, least: float) -> Matched:
    """Cells with no more than `least` of T^00 are vacuum."""
    shape, filled = tensors.shape[:-2], tensors[..., 0, 0] > least
    scale = tensors[filled][:, 0, 0]
    unit = (1 - _TRACE) * tensors[filled] / scale[:, None, None] + _TRACE * _AT_REST
    energy, u = _velocity(unit)
    fast = ~(u[:, 0] < _GREATEST_GAMMA)
    unit[fast] += _BALLAST * (_AT_REST - unit[fast])
    energy[fast], u[fast] = _velocity(unit[fast])
    ideal = (4 * u[:, :, None] * u[:, None] - np.diag(_METRIC)) * energy[:, None, None] / 3

    found = Matched(np.zeros(shape), np.zeros((*shape, 4)), np.zeros_like(tensors), filled.copy())
    found.velocity[..., 0] = 1
    found.energy_density[filled], found.velocity[filled] = scale * energy, u
    found.shear[filled], found.slowed[filled] = scale[:, None, None] * (unit - ideal), fast
    return found
