"""The automatic cell size and time step. docs/validation.md shows that they are converged."""

import math
from typing import NamedTuple

import numpy as np

from .._quarkamp import Floats
from .plan import Plan

#: Partons in a cell. A uniform box loses nothing by large cells; open matter has gradients, but
#: with very few in a cell the same partons meet again and again, which lowers the rate.
_UNIFORM_OCCUPANCY = 128.0
_LISTED_BOX_OCCUPANCY = 16.0
_OPEN_OCCUPANCY = 20.0
#: The cylinder's cells keep the shape of the initial cylinder, to this power. Flight along z sorts
#: the partons by velocity on the scale of its initial length, however long it grows.
_SHAPE_POWER = 0.6
#: A file's cells follow its present shape, and are this much finer along z.
_Z_REFINEMENT = 2.0
#: The grid ends this many standard deviations from the centre, so that strays cannot stretch it.
_GRID_REACH = 5.0
_LEAST_SPREAD = 0.01  # fm

#: Collisions per parton and step. A cell's collisions are exact within a step, so in a uniform box
#: the step only renews the partners. The geometric criterion allows one at most.
_UNIFORM_COLLISIONS = 0.5
_STOCHASTIC_COLLISIONS = 0.1
_GEOMETRIC_COLLISIONS = 0.01
#: The step in units of the smallest standard deviation of open matter.
_EXPANSION_STEP = 0.25
#: The geometric three-body rule saturates, so its rate cannot set the step (fm/c).
_HARD_SPHERE_STEP = 0.02


class Extent(NamedTuple):
    """Where the formed partons are: each field holds x, y and z in fm."""

    centre: Floats
    spread: Floats
    low: Floats
    high: Floats

    @staticmethod
    def of_box(length: float) -> "Extent":
        return Extent(*(np.full(3, x * length) for x in (0.5, 12**-0.5, 0.0, 1.0)))

    @staticmethod
    def of_open(centre: Floats, spread: Floats, least: Floats, greatest: Floats) -> "Extent":
        spread = np.maximum(spread, _LEAST_SPREAD)
        low = np.clip(least, centre - _GRID_REACH * spread, centre - spread)
        high = np.clip(greatest, centre + spread, centre + _GRID_REACH * spread)
        return Extent(centre, spread, low, high)

    def spacing(self, partons: int) -> float:
        """Return the distance between neighbours, for a uniform block of this spread."""
        return math.sqrt(12) * (math.prod(self.spread.tolist()) / partons) ** (1 / 3)


#: The low corner, the edges of a cell, and the number of cells along each axis.
Grid = tuple[list[float], list[float], list[int]]


def _grid(extent: Extent, shape: Floats, most_cells: float) -> Grid:
    shape = np.maximum(shape, 1)
    while shape.prod() > most_cells:
        shape = np.maximum(np.floor(0.9 * shape), 1)
    edges = (extent.high - extent.low) / shape
    return extent.low.tolist(), edges.tolist(), [int(n) for n in shape]


def stochastic_shape(plan: Plan, extent: Extent, partons: int) -> Floats:
    """Return the number of cells along each axis."""
    numerics = plan.config.numerics
    if plan.box_length:
        occupancy = _UNIFORM_OCCUPANCY if plan.uniform else _LISTED_BOX_OCCUPANCY
        edges = np.full(3, plan.box_length * min(occupancy / partons, 1) ** (1 / 3))
    else:
        system, edges = plan.config.system, extent.spread / [1, 1, _Z_REFINEMENT]
        if plan.config.initial.distribution != "file":
            edges = np.array([1, 1, (system.half_length / system.radius) ** _SHAPE_POWER])
        edges = edges * extent.spacing(partons) * (_OPEN_OCCUPANCY / edges.prod()) ** (1 / 3)
    if numerics.cell_size != "auto":
        edges = edges * (numerics.cell_size / edges[:2].max())
    return np.maximum(np.rint((extent.high - extent.low) / edges / numerics.cell_size_factor), 1)


def stochastic_grid(plan: Plan, extent: Extent, partons: int, most_cells: int) -> Grid:
    return _grid(extent, stochastic_shape(plan, extent, partons), most_cells)


def neighbour_grid(extent: Extent, partons: int, reach: float) -> Grid:
    """Return cells at least `reach` wide, so that a pair's search covers adjacent cells only."""
    edge = max(reach, 1.5 * extent.spacing(partons))
    return _grid(extent, np.floor((extent.high - extent.low) / edge), 8 * partons)


def time_step(plan: Plan, extent: Extent, partons: int, rate: float) -> float:
    """Return the longest step in fm/c, given the collisions per parton and fm/c."""
    numerics = plan.config.numerics
    if numerics.time_step != "auto":
        return numerics.time_step * numerics.time_step_factor
    free_time = 1 / rate if rate > 0 else math.inf
    if numerics.criterion == "stochastic":
        exact = plan.uniform and not plan.config.physics.pauli_blocking
        step = (_UNIFORM_COLLISIONS if exact else _STOCHASTIC_COLLISIONS) * free_time
    elif plan.config.physics.three_body:
        step = _HARD_SPHERE_STEP
    else:
        step = min(_GEOMETRIC_COLLISIONS * free_time, extent.spacing(partons))
    if not plan.uniform:
        step = min(step, _EXPANSION_STEP * float(extent.spread.min()))
    return step * numerics.time_step_factor
