"""The observables, and how they follow from the sums of one run."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._cascade.series import CENTRAL, ETA_EDGES, LEGS_IN, WHOLE, Series, named
from .._geometries.shape import HARMONICS, Shape
from .._loops.measure import BAND_EDGES, FREE_SUMS, SUMS
from .._planning.plan import STATE_VOLUME, Plan
from .._quarkamp import KINDS, PROCESSES, Floats
from .averages import ratio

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
    "energy": ("GeV", "the sum of E over physical partons"),
    "energy_by_species": ("GeV", "the same, by species"),
    "quark_share": ("1", "the share of the energy that quarks and antiquarks have"),
    "energy_lost": ("1", "the share of the first `energy` that has gone since"),
    "transverse_energy": ("GeV", "the sum of p_T over physical partons"),
    "transverse_energy_by_species": ("GeV", "the same, by species"),
    "v2": ("1", "the mean of (p_x^2 - p_y^2)/p_T^2"),
    "v2_by_species": ("1", "the same, by species"),
    "flow_2": ("1", "v_2 with the weight p_T, against each event's own plane"),
    "flow_3": ("1", "v_3 likewise"),
    "momentum_anisotropy": ("1", "epsilon_p: v_2 with the weight p_T^2/E, against the same plane"),
    "rest_frame_pressure": ("1", "P_L/e in the Landau frames of the regions; 1/3 if thermal"),
    "screening_mass": ("GeV", "m_D, averaged over the partons"),
    "effective_temperature": ("GeV", "T*, averaged over the partons"),
    "collisions": ("1", "collisions of test partons so far in one run, by process"),
    **{
        f"collisions_{order}": ("1", f"the same, for all {order.replace('to', '->')} processes")
        for order in _ORDERS
    },
    "rates": ("c/fm", "collisions per parton and time since the previous output, by process"),
    "rates_by_species": ("c/fm", "the collisions that a parton of each species enters, likewise"),
    "occupation": ("1", "f, by angle and momentum bin"),
    **FINAL,
    "eccentricity_2": ("1", "epsilon_2 of the initial state; one number"),
    "eccentricity_3": ("1", "epsilon_3 likewise"),
    "thermalization_time": ("fm/c", "t_iso - start; one number"),
    "thermalization_time_by_species": ("fm/c", "the same; one number for each species"),
    "relaxation_time": ("fm/c", "the decay time of (P_L - P_T)/e; one number"),
    "relaxation_time_by_species": ("fm/c", "the same; one number for each species"),
    "free_relaxation_time": ("fm/c", "the same without collisions, from the expansion alone"),
    "temperature": ("GeV", "T of the fit"),
    "fugacity": ("1", "the fugacity z of the fit"),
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
    counts, cosines = run.transverse_spectrum.swapaxes(1, 2)
    spectrum = counts / (plan.subdivision * plan.momentum_edges[1])
    return {
        "pt_spectrum": spectrum.sum(axis=-1),
        "pt_spectrum_by_species": spectrum,
        "v2_of_pt": ratio(cosines.sum(axis=-1), counts.sum(axis=-1)),
        "v2_of_pt_by_species": ratio(cosines, counts),
        "transverse_energy_of_eta": (run.eta_profile / np.diff(ETA_EDGES) / plan.subdivision).T,
    }


def count_states(run: Series, plan: Plan) -> Floats:
    """Return the test states by time, region, band of angle and momentum bin."""
    volumes = plan.geometry.volumes(plan.times)
    if plan.geometry.measures_volume and not np.isnan(named(run.sums, SUMS)["density"]).any():
        # The volume in which the partons would have the density that they see on average.
        central = named(run.sums, SUMS)[:, CENTRAL]
        volumes[:, CENTRAL] = ratio(central["count"] ** 2, central["density"])
    solid_angles = -4 * np.pi * np.diff(np.cos(np.radians(BAND_EDGES)))
    cells = np.outer(solid_angles, np.diff(plan.momentum_edges**3) / 3) / STATE_VOLUME
    degeneracy = sum(species.states for species in plan.species) * plan.subdivision
    return degeneracy * volumes[..., None, None] * cells


def _harmonic(sums: NDArray[Any], name: str, weight: str, angle: float) -> Floats:
    along = sums[f"{name}_cos"] * np.cos(angle) + sums[f"{name}_sin"] * np.sin(angle)
    return ratio(along, sums[weight])


def flow_noise(run: Series) -> float:
    """Return the standard error of a run's final v_n, if its partons are independent."""
    final = named(run.sums, SUMS)[-1, WHOLE]
    return float(ratio(np.sqrt(final["pT2"] / 2), final["pT"]))


def of_one_run(run: Series, plan: Plan, shape: Shape) -> dict[str, Floats]:
    """The second axis of each is the region."""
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
        "energy": sums["E"] / subdivision,
        "energy_by_species": _by_kind(sums, "E") / subdivision,
        "quark_share": ratio(sums["E_quarks"] + sums["E_antiquarks"], sums["E"]),
        "energy_lost": 1 - ratio(sums["E"], sums["E"][0]),
        "transverse_energy": sums["pT"] / subdivision,
        "transverse_energy_by_species": _by_kind(sums, "pT") / subdivision,
        "v2": ratio(sums["cos_2phi"], count),
        "v2_by_species": ratio(_by_kind(sums, "cos_2phi"), _by_kind(sums, "count")),
        **{
            f"flow_{n}": _harmonic(sums, f"flow_{n}", "pT", n * plane)
            for n, plane in zip(HARMONICS, shape.planes, strict=True)
        },
        "momentum_anisotropy": _harmonic(sums, "stress_2", "transverse", 2 * shape.planes[0]),
        "rest_frame_pressure": ratio(sums["rest_longitudinal"], sums["rest_energy"]),
        "screening_mass": ratio(sums["screening"], count),
        "effective_temperature": ratio(sums["temperature"], count),
        "collisions": collisions,
        **{
            f"collisions_{order}": collisions[..., of].sum(axis=-1) for order, of in _ORDERS.items()
        },
        "rates": _per_time(LEGS_IN * collisions, run.exposure[..., None]),
        "rates_by_species": _per_time(run.entered, run.exposure_by_kind),
        "occupation": (run.spectrum / count_states(run, plan))[:, :, _ANGLE_BANDS],
        **(_at_the_end(run, plan) if plan.geometry.proper_time else {}),
    }


def lacking_observables(run: Series, plan: Plan, shape: Shape) -> list[str]:
    """Name those that an older run would have had, if it had taken today's sums."""
    if not np.isnan(run.sums).any():
        return []
    # Rising numbers take the place of all that it did not measure.
    filled: dict[str, Any] = {
        key: np.where(np.isnan(x), 1 + np.arange(x.size).reshape(x.shape), x)
        for key, x in run.numbers().items()
    }
    found, possible = (of_one_run(each, plan, shape) for each in (run, Series(**filled)))
    return [
        name for name in found if np.isnan(found[name]).all() and not np.isnan(possible[name]).all()
    ]
