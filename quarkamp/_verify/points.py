"""Random points on which rounding is small, so that a tight tolerance never fails by chance."""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np

from quarkamp._inputs import Floats
from quarkamp._kinematics import directions, dot, flat_decay, flat_points, massless


def _virtualities(points: Floats, incoming: int) -> Floats:
    """Return |q^2| / s for all pairs of legs, and last for the nine inner lines."""
    legs = points.shape[1]
    total = points[:, :incoming].sum(axis=1)
    squares = [2 * dot(points[:, a], points[:, b]) for a, b in combinations(range(legs), 2)]
    if legs == 6:
        inner = (total - points[:, k] - points[:, o] for k, o in product(range(3), range(3, 6)))
        squares += [dot(r, r) for r in inner]
    return np.abs(squares).T / dot(total, total)[:, None]


def _enough(draw: Callable[[int], Floats], count: int) -> Floats:
    found = draw(count)
    while len(found) < count:
        found = np.concatenate([found, draw(max(count, 100))])
    return found[:count]


def ordinary_points(
    generator: np.random.Generator, count: int, incoming: int, outgoing: int | None = None
) -> Floats:
    def draw(size: int) -> Floats:
        points = flat_points(generator, size, incoming, outgoing)
        return points[_virtualities(points, incoming).min(axis=1) > 1e-3]

    return _enough(draw, count)


def pole_points(generator: np.random.Generator, count: int) -> Floats:
    """Return two collisions in a row: 1 + 2 -> 4 + r, then r + 3 -> 5 + 6, with r on shell."""

    def draw(size: int) -> Floats:
        first = flat_points(generator, size, 2)
        third = massless(generator.uniform(0.5, 2, (size, 1)) * directions(generator, size))
        last = flat_decay(generator, first[:, 3] + third, 2)
        points = np.concatenate([first[:, :2], third[:, None], first[:, 2:3], last], axis=1)
        return points[np.sort(_virtualities(points, 3), axis=1)[:, 1] > 5e-3]

    return _enough(draw, count)


def off_pole(points: Floats, shift: float) -> Floats:
    """Scale p4 by 1 + shift, and let p5 and p6 take up the change."""
    moved = points.copy()
    moved[:, 3] *= 1 + shift
    rest = moved[:, :3].sum(axis=1) - moved[:, 3]
    moved[:, 4] *= (dot(rest, rest) / (2 * dot(rest, moved[:, 4])))[:, None]
    moved[:, 5] = massless((rest - moved[:, 4])[:, 1:])
    return moved
