"""One step of collisions under each criterion."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._loops.blocks import Blocks
from .._loops.cells import Buckets, Cells, bucket_count
from .._loops.collisions import TALLY, Collisions, Rules
from .._loops.encounters import Encounters
from .._loops.geometric import Geometric
from .._loops.inelastic import Inelastic
from .._loops.occupation import Occupation
from .._loops.partons import HBARC, Partons
from .._loops.stochastic import Stochastic
from .._quarkamp import Floats
from .cap import COUNT, triple_pace, update_caps
from .integral_tables import integral_tables
from .plan import Plan
from .regions import Regions, measure_occupation
from .resolution import block_shapes, neighbour_grid, stochastic_grid
from .routes import FAMILY_NAMES
from .state import State
from .team import Team

#: A rehearsal seeks this many trials for each of up to three families, in a few rounds. The first
#: is as long as one step of this many partons.
_REHEARSAL_TRIALS, _REHEARSAL_ROUNDS, _REHEARSAL_PARTONS = 8000, 4, 500
#: Matter in which few candidates become trials is given up after this many: in all, and per parton.
_REHEARSAL_CANDIDATES, _REHEARSAL_CANDIDATES_EACH = 2_000_000, 3000
_PAIRS = FAMILY_NAMES.index("2to2")
_INELASTIC_FAMILIES = FAMILY_NAMES.index("2to3"), FAMILY_NAMES.index("3to2")


class _Sorting(NamedTuple):
    buckets: Buckets
    #: Of one cell in each region, in fm^3.
    volumes: Floats
    #: How many others a parton has in its cell.
    occupancy: float


@dataclass
class Collider:
    plan: Plan
    state: State
    partons: Partons
    rules: Rules
    team: Team
    #: No more tasks than this have a generator.
    most_buckets: int
    #: How many others a parton had in its cell, in the last step.
    occupancy: float = 0.0

    def collide(self, regions: Regions, step: float) -> Any:
        """Do the collisions of one step, and return their tally."""
        plan, occupation = self.plan, self._occupation(regions)
        if plan.config.numerics.criterion == "geometric":
            return self._run(self._geometric(regions, occupation, step)).view(TALLY)[0]
        if self.rules.routes.families and not self._steps_done():
            self._rehearse(regions, occupation, step)
        cells = self._cells(regions)
        self.occupancy = cells.occupancy
        return self._stochastic_step(cells, regions, occupation, step)

    def _occupation(self, regions: Regions) -> Occupation | None:
        plan = self.plan
        if not (plan.thermal or plan.pauli):
            return None
        counted = [s for s in plan.species if (plan.pauli if s.fermion else plan.bose)]
        occupation = measure_occupation(plan, self.partons, regions, self.team, counted)
        self.state.series.count(
            occupied=occupation.occupied, occupied_log_count=occupation.occupied_log_count
        )
        return occupation

    def _steps_done(self) -> int:
        return int(self.state.series.diagnostic("steps"))

    def _run(self, collisions: Collisions) -> Floats:
        self.team.run(collisions)
        if families := self.rules.routes.families:
            update_caps(self.state.caps, self.state.weight_history, collisions.weights(), families)
        return collisions.tally()

    def _rehearse(self, regions: Regions, occupation: Occupation | None, step: float) -> None:
        """Learn the caps before the first collision, so that the first step loses no rate."""
        length = step * min(1.0, _REHEARSAL_PARTONS / self.partons.formed)
        # The trials of 2->2 are plentiful, and must not end it for the other families.
        families = sorted(self.rules.routes.families - {_PAIRS} or {_PAIRS})
        wanted = _REHEARSAL_TRIALS * min(len(families), 3)
        budget = min(_REHEARSAL_CANDIDATES, _REHEARSAL_CANDIDATES_EACH * self.partons.formed)
        for _ in range(_REHEARSAL_ROUNDS):
            caps = self.state.caps.copy()
            cells = self._cells(regions)
            tally = self._stochastic_step(cells, regions, occupation, length, rehearsal=True)
            self.state.series.count(candidates=tally["candidates"])
            budget -= tally["candidates"]
            missing = wanted - self.state.weight_history[families, :, COUNT].sum()
            if missing < wanted / 4 or budget <= 0:
                break
            for_trials = missing / max(tally["trials"][families].sum(), 30)
            for_candidates = budget / max(tally["candidates"], 1)
            length *= min(for_trials, for_candidates) * (caps / self.state.caps).min()

    def _pace(self) -> dict[str, float]:
        return triple_pace(self.state.caps, self.state.weight_history, self.rules.routes)

    def _buckets(self) -> int:
        return min(bucket_count(self.partons.formed), self.most_buckets)

    def _cells(self, regions: Regions) -> _Sorting:
        if regions.blocks is not None:
            return self._cells_of_blocks(regions, regions.blocks)
        grid = stochastic_grid(self.plan, regions)
        cells = Cells(self.partons, *grid, self._buckets())
        cells.distribute(self.team.run)
        volume = math.prod(grid.edges) * regions.stretch
        volumes = np.full(len(regions.volumes), volume)
        return _Sorting(cells, volumes, volume * regions.scales.density)

    def _cells_of_blocks(self, regions: Regions, blocks: Blocks) -> _Sorting:
        """A block that is too dense is one cell, and counts as larger than it is."""
        nodes = blocks.blocks()
        counts, shapes = nodes["end"] - nodes["start"], block_shapes(self.plan, nodes)
        least_volumes = counts / (self.plan.greatest_density * self.plan.subdivision)
        too_dense = regions.volumes < least_volumes
        shapes[too_dense] = 1
        self.state.series.count(too_dense=counts[too_dense].sum())
        blocks.lay_grids(shapes, self._buckets())
        block_volumes = np.maximum(nodes["edges"].prod(axis=1) * regions.stretch, least_volumes)
        volumes = block_volumes / shapes.prod(axis=1)
        densities = counts / np.maximum(regions.volumes, least_volumes)
        return _Sorting(blocks, volumes, float(np.average(densities * volumes, weights=counts)))

    def _stochastic_step(
        self,
        cells: _Sorting,
        regions: Regions,
        occupation: Occupation | None,
        step: float,
        *,
        rehearsal: bool = False,
    ) -> Any:
        common = (
            cells.buckets,
            cells.volumes,
            self.rules,
            regions.medium,
            occupation,
            self.state.caps,
        )
        # Alternating the order of 2->2 and 3->3 cancels its first-order effect.
        elastic = Stochastic(*common, self._pace(), step, bool(self._steps_done() % 2))
        elastic.rehearsal = rehearsal
        tally = self._run(elastic)
        if self.plan.config.physics.inelastic:
            inelastic = Inelastic(*common, _INELASTIC_FAMILIES, step)
            inelastic.rehearsal = rehearsal
            tally += self._run(inelastic)
            # The old array must be free to go while the partons move to a larger one.
            self.state.partons = self.state.partons[:0].copy()
            self.partons.exchange(*inelastic.born_and_gone())
            self.state.partons = self.partons.array
        return tally.view(TALLY)[0]

    def _geometric(self, regions: Regions, occupation: Occupation | None, step: float) -> Geometric:
        least, greatest = regions.masses.min(), regions.masses.max()
        reach = self._pair_reach(least, step)
        cells = Cells(self.partons, *neighbour_grid(self.plan, regions, reach), self._buckets())
        cells.sort(self.team.run)
        tables = integral_tables(self.plan, least, greatest, self.team)
        search = Encounters(cells, self.rules, regions.medium, tables, step, reach)
        self.team.run(search)
        self.state.series.count(cut_short=search.cut_short, beyond_box=search.beyond_box)
        return Geometric(search, occupation, self.state.caps)

    def _pair_reach(self, least_mass: float, step: float) -> float:
        """Return the distance in fm beyond which no pair can collide within the step."""
        physics = self.plan.config.physics
        # No cross section of two quarks exceeds g^4 / (18 pi m_D^2).
        screened = (4 * math.pi * physics.alpha_s * HBARC / least_mass) ** 2 / (18 * math.pi)
        sigma = {"pqcd": screened, "off": 0.0}.get(physics.two_body, physics.cross_section)
        return math.sqrt(sigma / (math.pi * self.plan.subdivision) + step**2)
