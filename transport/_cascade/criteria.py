"""One step of collisions under each criterion."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._loops.cells import Cells, bucket_count
from .._loops.collisions import TALLY, Step
from .._loops.encounters import Encounters
from .._loops.geometric import Geometric
from .._loops.occupation import Occupation
from .._loops.partons import Partons
from .._loops.stochastic import Stochastic
from .._planning.plan import Plan
from .._planning.processes import FAMILY_NAMES
from .._quarkamp import Floats
from .._team import Team
from .._units import HBARC
from .grids import neighbour_grid, sort_by_direction, sort_into_cells
from .importance import region_importance
from .integral_tables import integral_tables
from .maximum_weights import COUNT, update_maximum_weights
from .regions import Regions, measure_occupation
from .routes import network_of
from .state import State
from .terms import collinear_term, rules_of, terms_of

#: The warm-up seeks this many trials for each of up to three families, in a few rounds. The first
#: is as long as one step of this many partons.
_WARM_UP_TRIALS, _WARM_UP_ROUNDS, _WARM_UP_PARTONS = 8000, 4, 500
#: Matter in which few candidates become trials is given up after this many: in all, and per parton.
_WARM_UP_CANDIDATES, _WARM_UP_CANDIDATES_EACH = 2_000_000, 3000
_PAIRS = FAMILY_NAMES.index("2to2")


class Collider:
    """No step has more tasks than there are `generators`."""

    def __init__(
        self,
        plan: Plan,
        state: State,
        partons: Partons,
        team: Team,
        generators: Sequence[np.random.BitGenerator],
    ) -> None:
        self.plan, self.state, self.partons, self.team = plan, state, partons, team
        self._generators, self._rules, self._network = generators, rules_of(plan), network_of(plan)
        #: In the last step: how many others a parton had in its cell, and its edge in fm.
        self.occupancy = self.cell_edge = 0.0

    def collide(self, regions: Regions, duration: float) -> Any:
        """Do the collisions of one step, and return their tally."""
        occupation = self._occupation(regions)
        if self.plan.config.numerics.criterion == "geometric":
            return self._geometric(regions, occupation, duration).view(TALLY)[0]
        if self._network.learnt and not self.state.series.diagnostic("steps"):
            self._warm_up(regions, occupation, duration)
        tally = self._stochastic(regions, occupation, duration)
        if occupation and self.plan.config.physics.collinear:
            tally += self._collinear(regions, occupation, duration)
        return tally.view(TALLY)[0]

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

    def _buckets(self) -> int:
        return min(bucket_count(self.partons.formed), len(self._generators))

    def _step(
        self,
        regions: Regions,
        occupation: Occupation | None,
        duration: float,
        *,
        with_importance: bool = True,
    ) -> Step:
        physics = self.plan.config.physics
        linear = self.plan.regulators == "amy" and not (physics.three_body or physics.two_to_three)
        weighted = with_importance and self.plan.bose
        return Step(
            self.partons,
            self._rules,
            self._network.routes,
            regions.medium,
            occupation,
            self.state.maximum_weights,
            region_importance(occupation, linear=linear) if occupation and weighted else None,
            self._generators[: self._buckets()],
            duration,
        )

    def _learn_from(self, step: Step) -> Floats:
        """Let the maximum weights follow a finished step, and return its tally."""
        state, learnt = self.state, self._network.learnt
        if learnt:
            update_maximum_weights(
                state.maximum_weights, state.weight_history, step.weights(), learnt
            )
        return step.tally()

    def _warm_up(self, regions: Regions, occupation: Occupation | None, duration: float) -> None:
        """Learn the maximum weights before the first collision, so that no step loses its rate."""
        state, formed = self.state, self.partons.formed
        duration *= min(1.0, _WARM_UP_PARTONS / formed)
        # The trials of 2->2 are plentiful, and must not end it for the other families.
        families = [n for n in self._network.learnt if n != _PAIRS] or [_PAIRS]
        wanted = _WARM_UP_TRIALS * min(len(families), 3)
        budget = min(_WARM_UP_CANDIDATES, _WARM_UP_CANDIDATES_EACH * formed)
        for _ in range(_WARM_UP_ROUNDS):
            before = state.maximum_weights.copy()
            tally = self._stochastic(regions, occupation, duration, warm_up=True).view(TALLY)[0]
            state.series.count(candidates=tally["candidates"])
            budget -= tally["candidates"]
            missing = wanted - state.weight_history[families, :, COUNT].sum()
            if missing < wanted / 4 or budget <= 0:
                break
            for_trials = missing / max(tally["trials"][families].sum(), 30)
            for_candidates = budget / max(tally["candidates"], 1)
            duration *= min(for_trials, for_candidates) * (before / state.maximum_weights).min()

    def _stochastic(
        self,
        regions: Regions,
        occupation: Occupation | None,
        duration: float,
        *,
        warm_up: bool = False,
    ) -> Floats:
        cells = sort_into_cells(self.plan, self.partons, regions, self.team, self._buckets())
        self.occupancy, self.cell_edge = cells.occupancy, cells.edge
        self.state.series.count(too_dense=cells.too_dense)
        step = self._step(regions, occupation, duration)
        terms = terms_of(self.plan, self._network, self.state, step, warm_up=warm_up)
        driver = Stochastic(step, cells.buckets, cells.volumes, terms, warm_up)
        self.team.run(driver)
        if self.plan.config.physics.two_to_three:
            self._exchange(driver)
        return self._learn_from(step)

    def _collinear(self, regions: Regions, occupation: Occupation, duration: float) -> Floats:
        plan, shifts = self.plan, np.random.Generator(self._generators[0]).random(2)
        cells = sort_by_direction(
            plan, self.partons, occupation, shifts, self.team, self._buckets()
        )
        step = self._step(regions, occupation, duration, with_importance=False)
        driver = Stochastic(
            step, cells, regions.volumes, [collinear_term(plan, step, cells)], False
        )
        self.team.run(driver)
        self._exchange(driver)
        return step.tally()

    def _exchange(self, driver: Stochastic) -> None:
        # The old array must be free to go while the partons move to a larger one.
        self.state.partons = self.state.partons[:0].copy()
        self.partons.exchange(*driver.born_and_gone())
        self.state.partons = self.partons.array

    def _geometric(
        self, regions: Regions, occupation: Occupation | None, duration: float
    ) -> Floats:
        plan, physics = self.plan, self.plan.config.physics
        least, greatest = regions.masses.min(), regions.masses.max()
        reach, step = self._pair_reach(least, duration), self._step(regions, occupation, duration)
        cells = Cells(self.partons, *neighbour_grid(plan, regions, reach), self._buckets())
        cells.sort(self.team.run)
        tables = integral_tables(plan, least, greatest, self.team)
        search = Encounters(
            step, cells, tables, reach, physics.two_body != "off", physics.three_body
        )
        self.team.run(search)
        self.state.series.count(cut_short=search.cut_short, beyond_box=search.beyond_box)
        self.team.run(Geometric(search))
        return self._learn_from(step)

    def _pair_reach(self, least_mass: float, duration: float) -> float:
        """Return the distance in fm beyond which no pair can collide within the step."""
        physics = self.plan.config.physics
        # No cross section of two quarks exceeds g^4 / (18 pi m_D^2).
        screened = (4 * math.pi * physics.coupling * HBARC / least_mass) ** 2 / (18 * math.pi)
        sigma = {"pqcd": screened, "off": 0.0}.get(physics.two_body, physics.cross_section)
        return math.sqrt(sigma / (math.pi * self.plan.subdivision) + duration**2)
