"""One run: fly half a step, collide, fly on, and measure at the output times."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import OutOfRoomError
from .._files.event import Event
from .._files.grid import Grid
from .._geometries.base import Start
from .._initial.drawing import drawn_partons
from .._initial.grid_gluons import GridGluons
from .._loops.cells import bucket_count
from .._loops.partons import Halt, Partons
from .._loops.streaming import Streaming
from .._planning.limits import partons_that_fit, usable_memory
from .._planning.plan import MOST_RATE, Plan
from .._planning.processes import FAMILY_NAMES
from .._planning.resolution import automatic_step, chosen_step
from .._team import Team
from .criteria import Collider
from .recording import record
from .regions import find_regions
from .series import LEGS_IN, WHOLE
from .state import Recent, State

#: The measured rate forgets older steps after this many collisions of partons.
_RATE_MEMORY = 500
#: No step lets the number of formed partons grow by more than this factor.
_GROWTH = 1.25
#: With soft collisions the step follows the transport rate, but f must be estimated anew after this
#: many times the usual number of them. 1<->2 does not count, nor what is not carried out.
_SOFT_COLLISIONS = 4
_SCATTERING = [n for n, name in enumerate(FAMILY_NAMES) if name not in ("1to2", "2to1")]
#: What a job's seeds are for.
_INITIAL_STATE, _COLLISIONS = 0, 1


@dataclass(frozen=True)
class Job:
    """All that a worker needs for one run."""

    plan: Plan
    index: int
    event: Event | Grid | None

    def seed(self, purpose: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.plan.config.run.seed, spawn_key=(self.index, purpose))


def _initial_state(job: Job, team: Team) -> State:
    plan, geometry, seed = job.plan, job.plan.geometry, job.seed(_INITIAL_STATE)
    if job.event is None:
        partons = drawn_partons(
            plan.counts, plan.distributions, geometry.draw_positions, seed, team
        )
        return State.at_start(Start(partons, np.zeros(0)), plan)
    if isinstance(job.event, Grid):
        return State.at_start(
            Start(GridGluons(plan.config, job.event).draw(plan.subdivision, seed), np.zeros(0)),
            plan,
        )
    copies = plan.subdivision // job.event.subdivision
    return State.at_start(geometry.place_list(job.event, copies, seed, team), plan)


class _Cascade:
    def __init__(self, job: Job, state: State, team: Team) -> None:
        self.plan, self.state, self.team = job.plan, state, team
        self.partons = Partons(
            state.partons, state.formed_by(state.joined), self.plan.geometry.space()
        )
        seeds = job.seed(_COLLISIONS).spawn(bucket_count(int(self.plan.most_partons)))
        self.generators = [np.random.SFC64(seed) for seed in seeds]
        for generator, words in zip(self.generators, state.generators, strict=False):
            generator.state = {**generator.state, "state": {"state": words}}
        # A few partons that collide without end must not shrink the step without end.
        self.greatest_rate = math.inf if self.plan.uniform else MOST_RATE
        self.collider = Collider(self.plan, state, self.partons, team, self.generators)

    def snapshot(self) -> State:
        self.state.generators = np.array([g.state["state"]["state"] for g in self.generators])
        return self.state

    def _stream_to(self, time: float, joining: float) -> Streaming:
        """Bring the partons that have formed by `joining` to `time`."""
        geometry, state, partons = self.plan.geometry, self.state, self.partons
        formed = state.formed_by(joining)
        starts = geometry.flight_starts(state.formation_times_of(partons.formed, formed))
        partons.formed = formed
        streaming = Streaming(partons, state.clock, time, starts)
        self.team.run(streaming)
        state.clock, state.joined = time, joining
        if geometry.boost_invariant:
            state.work += streaming.work_done()
        return streaming

    def measure(self) -> None:
        self._stream_to(self.state.time, self.state.time)
        record(self.plan, self.state, self.partons, self.team)

    def _look_ahead(self) -> float:
        """Return the next output time, or the earlier one by which the matter will have grown."""
        plan, state = self.plan, self.state
        formed, target = state.formed_by(state.time), float(plan.times[state.outputs_done])
        if formed > _GROWTH * state.scales.partons:
            self._stream_to(state.time, state.time)
            state.scales = find_regions(plan, self.partons, self.team, state.time).scales
            rate = sum(plan.estimated_rates(state.scales.density / plan.subdivision))
            if rate > state.recent.rate and state.recent.collisions < _RATE_MEMORY / 10:
                state.recent = Recent(1.0, 1 / rate)
        limit = int(_GROWTH * formed)
        if limit < len(state.partons):
            return min(target, float(state.formation_times_of(limit, limit + 1)[0]))
        return target

    def step(self) -> None:
        """Advance by one of the equal steps that lead to the next output time."""
        plan, state, series = self.plan, self.state, self.state.series
        numerics = plan.config.numerics
        start, target = state.time, self._look_ahead()
        rate = min(state.recent.rate, self.greatest_rate)
        automatic = automatic_step(plan, state.scales, rate, start)
        steps = 1
        if plan.collides and state.scales.partons > 1:
            steps = max(1, math.ceil((target - start) / chosen_step(numerics, automatic) - 1e-9))
        step = (target - start) / steps
        state.time = target if steps == 1 else start + step
        # The geometric criterion looks back over the whole step, so its partons must be that old.
        middle = start + step / 2
        flight = self._stream_to(middle, start if numerics.criterion == "geometric" else middle)
        formed = self.partons.formed
        exposure = step * flight.census()
        series.exposure[state.outputs_done] += exposure.sum(axis=1)
        series.exposure_by_kind[state.outputs_done] += exposure
        if not plan.collides or formed < 2:
            return
        regions = find_regions(plan, self.partons, self.team, middle, screened=plan.screened)
        state.scales = regions.scales
        tally = self.collider.collide(regions, step)
        # A parton's momentum has changed by about its own size after one transport mean free path.
        per_free_path = tally["kicks"] / (step * flight.squared_energies())
        self._count(tally, formed, step, step / automatic, per_free_path)

    def _count(
        self, tally: Any, formed: int, step: float, coarseness: float, per_free_path: float
    ) -> None:
        state, series = self.state, self.state.series
        scopes = tally["whole"], tally["central"]
        collisions = np.array([counts["collisions"][: len(LEGS_IN)] for counts in scopes])
        series.collisions[state.outputs_done] += collisions
        series.entered[state.outputs_done] += [counts["entered"] for counts in scopes]
        weight = 1 + sum(collisions[WHOLE].tolist())
        series.count(
            steps=1,
            parton_steps=formed,
            blocked=tally["blocked"],
            candidates=tally["candidates"],
            time_cut=tally["time_cut"],
            weight=weight,
            occupancy=weight * self.collider.occupancy,
            coarseness=weight * coarseness,
            opacity=weight * self.collider.cell_edge * per_free_path,
        )
        series.count_trials(tally)
        entered = collisions[WHOLE] @ LEGS_IN + 2 * tally["blocked"]
        if self.plan.follows_relaxation:
            accepted = (tally["expected"] - tally["lost"])[_SCATTERING].sum()
            entered = max(2 * accepted / _SOFT_COLLISIONS, per_free_path * step * formed)
        fading = _RATE_MEMORY / (_RATE_MEMORY + entered)
        state.recent = Recent(
            fading * state.recent.collisions + entered,
            fading * state.recent.exposure + step * formed,
        )


#: Called between steps with the share that is done, and a way to get the state for a checkpoint.
Watcher = Callable[[float, Callable[[], State]], None]


def _check_room(cascade: _Cascade, memory: float, runs_at_once: int) -> None:
    count = len(cascade.state.partons)
    if count >= partons_that_fit(cascade.plan, memory / runs_at_once):
        fewer = "with a lower run.workers or " if runs_at_once > 1 else ""
        raise OutOfRoomError(
            f"radiation has grown a run to {count:,} test partons, and the memory holds no more. "
            f"Resume {fewer}on a machine with more, or start again with a lower "
            "numerics.subdivision.",
            cascade.snapshot(),
        )


def run_job(
    job: Job,
    threads: int = 1,
    state: State | None = None,
    watch: Watcher | None = None,
    *,
    halt: Halt | None = None,
    runs_at_once: int = 1,
    memory: float | None = None,
) -> State:
    """Do one run, from its start or from a checkpoint.

    `runs_at_once` share the `memory`, which by default is this machine's.
    """
    times, memory = job.plan.times, memory or usable_memory()
    with Team(threads, halt) as team:
        state = state or _initial_state(job, team)
        state.series.sign()
        cascade = _Cascade(job, state, team)
        while state.outputs_done < len(times):
            if watch:
                watch((state.time - times[0]) / (times[-1] - times[0]), cascade.snapshot)
            if job.plan.config.physics.inelastic:
                _check_room(cascade, memory, runs_at_once)
            if state.time < times[state.outputs_done]:
                cascade.step()
            else:
                cascade.measure()
    return state
