"""One step of collisions under each criterion."""

import math
from typing import Any

from quarkamp.transport._cascade.integral_tables import integral_tables
from quarkamp.transport._cascade.limits import MOST_CELLS
from quarkamp.transport._cascade.plan import Plan
from quarkamp.transport._cascade.regions import Regions, measure_occupation
from quarkamp.transport._cascade.resolution import Extent, neighbour_grid, stochastic_grid
from quarkamp.transport._cascade.state import DIAGNOSTICS, State
from quarkamp.transport._cascade.team import Team
from quarkamp.transport._loops.cells import Cells
from quarkamp.transport._loops.collisions import Collisions, Rules
from quarkamp.transport._loops.encounters import Encounters
from quarkamp.transport._loops.geometric import Geometric
from quarkamp.transport._loops.quarks import HBARC, Quarks
from quarkamp.transport._loops.stochastic import Stochastic


def _pair_reach(plan: Plan, least_mass: float, step: float) -> float:
    """Return the distance in fm beyond which no pair can collide within the step."""
    physics = plan.config.physics
    screened = (4 * math.pi * physics.alpha_s * HBARC / least_mass) ** 2 / (18 * math.pi)
    sigma = {"pqcd": screened, "isotropic": physics.cross_section, "off": 0.0}[physics.two_body]
    return math.sqrt(sigma / (math.pi * plan.subdivision) + step**2)


def collide(
    plan: Plan, state: State, quarks: Quarks, rules: Rules, regions: Regions, step: float, team: Team
) -> Any:
    """Do the collisions of one step, and return their tally."""
    extent, occupation = Extent(*state.extent), None
    if plan.config.physics.pauli_blocking:
        occupation = measure_occupation(plan, quarks, regions, team)
    collisions: Collisions
    if plan.config.numerics.criterion == "stochastic":
        cells = Cells(quarks, *stochastic_grid(plan, extent, quarks.formed, MOST_CELLS))
        cells.distribute(team.run)
        # Alternating the order of the two processes cancels its first-order effect.
        odd = bool(state.series.diagnostics[DIAGNOSTICS.index("steps")] % 2)
        collisions = Stochastic(cells, rules, regions.medium, occupation, state.cap, step, odd)
    else:
        least, greatest = regions.masses.min(), regions.masses.max()
        reach = _pair_reach(plan, least, step)
        cells = Cells(quarks, *neighbour_grid(extent, quarks.formed, reach))
        cells.sort(team.run)
        tables = integral_tables(plan, least, greatest)
        search = Encounters(cells, rules, regions.medium, tables, step, reach)
        team.run(search)
        state.series.count(cut_short=search.cut_short)
        collisions = Geometric(search, occupation, state.cap)
    team.run(collisions)
    state.series.count(outside_grid=cells.outside())
    return collisions.tally()
