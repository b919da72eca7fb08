"""The automatic cell size and time step. docs/validation.md shows that they are converged."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._config.schema import Numerics
from .._quarkamp import Floats
from .plan import Plan
from .regions import Regions, Scales

#: Partons in a cell of a uniform box, which loses nothing by large cells.
_UNIFORM_OCCUPANCY = 128.0
_RADIATING_OCCUPANCY = 512.0
#: In uneven matter. With fewer, a soft gluon waits too long for partners that can absorb it.
_LEAST_RADIATING_OCCUPANCY = 10.0
MOST_CELLS = 10**9
#: Nothing would collide in still finer cells, of a list, and they would fill the memory.
_MOST_CELLS_PER_PARTON = 64
#: In open space, for the geometric criterion.
NEIGHBOUR_CELLS_PER_PARTON = 8
#: Their least edge, in mean distances between partons.
_NEIGHBOUR_EDGE = 1.5
#: The empty cells that keep the two ends of a neighbour grid apart.
_MARGIN = 5

#: Collisions per parton and step. A cell's collisions are exact within a step, so in a uniform box
#: the step only renews the partners. The geometric criterion allows one at most.
_UNIFORM_COLLISIONS = 0.5
#: Expansion and collisions take turns, with an error in P_T - P_L of about its square over 12.
_EXPANDING_COLLISIONS = 0.2
_STOCHASTIC_COLLISIONS = 0.1
#: In a small cell, a gluon is too often absorbed by its own parents within the step.
_RADIATING_COLLISIONS = 0.04
#: Most of these are soft, and change little.
_QUANTUM_COLLISIONS = 0.2
_GEOMETRIC_COLLISIONS = 0.01
#: The step in units of the thickness of uneven matter.
_EXPANSION_STEP = 0.25
#: The step in units of tau.
_PROPER_TIME_STEP = 0.08
#: The geometric three-body rule saturates, so its rate cannot set the step (fm/c).
_HARD_SPHERE_STEP = 0.02


class CellGrid(NamedTuple):
    corner: list[float]
    edges: list[float]
    #: The cells along each axis, after which the grid repeats.
    shape: list[int]


def automatic_occupancy(plan: Plan) -> float:
    inelastic = plan.config.physics.inelastic
    if plan.uniform:
        return _RADIATING_OCCUPANCY if inelastic else _UNIFORM_OCCUPANCY
    return max(plan.geometry.cell_partons, _LEAST_RADIATING_OCCUPANCY if inelastic else 0)


def _limited(shape: list[float], most: float) -> list[int]:
    """Fewer cells are taken along the longest axes until there are `most` in all."""
    counts = [int(min(max(n, 1), most)) for n in shape]
    while math.prod(counts) > most:
        counts[counts.index(max(counts))] = max(counts) * 9 // 10
    return counts


def _grid(corner: Floats, size: list[float], shape: list[int]) -> CellGrid:
    edges = [length / n for length, n in zip(size, shape, strict=True)]
    return CellGrid(corner.tolist(), edges, shape)


def cell_edges(plan: Plan, density: float) -> list[float]:
    """Return them in fm for built-in matter, with `density` test partons per fm^3."""
    numerics = plan.config.numerics
    flatness = plan.geometry.cell_flatness
    edge = numerics.cell_size
    if edge == "auto":
        edge = (automatic_occupancy(plan) / density / flatness) ** (1 / 3)
    edge *= numerics.cell_size_factor
    return [edge, edge, edge * flatness]


def stochastic_grid(plan: Plan, regions: Regions) -> CellGrid:
    size, edges = regions.size.tolist(), cell_edges(plan, regions.scales.density * regions.stretch)
    shape = [length / edge + 0.5 for length, edge in zip(size, edges, strict=True)]
    return _grid(regions.corner, size, _limited(shape, MOST_CELLS))


def _share_out(weights: Floats, totals: Floats) -> Floats:
    """Return whole numbers in proportion to each row of weights, with about that product."""
    rows, order = np.arange(len(weights)), np.argsort(weights, axis=1)
    shapes, weights_left = np.ones_like(weights), weights.prod(axis=1)
    # The least weight is rounded first, and the others make up for it.
    for axes, axes_left in zip(order.T, range(weights.shape[1], 0, -1), strict=True):
        weight = weights[rows, axes]
        exact = weight * (totals / weights_left) ** (1 / axes_left)
        shapes[rows, axes] = np.maximum(np.rint(exact), 1)
        totals, weights_left = totals / shapes[rows, axes], weights_left / weight
    return shapes


def block_shapes(plan: Plan, nodes: NDArray[Any]) -> Floats:
    """Return each block's cells along the axes, so that matter changes equally across each edge."""
    numerics, counts = plan.config.numerics, nodes["end"] - nodes["start"]
    weights, axes = np.sqrt(nodes["changes"]), plan.geometry.cut_axes
    weights[:, :2] *= plan.geometry.transverse_refinement
    totals = counts * (1 + np.maximum(nodes["crowding"], 0)) / automatic_occupancy(plan)
    if numerics.cell_size != "auto":
        across = nodes["edges"][:, :2] / numerics.cell_size
        along = weights[:, 2] * np.sqrt(across.prod(axis=1) / weights[:, :2].prod(axis=1))
        weights = np.column_stack([across, along])
        totals = weights[:, :axes].prod(axis=1)
    totals = np.minimum(totals / numerics.cell_size_factor**axes, _MOST_CELLS_PER_PARTON * counts)
    shapes = np.ones_like(weights)
    shapes[:, :axes] = _share_out(weights[:, :axes], totals)
    return shapes


