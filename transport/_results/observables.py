"""Combine the sums of single runs into observables with errors."""

from dataclasses import asdict
from functools import partial

import numpy as np

from .._cascade.plan import DEGENERACY, STATE_VOLUME, Plan
from .._cascade.state import DIAGNOSTICS, Series
from .._loops.measure import BAND_EDGES, SUMS
from .._quarkamp import PATTERNS, Floats
from .averages import GROUPS, Mean, jackknife, ratio
from .isotropy import relaxation_time, thermalization_time
from .juttner import Fit, fit_juttner

REGIONS = ("whole", "central")
#: Degrees from the z axis, for `occupation`.
ANGLES = (0, 45, 90)
#: The flavour patterns of `collisions` and `rates`, named by an example.
PROCESSES = {"uu": "aa", "ud": "ab", "uuu": "aaa", "uud": "aab", "uds": "abc"}

#: The unit and the meaning of each observable. All but the last have a twin ending in "_error".
OBSERVABLES = {
    "test_quarks": ("1", "the number of test quarks"),
    "anisotropy": ("1", "P_L/P_T"),
    "free_anisotropy": ("1", "P_L/P_T of the same initial states without collisions"),
    "energy_moments": ("GeV^k", "the means of E^k for k = 1 to 4"),
    "screening_mass": ("GeV", "m_D, averaged over the quarks"),
    "collisions": ("1", "collisions of test quarks so far in one run, by process"),
    "collisions_2to2": ("1", "the same, for all 2->2 processes"),
    "collisions_3to3": ("1", "the same, for all 3->3 processes"),
    "rates": ("c/fm", "collisions per quark and time since the previous output, by process"),
    "occupation": ("1", "f, by angle and momentum bin"),
    "thermalization_time": ("fm/c", "t_iso - start; one number"),
    "relaxation_time": ("fm/c", "the decay time of (P_L - P_T)/e; one number"),
    "free_relaxation_time": ("fm/c", "the same without collisions, from the expansion alone"),
    "temperature": ("GeV", "T of the fit"),
    "fugacity": ("1", "lambda of the fit"),
    "chi2_per_dof": ("1", "the goodness of the fit, over all angles"),
}

_COLUMNS = [PATTERNS.index(pattern) for pattern in PROCESSES.values()]
_QUARKS_IN = np.array([len(name) for name in PROCESSES])
_ANGLE_BANDS = [0, 2, 4]
_COUNT, _ENERGY, _ALONG, _ACROSS, _SCREENING = map(
    SUMS.index, ("count", "E", "longitudinal", "transverse", "screening")
)


def _anisotropy(sums: Floats) -> Floats:
    return ratio(2 * sums[..., _ALONG], sums[..., _ACROSS])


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
        self._totals = {"energy_drift": 0.0} | dict.fromkeys(DIAGNOSTICS, 0.0)
        # Test states by time, region, band and momentum bin.
        solid_angles = -4 * np.pi * np.diff(np.cos(np.radians(BAND_EDGES)))
        cells = np.outer(solid_angles, np.diff(plan.momentum_edges**3) / 3) / STATE_VOLUME
        degeneracy = DEGENERACY * plan.flavours * plan.subdivision
        self._states = degeneracy * plan.volumes()[..., None, None] * cells

    def add(self, run: Series) -> None:
        count, collisions = run.sums[..., _COUNT], run.collisions[..., _COLUMNS]
        exposure = np.diff(run.exposure, axis=0, prepend=0)[..., None]
        values = {
            "test_quarks": count,
            "anisotropy": _anisotropy(run.sums),
            "free_anisotropy": _anisotropy(run.free_sums),
            "energy_moments": ratio(run.sums[..., _ENERGY : _ENERGY + 4], count[..., None]),
            "screening_mass": ratio(run.sums[..., _SCREENING], count),
            "collisions": collisions,
            "collisions_2to2": collisions[..., _QUARKS_IN == 2].sum(axis=-1),
            "collisions_3to3": collisions[..., _QUARKS_IN == 3].sum(axis=-1),
            "rates": ratio(_QUARKS_IN * np.diff(collisions, axis=0, prepend=0), exposure),
            "occupation": (run.spectrum / self._states)[:, :, _ANGLE_BANDS],
        }
        for name, value in values.items():
            self._means.setdefault(name, Mean(value.shape)).add(value)
        group = self._added % GROUPS
        self._added += 1
        self._group_runs[group] += 1
        self._group_spectra[group] += run.spectrum
        for name, sums in self._group_curves.items():
            sums[group] += np.nan_to_num(values[name]), ~np.isnan(values[name])

        energy = run.sums[:, 0, _ENERGY]
        drift = float(np.abs(energy / energy[0] - 1).max())
        self._totals["energy_drift"] = max(self._totals["energy_drift"], drift)
        for name, amount in zip(DIAGNOSTICS, run.diagnostics.tolist(), strict=True):
            self._totals[name] += amount / self._plan.config.run.runs

    @property
    def diagnostics(self) -> dict[str, float]:
        """The means of DIAGNOSTICS over the runs, and the largest energy drift."""
        return self._totals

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
