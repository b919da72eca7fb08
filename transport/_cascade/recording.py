"""Take the measurements of one output time."""

import numpy as np
from numpy.typing import NDArray

from .._loops.measure import SUMS, FreeFlight, Measurement, transverse_spectra
from .._loops.medium import Medium
from .._loops.occupation import BATH
from .._loops.partons import Partons
from .._planning.plan import MOMENTUM_BINS, Plan
from .._team import Team
from .regions import Regions, find_regions, measure_occupation
from .series import ETA_EDGES, WHOLE
from .state import State


def _record_start(plan: Plan, state: State, partons: Partons, team: Team) -> None:
    for n, time in enumerate(plan.times):
        free = FreeFlight(partons, state.formation_times, plan.times[0], time)
        team.run(free)
        state.series.free_sums[n] = free.sums()


def _record_occupations(
    plan: Plan, state: State, partons: Partons, regions: Regions, team: Team
) -> NDArray:
    """Return each region's Bath. Keep the greatest f of gluons, and of a list's first fermions."""
    listed_start = plan.config.initial.distribution == "file" and not state.outputs_done
    counted = [s for s in plan.species if plan.quantum or listed_start or not s.fermion]
    occupation = measure_occupation(plan, partons, regions, team, counted)
    gluons, fermions = occupation.peaks
    state.series.keep_greatest(
        peak_gluons=gluons,
        peak_occupation=fermions if listed_start else 0,
        below_floor=occupation.pile() / partons.formed if plan.bose else 0,
    )
    return occupation.baths()


def _record_end(plan: Plan, state: State, partons: Partons) -> None:
    series, geometry = state.series, plan.geometry
    spectra = transverse_spectra(partons, plan.momentum_edges[1], MOMENTUM_BINS, ETA_EDGES)
    series.transverse_spectrum, series.eta_profile = spectra
    if geometry.boost_invariant:
        shares = np.diff(ETA_EDGES) * geometry.units_per_eta / geometry.periods[2]
        series.eta_profile[:] = series.sums[-1, WHOLE, SUMS.index("pT")] * shares


def record(plan: Plan, state: State, partons: Partons, team: Team) -> None:
    """The partons must have been brought to the output time."""
    series, n, width = state.series, state.outputs_done, plan.momentum_edges[1]
    if n == 0:
        _record_start(plan, state, partons, team)
    medium, baths = Medium(plan.screening_masses(np.zeros(1))), np.zeros(1, BATH)
    if partons.formed:
        regions = find_regions(plan, partons, team, state.clock)
        baths = _record_occupations(plan, state, partons, regions, team)
        medium = regions.medium
    measurement = Measurement(partons, medium, baths, width, MOMENTUM_BINS)
    team.run(measurement)
    series.sums[n], series.spectrum[n] = measurement.sums(), measurement.spectrum()
    # These are means over formed partons, and are later divided by all of them.
    for name in ("screening", "temperature"):
        series.sums[n, WHOLE, SUMS.index(name)] *= len(state.partons) / max(partons.formed, 1)
    series.sums[n, :, SUMS.index("E_conserved")] += state.work
    state.outputs_done += 1
    # The running totals go on from their present values.
    for running in (series.collisions, series.exposure, series.entered, series.exposure_by_kind):
        running[n + 1 : n + 2] = running[n]
    if state.outputs_done == len(plan.times) and plan.geometry.proper_time:
        _record_end(plan, state, partons)
