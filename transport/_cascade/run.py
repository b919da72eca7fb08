"""One run: fly half a step, collide, fly on, and measure at the output times."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._files.event import Event
from .._loops.cells import bucket_count
from .._loops.collisions import Rules
from .._loops.measure import SUMS, FreeFlight, Measurement
from .._loops.medium import Medium
from .._loops.partons import Partons
from .._loops.streaming import Streaming
from .._quarkamp import model_of
from .criteria import Collider
from .initial import drawn_partons, listed_partons
from .plan import MOMENTUM_BINS, Plan
from .regions import find_regions, measure_occupation
from .resolution import automatic_step, chosen_step
from .routes import routes_of
from .series import LEGS_IN
from .state import State
from .team import Team

#: The measured rate forgets older steps after this many collisions of partons.
_RATE_MEMORY = 500
#: No step lets the number of formed partons grow by more than this factor.
_GROWTH = 1.25


@dataclass(frozen=True)
class Job:
    """All that a worker needs for one run."""

    plan: Plan
    index: int
    event: Event | None

    def seed(self, purpose: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.plan.config.run.seed, spawn_key=(self.index, purpose))


def _initial_state(job: Job, team: Team) -> State:
    plan = job.plan
    if job.event is None:
        partons, late = drawn_partons(plan.config, plan.counts, job.seed(0), team), np.zeros(0)
    else:
        copies = plan.subdivision // job.event.subdivision
        partons, late = listed_partons(job.event, copies, plan.times[0], job.seed(0), team)
    return State.at_start(partons, late, plan)


class _Cascade:
    def __init__(self, job: Job, state: State, team: Team) -> None:
        self.plan, self.state, self.team = job.plan, state, team
        config = job.plan.config
        physics = config.physics
        self.partons = Partons(
            state.partons,
            state.formed_by(state.joined),
            self.plan.box_length,
            config.observables.central_half_length,
            math.inf if self.plan.box_length else config.system.radius,
        )
        seeds = job.seed(1).spawn(bucket_count(len(state.partons)))
        self.generators = [np.random.SFC64(seed) for seed in seeds]
        for generator, words in zip(self.generators, state.generators, strict=False):
            generator.state = {**generator.state, "state": {"state": words}}
        rules = Rules(
            routes=routes_of(self.plan),
            alpha_s=physics.alpha_s,
            quark_cutoff=physics.quark_cutoff,
            model=model_of(physics.amplitudes),
            pairs=physics.two_body != "off",
            triples=physics.three_body,
            cross_section=physics.cross_section if physics.two_body == "isotropic" else None,
            subdivision=self.plan.subdivision,
            bit_generators=self.generators,
        )
        self.collider = Collider(self.plan, state, self.partons, rules, team, len(seeds))
        self.momentum_bin = self.plan.momentum_edges[1]

    def snapshot(self) -> State:
        self.state.generators = np.array([g.state["state"]["state"] for g in self.generators])
        return self.state

    def _stream_to(self, time: float, joining: float) -> float:
        """Bring the partons that have formed by `joining` to `time`. Return how many are central."""
        state, partons = self.state, self.partons
        if (formed := state.formed_by(joining)) > partons.formed:
            new = state.partons[partons.formed : formed]
            new["x"] += new["p"][:, 1:] / new["p"][:, :1] * (state.clock - self.plan.times[0])
            partons.formed = formed
        streaming = Streaming(partons, time - state.clock)
        self.team.run(streaming)
        state.clock, state.joined = time, joining
        return streaming.central()

    def _measure_start(self) -> None:
        state, times = self.state, self.plan.times
        for n, time in enumerate(times):
            free = FreeFlight(self.partons, state.formed_by(time), time - times[0])
            self.team.run(free)
            state.series.free_sums[n] = free.sums()
        if self.plan.config.initial.distribution == "file" and self.partons.formed:
            regions = find_regions(self.plan, self.partons, self.team)
            occupation = measure_occupation(self.plan, self.partons, regions, self.team)
            state.series.count(peak_occupation=occupation.peak())

    def measure(self) -> None:
        state, series, n = self.state, self.state.series, self.state.outputs_done
        self._stream_to(state.time, state.time)
        if n == 0:
            self._measure_start()
        medium = Medium(self.plan.screening_masses(np.zeros(1)))
        if self.partons.formed and self.plan.config.physics.screening_mass == "dynamic":
            medium = find_regions(self.plan, self.partons, self.team).medium
        measurement = Measurement(self.partons, medium, self.momentum_bin, MOMENTUM_BINS)
        self.team.run(measurement)
        series.sums[n], series.spectrum[n] = measurement.sums(), measurement.spectrum()
        # The screening mass is a mean over formed partons, and is later divided by all of them.
        series.sums[n, 0, SUMS.index("screening")] *= len(state.partons) / max(
            self.partons.formed, 1
        )
        state.outputs_done += 1
        series.collisions[n + 1 : n + 2] = series.collisions[n]
        series.exposure[n + 1 : n + 2] = series.exposure[n]

    def _look_ahead(self) -> float:
        """Return the next output time, or the earlier one by which the matter will have grown."""
        plan, state = self.plan, self.state
        formed, target = state.formed_by(state.time), float(plan.times[state.outputs_done])
        if formed > _GROWTH * state.scales.partons:
            self._stream_to(state.time, state.time)
            state.scales = find_regions(plan, self.partons, self.team).scales
            rate = sum(plan.estimated_rates(state.scales.density / plan.subdivision))
            if rate * state.recent[1] > state.recent[0] and state.recent[0] < _RATE_MEMORY / 10:
                state.recent = np.array([1.0, 1 / rate])
        later = int(_GROWTH * formed) - len(state.partons)
        return min(target, float(state.formation_times[later])) if later < 0 else target

    def step(self) -> None:
        """Advance by one of the equal steps that lead to the next output time."""
        plan, state, series = self.plan, self.state, self.state.series
        physics, numerics = plan.config.physics, plan.config.numerics
        start, target = state.time, self._look_ahead()
        automatic = automatic_step(plan, state.scales, state.recent[0] / state.recent[1])
        steps = 1
        if plan.collides and state.scales.partons:
            steps = max(1, math.ceil((target - start) / chosen_step(numerics, automatic) - 1e-9))
        step = (target - start) / steps
        state.time = target if steps == 1 else start + step
        # The geometric criterion looks back over the whole step, so its partons must be that old.
        middle = start + step / 2
        central = self._stream_to(middle, start if numerics.criterion == "geometric" else middle)
        formed = self.partons.formed
        series.exposure[state.outputs_done] += (step * formed, step * central)
        if not plan.collides or formed < 2:
            return
        screened = physics.three_body or physics.two_body == "pqcd"
        regions = find_regions(plan, self.partons, self.team, screened=screened)
        state.scales = regions.scales
        tally = self.collider.collide(regions, step)

        collisions = tally["collisions"][:, : len(LEGS_IN)]
        series.collisions[state.outputs_done] += collisions
        series.count(steps=1, parton_steps=formed, blocked=tally["blocked"])
        weight = 1 + collisions[0].sum()
        series.count(
            weight=weight,
            occupancy=weight * self.collider.occupancy,
            coarseness=weight * step / automatic,
        )
        series.count_trials(tally)
        collided = (collisions[0] * LEGS_IN).sum() + 2 * tally["blocked"]
        fading = _RATE_MEMORY / (_RATE_MEMORY + collided)
        state.recent = fading * state.recent + (collided, step * formed)


#: Called between steps with the share that is done, and a way to get the state for a checkpoint.
Watcher = Callable[[float, Callable[[], State]], None]


def run_job(
    job: Job, threads: int = 1, state: State | None = None, watch: Watcher | None = None
) -> State:
    """Do one run, from its start or from a checkpoint."""
    times = job.plan.times
    with Team(threads) as team:
        state = state or _initial_state(job, team)
        cascade = _Cascade(job, state, team)
        while state.outputs_done < len(times):
            if watch:
                watch((state.time - times[0]) / (times[-1] - times[0]), cascade.snapshot)
            if state.time < times[state.outputs_done]:
                cascade.step()
            else:
                cascade.measure()
    return state
