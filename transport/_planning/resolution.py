"""The automatic cell size and time step. docs/validation.md shows that they are converged."""

import math
from typing import NamedTuple

from .._config.schema import Numerics
from .plan import Plan

#: Partons in a cell of a uniform box, which loses nothing by large cells.
_UNIFORM_OCCUPANCY = 128.0
_RADIATING_OCCUPANCY = 512.0
MOST_CELLS = 10**9
#: Nothing would collide in still finer cells, of a list, and they would fill the memory.
MOST_CELLS_PER_PARTON = 64
#: In open space, for the geometric criterion.
NEIGHBOUR_CELLS_PER_PARTON = 8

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
#: The same with 1<->2, whose products need no short steps to keep them apart.
_AMY_PROPER_TIME_STEP = 0.16
#: The geometric three-body rule saturates, so its rate cannot set the step (fm/c).
_HARD_SPHERE_STEP = 0.02


class Scales(NamedTuple):
    """What the typical parton has around it. Strays and distant lumps do not change it."""

    #: The least standard deviation, along any axis, of the matter that it is part of, in fm.
    thickness: float
    #: Test partons per fm^3.
    density: float
    #: How many partons had formed.
    partons: float


def automatic_occupancy(plan: Plan) -> float:
    inelastic = plan.config.physics.two_to_three
    if plan.uniform:
        return _RADIATING_OCCUPANCY if inelastic else _UNIFORM_OCCUPANCY
    return plan.geometry.partons_in_cell


def cell_edges(plan: Plan, density: float) -> list[float]:
    """Return them in fm for built-in matter, with `density` test partons per fm^3."""
    numerics = plan.config.numerics
    flatness = plan.geometry.cell_flatness
    edge = numerics.cell_size
    if edge == "auto":
        edge = (automatic_occupancy(plan) / density / flatness) ** (1 / 3)
    edge *= numerics.cell_size_factor
    return [edge, edge, edge * flatness]


def leaf_cells(plan: Plan) -> float:
    """Estimate the cells of all leaves. A chosen size may ask for as many as they can have."""
    numerics, per_parton = plan.config.numerics, float(MOST_CELLS_PER_PARTON)
    if numerics.cell_size == "auto":
        per_parton = min(per_parton, 2 / automatic_occupancy(plan) / numerics.cell_size_factor**3)
    return per_parton * plan.most_partons


def automatic_step(plan: Plan, scales: Scales, rate: float, time: float) -> float:
    """Return the longest step in fm/c, given the collisions per parton and fm/c."""
    free_time = 1 / rate if rate > 0 else math.inf
    if plan.config.numerics.criterion == "stochastic":
        physics = plan.config.physics
        exact = plan.uniform and not (plan.pauli or physics.inelastic)
        step = (_UNIFORM_COLLISIONS if exact else _STOCHASTIC_COLLISIONS) * free_time
        if physics.two_to_three and not plan.uniform:
            step = _RADIATING_COLLISIONS * free_time
        if plan.bose:
            step = _QUANTUM_COLLISIONS * free_time
    elif plan.config.physics.three_body:
        step = _HARD_SPHERE_STEP
    else:
        step = min(_GEOMETRIC_COLLISIONS * free_time, scales.density ** (-1 / 3))
    if plan.geometry.proper_time:
        share = _AMY_PROPER_TIME_STEP if plan.config.physics.collinear else _PROPER_TIME_STEP
        step = min(step, share * time, _EXPANDING_COLLISIONS * free_time)
    return min(step, _EXPANSION_STEP * scales.thickness)


def chosen_step(numerics: Numerics, automatic: float) -> float:
    step = automatic if numerics.time_step == "auto" else numerics.time_step
    return step * numerics.time_step_factor
