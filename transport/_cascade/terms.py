"""The collision terms that a configuration asks for, and the rules that they share."""

from typing import Any

from .._initial.composition import is_active
from .._loops.collinear import Collinear
from .._loops.collisions import Step, Term
from .._loops.directions import DirectionCells
from .._loops.inelastic import Inelastic
from .._loops.scattering import ConstantScattering, Scattering, ScreenedScattering
from .._loops.triples import Triples
from .._planning.plan import Plan
from .._planning.processes import FAMILY_NAMES
from .._quarkamp import PROCESSES, SPECIES, model_of
from .maximum_weights import triple_bounds
from .routes import Network
from .state import State

#: An angular width in GeV^2 that makes the angles isotropic.
_ISOTROPIC = 1e100
_PAIRS, _EMISSION, _MERGING = map(FAMILY_NAMES.index, ("2to2", "2to3", "3to2"))
#: The places in PROCESSES and FAMILIES of the three splittings, and then of their reverses.
_COLLINEAR = [(n, FAMILY_NAMES.index(p.order)) for n, p in enumerate(PROCESSES) if p.collinear]


def rules_of(plan: Plan) -> dict[str, Any]:
    """Return what the loops know as Rules."""
    physics = plan.config.physics
    return {
        "physics": {
            "alpha_s": physics.coupling,
            "screening_mass": 0,  # each region has its own
            "quark_cutoff": physics.quark_cutoff,
            "model": model_of(physics.amplitudes),
        },
        "subdivision": plan.subdivision,
        "thermal": plan.thermal,
        "bose": plan.bose,
        "pauli": plan.pauli,
        "constant": physics.two_body != "pqcd",
        "cross_section": physics.cross_section,
        "angular_width": physics.screened_mass**2 if physics.two_body == "screened" else _ISOTROPIC,
        "copies_stay_apart": plan.geometry.copies_stay_apart,
    }


def _scattering(plan: Plan, network: Network, step: Step, maximum_weight: float) -> Term:
    if plan.config.physics.two_body != "pqcd":
        return ConstantScattering(step, maximum_weight)
    if plan.regulators == "amy":
        return ScreenedScattering(step, maximum_weight, network.peaks["2to2"])
    return Scattering(step, maximum_weight, network.peaks["2to2"], network.flat)


def collinear_term(plan: Plan, step: Step, cells: DirectionCells) -> Term:
    """It has cells of its own, and so a pass of its own."""
    physics = plan.config.physics
    active = [n for n, each in enumerate(SPECIES) if each.fermion and is_active(each, physics)]
    return Collinear(step, cells, _COLLINEAR, active, plan.config.numerics.gluon_floor)


def terms_of(
    plan: Plan, network: Network, state: State, step: Step, *, warm_up: bool
) -> list[Term]:
    """Return them in the order in which they act. A warm-up has those with weights to learn."""
    physics, maxima = plan.config.physics, state.maximum_weights
    terms: list[Term] = []
    if physics.two_body != "off" and (_PAIRS in network.learnt or not warm_up):
        terms.append(_scattering(plan, network, step, maxima[_PAIRS]))
    if physics.three_body:
        ladders, absorption = triple_bounds(maxima, state.weight_history, network)
        terms.append(Triples(step, ladders, absorption, network.absorption))
    # Alternating the order of 2->2 and 3->3 cancels its first-order effect.
    if state.series.diagnostic("steps") % 2:
        terms.reverse()
    if physics.two_to_three:
        terms.append(
            Inelastic(
                step,
                maxima[[_EMISSION, _MERGING]],
                network.peaks["2to3"],
                network.absorption[_MERGING],
                plan.geometry.gluons_leave_at_once,
            )
        )
    return terms
