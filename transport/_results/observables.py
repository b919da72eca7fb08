"""Combine the sums of single runs into observables with errors."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._cascade.plan import STATE_VOLUME, Plan
from .._cascade.series import DIAGNOSTICS, ETA_EDGES, LEGS_IN, Series, named
from .._loops.measure import BAND_EDGES, FREE_SUMS, SUMS
from .._quarkamp import KINDS, PROCESSES, Floats
from .averages import GROUPS, Mean, jackknife, ratio
from .isotropy import relaxation_time, thermalization_time
from .juttner import fit_juttner

REGIONS = ("whole", "central")
#: Degrees from the z axis, for `occupation`.
ANGLES = (0, 45, 90)
#: For each order of collision, as "2to2", which processes have it.
_ORDERS = {p.order: [other.order == p.order for other in PROCESSES] for p in PROCESSES}

#: Those taken at the end of a run in proper time. Their first axis is a bin, not the time.
FINAL = {
    "pt_spectrum": ("1/GeV", "dN/dp_T of physical partons at the end, by momentum bin"),
    "pt_spectrum_by_species": ("1/GeV", "the same, by species"),
    "v2_of_pt": ("1", "v2 at the end, by bin of p_T"),
    "v2_of_pt_by_species": ("1", "the same, by species"),
    "transverse_energy_of_eta": ("GeV", "dE_T/deta at the end, by bin of eta"),
}
#: The unit and the meaning of each observable. All but the last have a twin ending in "_error".
OBSERVABLES = {
    "test_quarks": ("1", "the number of test partons, of all species"),
    "composition": ("1", "physical gluons, quarks and antiquarks"),
    "anisotropy": ("1", "P_L/P_T"),
    "anisotropy_by_species": ("1", "P_L/P_T of the gluons, quarks and antiquarks"),
    "free_anisotropy": ("1", "P_L/P_T of the same initial states without collisions"),
    "free_anisotropy_by_species": ("1", "the same, by species"),
    "energy_moments": ("GeV^k", "the means of E^k for k = 1 to 4"),
    "transverse_energy": ("GeV", "the sum of p_T over physical partons"),
    "transverse_energy_by_species": ("GeV", "the same, by species"),
    "v2": ("1", "the mean of (p_x^2 - p_y^2)/p_T^2"),
    "v2_by_species": ("1", "the same, by species"),
    "screening_mass": ("GeV", "m_D, averaged over the partons"),
    "collisions": ("1", "collisions of test partons so far in one run, by process"),
    **{
        f"collisions_{order}": ("1", f"the same, for all {order.replace('to', '->')} processes")
        for order in _ORDERS
    },
    "rates": ("c/fm", "collisions per parton and time since the previous output, by process"),
    "rates_by_species": ("c/fm", "the collisions that a parton of each species enters, likewise"),
    "occupation": ("1", "f, by angle and momentum bin"),
    **FINAL,
    "thermalization_time": ("fm/c", "t_iso - start; one number"),
    "thermalization_time_by_species": ("fm/c", "the same; one number for each species"),
    "relaxation_time": ("fm/c", "the decay time of (P_L - P_T)/e; one number"),
    "relaxation_time_by_species": ("fm/c", "the same; one number for each species"),
    "free_relaxation_time": ("fm/c", "the same without collisions, from the expansion alone"),
    "temperature": ("GeV", "T of the fit"),
    "fugacity": ("1", "lambda of the fit"),
    "chi2_per_dof": ("1", "the goodness of the fit, over all angles"),
}

#: The observables whose last axis is KINDS.
BY_KIND = ("composition", *(name for name in OBSERVABLES if name.endswith("_by_species")))

_ANGLE_BANDS = [0, 2, 4]


def _columns(sums: NDArray[Any], names: Iterable[str]) -> Floats:
    places = [(sums.dtype.names or ()).index(name) for name in names]
    return sums[..., None].view(float)[..., places]


def _anisotropy(sums: NDArray[Any]) -> Floats:
    return ratio(2 * sums["longitudinal"], sums["transverse"])


def _by_kind(sums: NDArray[Any], name: str) -> Floats:
    return _columns(sums, (f"{name}_{kind}" for kind in KINDS))


def _anisotropy_by_kind(sums: NDArray[Any]) -> Floats:
    return ratio(2 * _by_kind(sums, "longitudinal"), _by_kind(sums, "transverse"))


def _per_time(counts: Floats, exposure: Floats) -> Floats:
    return ratio(np.diff(counts, axis=0, prepend=0), np.diff(exposure, axis=0, prepend=0))


def _at_the_end(run: Series, plan: Plan) -> dict[str, Floats]:
    """These too have the region as their second axis."""
    counts, cosines = run.transverse_spectrum.swapaxes(1, 2)
    spectrum = counts / (plan.subdivision * plan.momentum_edges[1])
    return {
        "pt_spectrum": spectrum.sum(axis=-1),
        "pt_spectrum_by_species": spectrum,
        "v2_of_pt": ratio(cosines.sum(axis=-1), counts.sum(axis=-1)),
        "v2_of_pt_by_species": ratio(cosines, counts),
        "transverse_energy_of_eta": (run.eta_profile / np.diff(ETA_EDGES) / plan.subdivision).T,
    }


def _of_one_run(run: Series, plan: Plan, states: Floats) -> dict[str, Floats]:
    sums, free = named(run.sums, SUMS), named(run.free_sums, FREE_SUMS)
    count, collisions, subdivision = sums["count"], run.collisions, plan.subdivision
    return {
        "test_quarks": count,
        "composition": _by_kind(sums, "count") / subdivision,
        "anisotropy": _anisotropy(sums),
        "anisotropy_by_species": _anisotropy_by_kind(sums),
        "free_anisotropy": _anisotropy(free),
        "free_anisotropy_by_species": _anisotropy_by_kind(free),
        "energy_moments": ratio(_columns(sums, ("E", "E2", "E3", "E4")), count[..., None]),
        "transverse_energy": sums["pT"] / subdivision,
        "transverse_energy_by_species": _by_kind(sums, "pT") / subdivision,
        "v2": ratio(sums["cos_2phi"], count),
        "v2_by_species": ratio(_by_kind(sums, "cos_2phi"), _by_kind(sums, "count")),
        "screening_mass": ratio(sums["screening"], count),
        "collisions": collisions,
        **{
            f"collisions_{order}": collisions[..., of].sum(axis=-1) for order, of in _ORDERS.items()
        },
        "rates": _per_time(LEGS_IN * collisions, run.exposure[..., None]),
        "rates_by_species": _per_time(run.entered, run.exposure_by_kind),
        "occupation": (run.spectrum / states)[:, :, _ANGLE_BANDS],
        **(_at_the_end(run, plan) if plan.geometry.proper_time else {}),
    }


def _filled(run: Series) -> Series:
    """Put rising numbers in place of all that an older run did not measure."""
    filled: dict[str, Any] = {
        key: np.where(np.isnan(x), 1 + np.arange(x.size).reshape(x.shape), x)
        for key, x in run.numbers().items()
    }
    return Series(**filled)


class Ensemble:
    """Takes the runs in order, so that the sums do not depend on which finished first."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        #: All observables in one row, since numpy's calls cost more than its arithmetic.
        self._mean: Mean | None = None
        self._shapes: dict[str, tuple[int, ...]] = {}
        self._added = 0
        empty, groups = Series.zeros(len(plan.times)), min(plan.config.run.runs, GROUPS)
        self._group_runs = np.zeros(groups)
        self._group_spectra = np.zeros((groups, *empty.spectrum.shape))
        self._group_curves = {
            name: np.zeros((groups, 2, len(plan.times), len(REGIONS)))
            for name in ("anisotropy", "free_anisotropy")
        }
        self._group_curves["anisotropy_by_species"] = np.zeros(
            (*self._group_curves["anisotropy"].shape, len(KINDS))
        )
        self._energy_drift = 0.0
        self._diagnostics = np.zeros(len(DIAGNOSTICS))
        #: How many runs lack an observable, because the release that made them did not measure it.
        self.lacking: Counter[str] = Counter()
        #: How many runs have each origin.
        self.origins: Counter[str] = Counter()
        # Test states by time, region, band and momentum bin.
        solid_angles = -4 * np.pi * np.diff(np.cos(np.radians(BAND_EDGES)))
        cells = np.outer(solid_angles, np.diff(plan.momentum_edges**3) / 3) / STATE_VOLUME
        degeneracy = sum(species.states for species in plan.species) * plan.subdivision
        volumes = plan.geometry.occupied_volumes(plan.times)
        self._states = degeneracy * volumes[..., None, None] * cells

    def add(self, run: Series) -> None:
        values = _of_one_run(run, self._plan, self._states)
        if np.isnan(run.sums).any():
            for name, value in _of_one_run(_filled(run), self._plan, self._states).items():
                if np.isnan(values[name]).all() and not np.isnan(value).all():
                    self.lacking[name] += 1
        row = np.concatenate([value.ravel() for value in values.values()])
        self._shapes = {name: value.shape for name, value in values.items()}
        self._mean = self._mean or Mean(row.shape)
        self._mean.add(row)
        group = self._added % GROUPS
        self._added += 1
        self.origins[run.origin] += 1
        self._group_runs[group] += 1
        self._group_spectra[group] += run.spectrum
        for name, sums in self._group_curves.items():
            sums[group] += np.nan_to_num(values[name]), ~np.isnan(values[name])

        local, conserved = (run.sums[:, 0, SUMS.index(name)] for name in ("E", "E_conserved"))
        energy = np.where(np.isnan(conserved), local, conserved)
        self._energy_drift = max(self._energy_drift, float(np.abs(energy / energy[0] - 1).max()))
        self._diagnostics += run.diagnostics / self._plan.config.run.runs

    @property
    def diagnostics(self) -> dict[str, float]:
        """The means of DIAGNOSTICS over the runs, and the largest energy drift."""
        means = self._diagnostics.tolist()
        return dict(zip(DIAGNOSTICS, means, strict=True)) | {"energy_drift": self._energy_drift}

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

    def observables(self) -> list[dict[str, Floats]]:
        """Return them for each of REGIONS."""
        assert self._mean
        plan, found, start = self._plan, dict[str, Floats](), 0
        rows = {"": self._mean.value, "_error": self._mean.error}
        for name, shape in self._shapes.items():
            end = start + math.prod(shape)
            found |= {name + suffix: row[start:end].reshape(shape) for suffix, row in rows.items()}
            start = end
        bins = self._states.shape[2:]
        fits = fit_juttner(
            self._group_spectra.reshape(len(self._group_runs), -1, *bins),
            self._group_runs,
            self._states.reshape(-1, *bins),
            plan.momentum_edges,
            plan.config.observables.fit,
        )
        found |= {name: values.reshape(-1, len(REGIONS)) for name, values in fits.items()}
        by_region = [{name: x[:, n] for name, x in found.items()} for n in range(len(REGIONS))]
        return [means | self._times(region, means) for region, means in enumerate(by_region)]
