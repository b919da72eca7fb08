"""Lay the cells of one step over the matter."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._loops.cells import Buckets, Cells
from .._loops.directions import DirectionCells
from .._loops.kd_tree import KdTree
from .._loops.occupation import Occupation
from .._loops.partons import Partons
from .._planning.plan import Plan
from .._planning.resolution import (
    MOST_CELLS,
    MOST_CELLS_PER_PARTON,
    NEIGHBOUR_CELLS_PER_PARTON,
    automatic_occupancy,
    cell_edges,
)
from .._quarkamp import Floats
from .._team import Team
from .regions import Regions, copies_together

#: The least edge of a neighbour grid's cells, in mean distances between partons.
_NEIGHBOUR_EDGE = 1.5
#: The empty cells that keep the two ends of a neighbour grid apart.
_MARGIN = 5
#: In a cell of directions. A region has between these numbers of bands, and of sectors in each.
_PARTONS_PER_DIRECTION, _SIDES = 16, (4, 128)


class CellGrid(NamedTuple):
    corner: list[float]
    edges: list[float]
    #: The cells along each axis, after which the grid repeats.
    shape: list[int]


class Sorting(NamedTuple):
    buckets: Buckets
    #: Of one cell in each region, in fm^3.
    volumes: Floats
    #: How many others a parton has in its cell.
    occupancy: float
    #: The mean edge of a typical parton's cell, in fm.
    edge: float
    #: How many partons lie so close that their rate is held.
    too_dense: float = 0


def _limited(shape: list[float], most: float) -> list[int]:
    """Fewer cells are taken along the longest axes until there are `most` in all."""
    counts = [int(min(max(n, 1), most)) for n in shape]
    while math.prod(counts) > most:
        counts[counts.index(max(counts))] = max(counts) * 9 // 10
    return counts


def _grid(corner: Floats, size: list[float], shape: list[int]) -> CellGrid:
    edges = [length / n for length, n in zip(size, shape, strict=True)]
    return CellGrid(corner.tolist(), edges, shape)


def _one_grid(plan: Plan, regions: Regions) -> CellGrid:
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


def _leaf_shapes(plan: Plan, nodes: NDArray[Any]) -> Floats:
    """Return each leaf's cells along the axes, so that matter changes equally across each edge."""
    numerics, counts = plan.config.numerics, nodes["end"] - nodes["start"]
    weights, axes = np.sqrt(nodes["changes"]), plan.geometry.cut_axes
    weights[:, :2] *= plan.geometry.transverse_refinement
    totals = counts * (1 + np.maximum(nodes["crowding"], 0)) / automatic_occupancy(plan)
    if numerics.cell_size != "auto":
        across = nodes["edges"][:, :2] / numerics.cell_size
        along = weights[:, 2] * np.sqrt(across.prod(axis=1) / weights[:, :2].prod(axis=1))
        weights = np.column_stack([across, along])
        totals = weights[:, :axes].prod(axis=1)
    totals = np.minimum(totals / numerics.cell_size_factor**axes, MOST_CELLS_PER_PARTON * counts)
    shapes = np.ones_like(weights)
    shapes[:, :axes] = _share_out(weights[:, :axes], totals)
    return shapes


def _cells_of_leaves(plan: Plan, regions: Regions, tree: KdTree, buckets: int) -> Sorting:
    """A leaf that is too dense is one cell, and counts as larger than it is."""
    nodes = tree.leaves()
    counts, shapes = nodes["end"] - nodes["start"], _leaf_shapes(plan, nodes)
    least_volumes = counts / (plan.greatest_density * plan.subdivision)
    too_dense = regions.volumes < least_volumes
    shapes[too_dense] = 1
    tree.lay_grids(shapes, buckets)
    boxes = np.maximum(nodes["edges"].prod(axis=1) * regions.stretch, regions.least_volumes)
    leaf_volumes = np.maximum(boxes, least_volumes)
    volumes = leaf_volumes / shapes.prod(axis=1)
    densities = counts / np.maximum(regions.volumes, least_volumes)
    occupancy = float(np.average(densities * volumes, weights=counts))
    axes = plan.geometry.cut_axes
    edges = (volumes / regions.stretch ** (3 - axes)) ** (1 / axes)
    # The large cells of the thin edge, where nothing collides, must not count.
    edge = float(np.average(edges, weights=counts * densities))
    return Sorting(tree, volumes, occupancy, edge, counts[too_dense].sum())


def sort_into_cells(
    plan: Plan, partons: Partons, regions: Regions, team: Team, buckets: int
) -> Sorting:
    """Return the cells of the stochastic criterion. Their buckets are still to be ordered."""
    if regions.tree is not None:
        return _cells_of_leaves(plan, regions, regions.tree, buckets)
    grid = _one_grid(plan, regions)
    cells = Cells(partons, *grid, buckets)
    cells.distribute(team.run)
    volume = math.prod(grid.edges) * regions.stretch
    volumes = np.full(len(regions.volumes), volume)
    return Sorting(cells, volumes, volume * regions.scales.density, volume ** (1 / 3))


def sort_by_direction(
    plan: Plan, partons: Partons, occupation: Occupation, shifts: Floats, team: Team, buckets: int
) -> DirectionCells:
    """Return the cells of 1<->2. The copies of a listed parton have one direction between them."""
    directions = occupation.gluon_occupations()[0] / copies_together(plan, partons)
    sides = np.clip(np.sqrt(directions / _PARTONS_PER_DIRECTION), *_SIDES)
    sides = np.maximum(np.rint(sides / plan.config.numerics.direction_cell_factor), 1)
    cells = DirectionCells(occupation, sides.astype(int), shifts, buckets)
    cells.distribute(team.run)
    return cells


def neighbour_grid(plan: Plan, regions: Regions, reach: float) -> CellGrid:
    """Return cells at least `reach` wide, so that a pair's search covers adjacent cells only.

    Distant partons may share a cell, since the grid repeats; their true distance keeps them apart.
    """
    edge = max(reach, _NEIGHBOUR_EDGE / regions.scales.density ** (1 / 3))
    if plan.geometry.closed:
        size = list(plan.geometry.periods)
        most = MOST_CELLS_PER_PARTON * regions.scales.partons
        return _grid(np.zeros(3), size, _limited([length // edge for length in size], most))
    most = NEIGHBOUR_CELLS_PER_PARTON * regions.scales.partons
    shape = _limited(list(regions.size // edge + _MARGIN), most)
    return CellGrid(regions.corner.tolist(), [edge, edge, edge], shape)
