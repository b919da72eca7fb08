"""Combine the sums of single runs into observables with errors."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._cascade.plan import STATE_VOLUME, Plan
from .._cascade.series import DIAGNOSTICS, LEGS_IN, Series, named
from .._loops.measure import BAND_EDGES, FREE_SUMS, SUMS
from .._quarkamp import KINDS, PROCESSES, Floats
from .averages import GROUPS, Mean, jackknife, ratio
from .isotropy import relaxation_time, thermalization_time
from .juttner import Fit, fit_juttner

REGIONS = ("whole", "central")
#: Degrees from the z axis, for `occupation`.
ANGLES = (0, 45, 90)
#: The observables whose last axis is KINDS.
BY_KIND = ("composition", "anisotropy_by_species")
#: For each order of collision, as "2to2", which processes have it.
_ORDERS = {p.order: [other.order == p.order for other in PROCESSES] for p in PROCESSES}

#: The unit and the meaning of each observable. All but the last have a twin ending in "_error".
OBSERVABLES = {
    "test_quarks": ("1", "the number of test partons, of all species"),
    "composition": ("1", "physical gluons, quarks and antiquarks"),
    "anisotropy": ("1", "P_L/P_T"),
    "anisotropy_by_species": ("1", "P_L/P_T of the gluons, quarks and antiquarks"),
    "free_anisotropy": ("1", "P_L/P_T of the same initial states without collisions"),
    "energy_moments": ("GeV^k", "the means of E^k for k = 1 to 4"),
    "transverse_energy": ("GeV", "the sum of p_T over physical partons"),
    "v2": ("1", "the mean of (p_x^2 - p_y^2)/p_T^2"),
    "screening_mass": ("GeV", "m_D, averaged over the partons"),
    "collisions": ("1", "collisions of test partons so far in one run, by process"),
    **{
        f"collisions_{order}": ("1", f"the same, for all {order.replace('to', '->')} processes")
        for order in _ORDERS
    },
    "rates": ("c/fm", "collisions per parton and time since the previous output, by process"),
    "occupation": ("1", "f, by angle and momentum bin"),
    "thermalization_time": ("fm/c", "t_iso - start; one number"),
    "relaxation_time": ("fm/c", "the decay time of (P_L - P_T)/e; one number"),
    "free_relaxation_time": ("fm/c", "the same without collisions, from the expansion alone"),
    "temperature": ("GeV", "T of the fit"),
    "fugacity": ("1", "lambda of the fit"),
    "chi2_per_dof": ("1", "the goodness of the fit, over all angles"),
}

_ANGLE_BANDS = [0, 2, 4]


def _columns(sums: NDArray[Any], names: Iterable[str]) -> Floats:
    return np.stack([sums[name] for name in names], axis=-1)


def _anisotropy(sums: NDArray[Any], suffix: str = "") -> Floats:
    return ratio(2 * sums[f"longitudinal{suffix}"], sums[f"transverse{suffix}"])


def _of_one_run(run: Series, subdivision: int, states: Floats) -> dict[str, Floats]:
    sums, collisions = named(run.sums, SUMS), run.collisions
    count, exposure = sums["count"], np.diff(run.exposure, axis=0, prepend=0)[..., None]
    return {
        "test_quarks": count,
        "composition": _columns(sums, (f"count_{kind}" for kind in KINDS)) / subdivision,
        "anisotropy": _anisotropy(sums),
        "anisotropy_by_species": np.stack([_anisotropy(sums, f"_{k}") for k in KINDS], axis=-1),
        "free_anisotropy": _anisotropy(named(run.free_sums, FREE_SUMS)),
        "energy_moments": ratio(_columns(sums, ("E", "E2", "E3", "E4")), count[..., None]),
        "transverse_energy": sums["pT"] / subdivision,
        "v2": ratio(sums["cos_2phi"], count),
        "screening_mass": ratio(sums["screening"], count),
        "collisions": collisions,
        **{
            f"collisions_{order}": collisions[..., of].sum(axis=-1) for order, of in _ORDERS.items()
        },
        "rates": ratio(LEGS_IN * np.diff(collisions, axis=0, prepend=0), exposure),
        "occupation": (run.spectrum / states)[:, :, _ANGLE_BANDS],
    }


class Ensemble:
    """Takes the runs in order, so that the sums do not depend on which finished first."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._means: dict[str, Mean] = {}
        self._added = 0
        empty, groups = Series.zeros(len(plan.times)), min(plan.config.run.runs, GROUPS)
        self._group_runs = np.zeros(groups)
        self._group_spectra = np.zeros((groups, *empty.spectrum.shape))
        self._group_curves = {
            name: np.zeros((groups, 2, len(plan.times), len(REGIONS)))
            for name in ("anisotropy", "free_anisotropy")
        }
        self._energy_drift = 0.0
        self._diagnostics = np.zeros(len(DIAGNOSTICS))
        #: How many runs lack an observable, because the release that made them did not measure it.
        self.lacking: Counter[str] = Counter()
        # Test states by time, region, band and momentum bin.
        solid_angles = -4 * np.pi * np.diff(np.cos(np.radians(BAND_EDGES)))
        cells = np.outer(solid_angles, np.diff(plan.momentum_edges**3) / 3) / STATE_VOLUME
        degeneracy = sum(species.states for species in plan.species) * plan.subdivision
        self._states = degeneracy * plan.volumes()[..., None, None] * cells

    def add(self, run: Series) -> None:
        values = _of_one_run(run, self._plan.subdivision, self._states)
        if np.isnan(run.sums).any():
            measured = replace(run, sums=np.nan_to_num(run.sums, nan=1.0))
            for name, value in _of_one_run(measured, self._plan.subdivision, self._states).items():
                if np.isnan(values[name]).all() and not np.isnan(value).all():
                    self.lacking[name] += 1
        for name, value in values.items():
            self._means.setdefault(name, Mean(value.shape)).add(value)
        group = self._added % GROUPS
        self._added += 1
        self._group_runs[group] += 1
        self._group_spectra[group] += run.spectrum
        for name, sums in self._group_curves.items():
            sums[group] += np.nan_to_num(values[name]), ~np.isnan(values[name])

        energy = named(run.sums, SUMS)["E"][:, 0]
        self._energy_drift = max(self._energy_drift, float(np.abs(energy / energy[0] - 1).max()))
        self._diagnostics += run.diagnostics / self._plan.config.run.runs

    @property
    def diagnostics(self) -> dict[str, float]:
        """The means of DIAGNOSTICS over the runs, and the largest energy drift."""
        means = self._diagnostics.tolist()
        return dict(zip(DIAGNOSTICS, means, strict=True)) | {"energy_drift": self._energy_drift}

    def _times(self, region: int) -> dict[str, Floats]:
        times, settings = self._plan.times, self._plan.config.observables
        tolerance = settings.isotropy_tolerance
        thermalization = partial(
            thermalization_time, times, tolerance=tolerance, duration=settings.isotropy_duration
        )
        relaxation = partial(relaxation_time, times, tolerance=tolerance)
        # Without collisions nothing thermalizes, whatever P_L/P_T does.
        collided = self._means["collisions"].value[-1, region].sum() > 0
        expands = REGIONS[region] == "central" and not self._plan.box_length
        found = {}
        for name, define, curve, defined in (
            ("thermalization_time", thermalization, "anisotropy", collided),
            ("relaxation_time", relaxation, "anisotropy", collided),
            ("free_relaxation_time", relaxation, "free_anisotropy", expands),
        ):
            pair = jackknife(define, self._group_curves[curve][..., region]) if defined else None
            found[name], found[f"{name}_error"] = map(np.array, pair or (np.nan, np.nan))
        return found

    def observables(self, region: int) -> dict[str, Floats]:
        found = {}
        for name, mean in self._means.items():
            found[name], found[f"{name}_error"] = mean.value[:, region], mean.error[:, region]
        plan = self._plan
        fits = [
            fit_juttner(
                self._group_spectra[:, n, region],
                self._group_runs,
                self._states[n, region],
                plan.momentum_edges,
                plan.config.observables.fit,
            )
            for n in range(len(plan.times))
        ]
        found |= {name: np.array([getattr(fit, name) for fit in fits]) for name in asdict(Fit())}
        return found | self._times(region)
