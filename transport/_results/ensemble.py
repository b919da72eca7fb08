"""Combine runs into observables with errors.

A sample is one event, with the mean of its runs. Where all runs start from the same event, or from
none, each run is a sample. Samples count equally, and their scatter gives the errors.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._cascade.series import CENTRAL, DIAGNOSTICS, WHOLE, Series, named
from .._geometries.shape import HARMONICS, Description, Shape
from .._loops.measure import SUMS
from .._planning.plan import Plan
from .._quarkamp import KINDS, Floats
from .averages import GROUPS, Mean, jackknife, ratio
from .isotropy import relaxation_time, thermalization_time
from .juttner import fit_juttner, form_of
from .observables import REGIONS, count_states, flow_noise, lacking_observables, of_one_run

#: The observables whose last value the summary gives for each event.
BY_EVENT = ("energy", "transverse_energy", *(f"flow_{n}" for n in HARMONICS))
BY_EVENT += ("momentum_anisotropy", "anisotropy", "energy_lost", "quark_share")
#: With fewer runs, their scatter says less of an event's flow than its number of partons does.
_RUNS_FOR_SCATTER = 4
#: The curves from which times are fitted.
_CURVES = ("anisotropy", "free_anisotropy", "anisotropy_by_species")


def run_order(runs: int, events: int) -> list[int]:
    """Run n starts from event n, and round again. They are taken event by event."""
    events = min(max(events, 1), runs)
    return [index for event in range(events) for index in range(event, runs, events)]


class _Rows:
    """Holds all observables in one row, since numpy's calls cost more than its arithmetic."""

    def __init__(self, example: Mapping[str, Floats]) -> None:
        self._shapes = {name: value.shape for name, value in example.items()}
        self.size = sum(map(math.prod, self._shapes.values()))

    @staticmethod
    def packed(values: Mapping[str, Floats]) -> Floats:
        return np.concatenate([value.ravel() for value in values.values()])

    def unpacked(self, row: Floats) -> dict[str, Floats]:
        found, start = {}, 0
        for name, shape in self._shapes.items():
            found[name] = row[start : start + math.prod(shape)].reshape(shape)
            start += math.prod(shape)
        return found


