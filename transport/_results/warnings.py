"""Warnings. Each says whether it affects the results, and what to change."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from .._cascade.series import ETA_EDGES
from .._geometries.base import Layout
from .._initial.composition import equilibrium_density
from .._planning.plan import STATE_VOLUME, Plan
from .._planning.processes import FAMILIES
from .._quarkamp import BY_NAME, GLUON, KINDS, Floats
from .._wording import percent

_MOST_LOST = 0.005
#: Fewer lost collisions than this, in all runs together, are no more than one unlucky weight.
_FEW_LOST = 10
_MOST_SATURATION = 0.05
_MOST_ROUNDING = 0.01
#: The share that a cut, or the end of a spectrum, may leave out without a warning.
_MOST_UNSEEN = 0.005
#: Test partons in a region: with fewer f is too coarse, and with the second number it is good.
_FEW_FOR_F, _ENOUGH_FOR_F = 100, 1000
#: Stimulated emission multiplies the errors of f, so 1<->2 needs more.
_FEW_FOR_SPLITTING = 200
#: A mean f below this hardly changes a rate.
_SLIGHT_OCCUPATION = 0.02
#: A Bose gas has a tenth of this share below the floor.
_MOST_BELOW_FLOOR = 0.005


def _how_to_dilute(plan: Plan) -> str:
    if plan.config.initial.distribution == "file":
        return "That is a property of the list, if its units are GeV and fm."
    return "Lower the density or raise the temperature."


def _overfull(plan: Plan, occupation: float) -> Iterator[str]:
    if occupation > 1:
        effect = (
            "This affects the results: states with f > 1 take no quarks until they have drained."
            if plan.pauli
            else "It does not affect the results without Pauli blocking, but they are classical."
        )
        yield (
            f"The initial state has f > 1, up to {occupation:.3g}, which the Pauli principle "
            f"forbids. {effect} {_how_to_dilute(plan)}"
        )


def _peak_occupation(plan: Plan) -> float:
    """Return the greatest f of any fermion species in a built-in distribution."""
    initial = plan.config.initial
    if plan.quantum and initial.distribution == "thermal":
        return 0.0
    # A thermal gas at unit fugacity has f(0) = 1, which only rounding could carry past the limit.
    shares = [
        plan.distributions[species].peak * plan.share(species) / species.states
        for species in plan.counts
        if species.fermion
        and (initial.distribution, getattr(initial, species.kind)) != ("thermal", "equilibrium")
    ]
    return plan.density * STATE_VOLUME * max(shares, default=0.0)


def _equilibrium(plan: Plan) -> Iterator[str]:
    initial, physics = plan.config.initial, plan.config.physics
    kinds = [kind for kind in KINDS if getattr(initial, kind) == "equilibrium"]
    if initial.distribution == "glasma":
        return
    if kinds and initial.distribution == "hijing":
        yield (
            '"equilibrium" sets only the number of partons, and the "hijing" momenta are not those '
            "of initial.temperature. This affects the results: the gas is not in equilibrium. Set "
            'initial.distribution = "thermal".'
        )
    if kinds and plan.pauli and not plan.quantum:
        yield (
            '"equilibrium" is Boltzmann\'s, which Pauli blocking does not keep. This affects the '
            "results: the gas will relax. Set physics.pauli_blocking = false to keep it steady."
        )
    for kind in kinds:
        if kind != "gluons" and not physics.flavours:
            yield (
                f'initial.{kind} = "equilibrium" gives none, since physics.flavours is 0. This '
                f"affects the results if you meant to have {kind}: then give their number."
            )
            continue
        species = {"gluons": GLUON, "quarks": BY_NAME["u"], "antiquarks": BY_NAME["u~"]}[kind]
        exact = equilibrium_density(species, initial.temperature, physics)
        fugacity = plan.share(species) * plan.density / exact
        if abs(fugacity - 1) > _MOST_ROUNDING:
            yield (
                f"Whole test partons give the {kind} a fugacity of {fugacity:.3g}, not 1. This "
                "affects the results by as much. Raise numerics.subdivision or the volume."
            )


def before_running(plan: Plan) -> Iterator[str]:
    if plan.distributions:
        yield from _overfull(plan, _peak_occupation(plan))
        yield from _equilibrium(plan)


def floored_screening(plan: Plan, masses: Floats) -> Iterator[str]:
    """The floor is meant for nearly empty regions. `masses` are means over the partons."""
    physics = plan.config.physics
    at_floor = np.isclose(masses, physics.screening_floor, rtol=0.01, atol=0)
    if plan.thermal and plan.screened and physics.screening_mass == "dynamic" and at_floor.any():
        yield (
            f"m_D is held at physics.screening_floor = {physics.screening_floor:g} GeV. This "
            "affects the results: the matter would be screened less. Lower that key."
        )


def unseen_partons(
    plan: Plan,
    diagnostics: Mapping[str, float],
    whole: Mapping[str, Floats],
    central: Mapping[str, Floats],
) -> Iterator[str]:
    """Say what the central region and the spectra leave out."""
    geometry, above = plan.geometry, diagnostics["above_spectra"]
    if empty := int((central["test_quarks"] == 0).sum()):
        yield (
            f"The central region is empty at {empty} of the {len(plan.times)} output times. This "
            "affects only its observables, which are not defined then. Raise "
            f"{geometry.centre.keys}, or centre the matter on the origin."
        )
    # The built-in cylinder's radius is part of its scenario.
    if geometry.layout is Layout.TREE and diagnostics["beyond_radius"] > _MOST_UNSEEN:
        yield (
            f"system.radius = {plan.config.system.radius:g} fm cuts up to "
            f"{percent(diagnostics['beyond_radius'])} of the sum of p_T out of the central region. "
            "This affects its observables: partons leave it as they fly out, which alone changes "
            "v2 and the spectra. Raise it; a collision has no cut if the key is left out."
        )
    if "pt_spectrum" in whole:
        seen = whole["pt_spectrum"].sum() * plan.momentum_edges[1]
        above = max(above, 1 - seen / whole["composition"][-1].sum())
        seen = whole["transverse_energy_of_eta"] @ np.diff(ETA_EDGES)
        if seen < (1 - _MOST_UNSEEN) * whole["transverse_energy"][-1] and not (
            geometry.boost_invariant
        ):
            yield (
                f"{percent(1 - seen / whole['transverse_energy'][-1])} of the sum of p_T lies "
                f"beyond |eta| = {ETA_EDGES[-1]:g}. This affects only dE_T/deta, which ends there. "
                "Boost the list to its centre of mass."
            )
    if above > _MOST_UNSEEN:
        yield (
            f"Up to {percent(above)} of the {plan.noun}s lie above the last bin of the spectra, at "
            f"{plan.momentum_edges[-1]:.3g} GeV. This affects only the spectra and the fit, which "
            "leave them out. Raise observables.momentum_max."
        )


def older_runs(plan: Plan, lacking: Mapping[str, int]) -> Iterator[str]:
    if lacking:
        yield (
            f"{max(lacking.values())} of the {plan.config.run.runs} runs are from a release that "
            f"did not measure {', '.join(lacking)}. This affects only those, which are means over "
            "the other runs. To have them from all runs, start the job again in another folder."
        )


def _quantum(plan: Plan, diagnostics: Mapping[str, float]) -> Iterator[str]:
    occupied, collinear = diagnostics["occupied"], plan.config.physics.collinear
    few = _FEW_FOR_SPLITTING if collinear else _FEW_FOR_F
    if occupied > (0 if collinear else _SLIGHT_OCCUPATION) * diagnostics["parton_steps"] or (
        plan.collides and plan.test_partons < few
    ):
        typical = math.exp(diagnostics["occupied_log_count"] / occupied) if occupied else 1
        if typical < few:
            needed = math.ceil(plan.subdivision * _ENOUGH_FOR_F / typical)
            yield (
                f"f is estimated from about {typical:.0f} test partons in a region. This affects "
                "the results: it is noisy, and its peaks and edges are smoothed away. "
                f"Raise numerics.subdivision to {needed} or more."
            )
    if diagnostics["below_floor"] > _MOST_BELOW_FLOOR + 5 / plan.test_partons:
        yield (
            f"Up to {percent(diagnostics['below_floor'])} of the partons are gluons that pile up "
            "below T*/20, where f is held. That is the onset of Bose condensation. This affects "
            "the results: no condensate can form here, and m_D follows the pile. "
            + (
                "Lower the occupation."
                if plan.config.physics.inelastic
                else "Set physics.inelastic = true, which lets gluons merge."
            )
        )


def after_running(plan: Plan, diagnostics: Mapping[str, float], saturation: float) -> Iterator[str]:
    yield from _overfull(plan, diagnostics["peak_occupation"])
    if plan.quantum:
        yield from _quantum(plan, diagnostics)
    elif diagnostics["peak_gluons"] > 1:
        yield (
            f"The gluons' f reaches {diagnostics['peak_gluons']:.3g} or more. This affects the "
            "results: above 1 classical statistics no longer hold. Set physics.statistics = "
            '"quantum" for Bose enhancement.'
        )
    for family in FAMILIES:
        lost, expected = diagnostics[f"lost_{family}"], diagnostics[f"expected_{family}"]
        if lost > _MOST_LOST * expected and lost * plan.config.run.runs > _FEW_LOST:
            yield (
                f"{percent(lost / expected)} of the rate of {family} collisions was lost to "
                "weights above 1. This affects that rate by as much. Raise numerics.subdivision, "
                "so that large weights are seen sooner."
            )
    if plan.config.numerics.criterion == "geometric" and saturation > _MOST_SATURATION:
        yield (
            f"The geometric criterion is saturated: {saturation:.0%} of the quarks collide in each "
            "step. This affects the results, which then depend on the time step and do not solve "
            'Eq. (4). Set numerics.criterion = "stochastic", or raise numerics.subdivision.'
        )
    if diagnostics["cut_short"]:
        yield (
            "Some quarks had too many neighbours to test them all. This affects the results: their "
            '2->2 rate is too low. Raise numerics.subdivision, or use the "stochastic" criterion.'
        )