def block_cells(plan: Plan) -> float:
    """Estimate the cells of all blocks. A chosen size may ask for as many as they can have."""
    numerics, per_parton = plan.config.numerics, float(_MOST_CELLS_PER_PARTON)
    if numerics.cell_size == "auto":
        per_parton = min(per_parton, 2 / automatic_occupancy(plan) / numerics.cell_size_factor**3)
    return per_parton * plan.most_partons


def neighbour_grid(plan: Plan, regions: Regions, reach: float) -> CellGrid:
    """Return cells at least `reach` wide, so that a pair's search covers adjacent cells only.

    Distant partons may share a cell, since the grid repeats; their true distance keeps them apart.
    """
    edge = max(reach, _NEIGHBOUR_EDGE / regions.scales.density ** (1 / 3))
    if plan.geometry.closed:
        size = list(plan.geometry.periods)
        most = _MOST_CELLS_PER_PARTON * regions.scales.partons
        return _grid(np.zeros(3), size, _limited([length // edge for length in size], most))
    most = NEIGHBOUR_CELLS_PER_PARTON * regions.scales.partons
    shape = _limited(list(regions.size // edge + _MARGIN), most)
    return CellGrid(regions.corner.tolist(), [edge, edge, edge], shape)


def automatic_step(plan: Plan, scales: Scales, rate: float, time: float) -> float:
    """Return the longest step in fm/c, given the collisions per parton and fm/c."""
    free_time = 1 / rate if rate > 0 else math.inf
    if plan.config.numerics.criterion == "stochastic":
        physics = plan.config.physics
        exact = plan.uniform and not (plan.pauli or physics.inelastic)
        step = (_UNIFORM_COLLISIONS if exact else _STOCHASTIC_COLLISIONS) * free_time
        if physics.inelastic and not plan.uniform:
            step = _RADIATING_COLLISIONS * free_time
        if plan.bose:
            step = _QUANTUM_COLLISIONS * free_time
    elif plan.config.physics.three_body:
        step = _HARD_SPHERE_STEP
    else:
        step = min(_GEOMETRIC_COLLISIONS * free_time, scales.density ** (-1 / 3))
    if plan.geometry.proper_time:
        step = min(step, _PROPER_TIME_STEP * time, _EXPANDING_COLLISIONS * free_time)
    return min(step, _EXPANSION_STEP * scales.thickness)


def chosen_step(numerics: Numerics, automatic: float) -> float:
    step = automatic if numerics.time_step == "auto" else numerics.time_step
    return step * numerics.time_step_factor
