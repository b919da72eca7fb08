"""Take the measurements of one output time."""

import numpy as np

from .._loops.measure import SUMS, FreeFlight, Measurement, transverse_spectra
from .._loops.medium import Medium
from .._loops.partons import Partons
from .plan import MOMENTUM_BINS, Plan
from .regions import find_regions, measure_occupation
from .series import ETA_EDGES
from .state import State
from .team import Team


def _record_start(plan: Plan, state: State, partons: Partons, team: Team) -> None:
    for n, time in enumerate(plan.times):
        free = FreeFlight(partons, state.formation_times, plan.times[0], time)
        team.run(free)
        state.series.free_sums[n] = free.sums()
    if plan.config.initial.distribution == "file" and partons.formed:
        regions = find_regions(plan, partons, team, state.clock)
        state.series.count(peak_occupation=measure_occupation(plan, partons, regions, team).peak())


def record(plan: Plan, state: State, partons: Partons, team: Team) -> None:
    """The partons must have been brought to the output time."""
    series, n, width = state.series, state.outputs_done, plan.momentum_edges[1]
    if n == 0:
        _record_start(plan, state, partons, team)
    medium = Medium(plan.screening_masses(np.zeros(1)))
    if partons.formed and plan.config.physics.screening_mass == "dynamic":
        medium = find_regions(plan, partons, team, state.clock).medium
    measurement = Measurement(partons, medium, width, MOMENTUM_BINS)
    team.run(measurement)
    series.sums[n], series.spectrum[n] = measurement.sums(), measurement.spectrum()
    # The screening mass is a mean over formed partons, and is later divided by all of them.
    series.sums[n, 0, SUMS.index("screening")] *= len(state.partons) / max(partons.formed, 1)
    series.sums[n, :, SUMS.index("E_conserved")] += state.work
    state.outputs_done += 1
    for running in (series.collisions, series.exposure, series.entered, series.exposure_by_kind):
        running[n + 1 : n + 2] = running[n]
    if state.outputs_done == len(plan.times) and plan.geometry.eta_unit:
        spectra = transverse_spectra(partons, width, MOMENTUM_BINS, ETA_EDGES)
        series.transverse_spectrum, series.eta_profile = spectra
        if plan.box_length:
            # The box stands for every eta.
            share = np.diff(ETA_EDGES) * plan.geometry.eta_unit / plan.box_length
            series.eta_profile[:] = series.sums[n, 0, SUMS.index("pT")] * share