class Ensemble:
    """Takes the runs in `run_order`, so that the sums do not depend on which finished first."""

    def __init__(self, plan: Plan, events: Sequence[Description] = ()) -> None:
        self._plan, self._events, self._runs = plan, events, plan.config.run.runs
        #: Whether the samples are events.
        self._by_event = len(events) > 1
        self._samples = len(events) if self._by_event else self._runs
        self._samples_done = 0
        blank = Series.zeros(len(plan.times))
        example = of_one_run(blank, plan, Shape())
        self._rows = _Rows(example)
        self._mean = Mean((self._rows.size,))
        #: The runs so far of the present event, and their mean.
        self._event_runs, self._event_mean = 0, Mean((self._rows.size,))
        #: What the summary says of each event that is done.
        self.events: list[dict[str, Any]] = []

        # Fits and times take their errors from groups of samples.
        groups = min(self._samples, GROUPS)
        self._group_spectra, self._group_states = np.zeros((2, groups, *blank.spectrum.shape))
        #: By group, the sum of each curve and the number of its samples.
        self._group_curves = {name: np.zeros((groups, 2, *example[name].shape)) for name in _CURVES}

        self._diagnostics = np.zeros(len(DIAGNOSTICS))
        self._energy_drift = 0.0
        #: The sums of all runs, and their counts within the spectra, by time and region.
        self._totals = np.zeros(blank.sums.shape)
        self._in_spectra = np.zeros(blank.exposure.shape)
        #: How many runs lack an observable, because the release that made them did not measure it.
        self.lacking: Counter[str] = Counter()
        #: How many runs have each origin.
        self.origins: Counter[str] = Counter()

    def add(self, run: Series) -> None:
        number = len(self.events)
        shape = self._events[number].shape if self._events else Shape()
        wanted = len(range(number, self._runs, len(self._events) or 1))
        self._keep_account(run, shape)

        # The spectra keep the size of real counts, which the fit's chi-squared needs.
        weight = self._runs / self._samples / wanted if self._by_event else 1.0
        group = self._samples_done % GROUPS
        self._group_spectra[group] += weight * run.spectrum
        self._group_states[group] += weight * np.nan_to_num(count_states(run, self._plan))

        row = self._rows.packed(of_one_run(run, self._plan, shape))
        if not self._by_event:
            self._add_sample(row)
        if self._events:
            self._event_mean.add(row)
            self._event_runs += 1
            if self._event_runs == wanted:
                self._end_event(self._events[number], flow_noise(run))

    def _keep_account(self, run: Series, shape: Shape) -> None:
        self.lacking.update(lacking_observables(run, self._plan, shape))
        self.origins[run.origin] += 1
        self._diagnostics += run.diagnostics / self._runs
        self._totals += np.nan_to_num(run.sums)
        self._in_spectra += run.spectrum.sum(axis=(2, 3))
        local, conserved = (run.sums[:, WHOLE, SUMS.index(name)] for name in ("E", "E_conserved"))
        energy = np.where(np.isnan(conserved), local, conserved)
        self._energy_drift = max(self._energy_drift, float(np.abs(energy / energy[0] - 1).max()))

    def _add_sample(self, row: Floats) -> None:
        self._mean.add(row)
        values = self._rows.unpacked(row)
        for name, sums in self._group_curves.items():
            sums[self._samples_done % GROUPS] += (
                np.nan_to_num(values[name]),
                ~np.isnan(values[name]),
            )
        self._samples_done += 1

    def _flow_errors(self, noise: float) -> dict[str, float]:
        scatter, runs = self._rows.unpacked(self._event_mean.error), self._event_runs
        return {
            f"flow_{n}_error": float(scatter[f"flow_{n}"][-1, WHOLE])
            if runs >= _RUNS_FOR_SCATTER
            else noise / math.sqrt(runs)
            for n in HARMONICS
        }

    def _end_event(self, event: Description, noise: float) -> None:
        values = self._rows.unpacked(self._event_mean.value)
        eccentricities = zip(HARMONICS, event.shape.eccentricities, strict=True)
        self.events.append(
            {
                "event": event.label,
                "impact_parameter": event.impact_parameter,
                "runs": self._event_runs,
                **event.facts,
                **{f"eccentricity_{n}": value for n, value in eccentricities},
                **{name: float(values[name][-1, WHOLE]) for name in BY_EVENT},
                **self._flow_errors(noise),
                "central": {name: float(values[name][-1, CENTRAL]) for name in BY_EVENT},
            }
        )
        if self._by_event:
            self._add_sample(self._event_mean.value)
        self._event_runs, self._event_mean = 0, Mean((self._rows.size,))

    @property
    def diagnostics(self) -> dict[str, float]:
        """The means of DIAGNOSTICS over the runs, and the worst of what is judged at each time."""
        totals = named(self._totals, SUMS)
        beyond = totals["pT_beyond_radius"][:, WHOLE]
        above = 1 - ratio(self._in_spectra, totals["count"])
        has_volume = self._group_states.any(axis=(0, 3, 4))
        return dict(zip(DIAGNOSTICS, self._diagnostics.tolist(), strict=True)) | {
            "energy_drift": self._energy_drift,
            "beyond_radius": _greatest(ratio(beyond, beyond + totals["pT"][:, CENTRAL])),
            "above_spectra": _greatest(above[has_volume]),
        }

    def _times(self, region: int, means: Mapping[str, Floats]) -> dict[str, Floats]:
        times, settings = self._plan.times, self._plan.config.observables
        tolerance = settings.isotropy_tolerance
        thermalization = partial(
            thermalization_time, times, tolerance=tolerance, duration=settings.isotropy_duration
        )
        relaxation = partial(relaxation_time, times, tolerance=tolerance)
        # Without collisions nothing thermalizes, whatever P_L/P_T does.
        collided = means["collisions"][-1].sum() > 0
        present = means["composition"].any(axis=0)
        geometry = self._plan.geometry
        expands = geometry.proper_time or (REGIONS[region] == "central" and not geometry.closed)
        found = {}
        for name, define, curve, defined in (
            ("thermalization_time", thermalization, "anisotropy", collided),
            ("relaxation_time", relaxation, "anisotropy", collided),
            ("free_relaxation_time", relaxation, "free_anisotropy", expands),
        ):
            pair = jackknife(define, self._group_curves[curve][..., region]) if defined else None
            found[name], found[f"{name}_error"] = map(np.array, pair or (np.nan, np.nan))
            if curve == "anisotropy":
                by_kind = self._group_curves[f"{curve}_by_species"][..., region, :]
                pairs = np.full((len(KINDS), 2), np.nan)
                for kind in np.flatnonzero(present & defined):
                    alone = present.sum() == 1
                    pairs[kind] = pair if alone else jackknife(define, by_kind[..., kind])
                found[f"{name}_by_species"], found[f"{name}_by_species_error"] = pairs.T
        return found

    def _eccentricities(self) -> dict[str, Floats]:
        mean, found = Mean((len(HARMONICS),)), {}
        for event in self._events:
            mean.add(np.array(event.shape.eccentricities))
        for n, value, error in zip(HARMONICS, mean.value, mean.error, strict=True):
            found[f"eccentricity_{n}"] = np.array(value)
            found[f"eccentricity_{n}_error"] = np.array(error)
        return found

    def observables(self) -> list[dict[str, Floats]]:
        """Return them for each of REGIONS."""
        found, errors = {}, self._rows.unpacked(self._mean.error)
        for name, values in self._rows.unpacked(self._mean.value).items():
            found[name], found[f"{name}_error"] = values, errors[name]
        by_fit = len(self._group_spectra), -1, *self._group_spectra.shape[-2:]
        fits = fit_juttner(
            self._group_spectra.reshape(by_fit),
            self._group_states.reshape(by_fit),
            self._plan.momentum_edges,
            form_of(self._plan),
        )
        found |= {name: values.reshape(-1, len(REGIONS)) for name, values in fits.items()}
        by_region = [{name: x[:, n] for name, x in found.items()} for n in range(len(REGIONS))]
        return [
            means | self._eccentricities() | self._times(region, means)
            for region, means in enumerate(by_region)
        ]


def _greatest(shares: Floats) -> float:
    """What rounding leaves of nothing is 0."""
    return round(float(np.max(np.nan_to_num(shares), initial=0)), 12)
