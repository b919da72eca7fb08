"""Warnings. Each says whether it affects the results, and what to change."""

from collections.abc import Iterator, Mapping

from .._cascade.composition import equilibrium_density
from .._cascade.initial import DISTRIBUTIONS
from .._cascade.plan import STATE_VOLUME, Plan
from .._cascade.routes import FAMILIES
from .._quarkamp import BY_NAME, GLUON, KINDS

_MOST_LOST = 0.005
#: Fewer lost collisions than this, in all runs together, are no more than one unlucky weight.
_FEW_LOST = 10
_MOST_SATURATION = 0.05
_MOST_ROUNDING = 0.01


def _overfull(plan: Plan, occupation: float) -> Iterator[str]:
    if occupation > 1:
        effect = (
            "This affects the results: states with f > 1 take no quarks until they have drained."
            if plan.config.physics.pauli_blocking
            else "It does not affect the results without Pauli blocking, but they are classical."
        )
        yield (
            f"The initial state has f > 1, up to {occupation:.3g}, which the Pauli principle "
            f"forbids. {effect} Lower the density or raise the temperature."
        )


def _peak_occupation(plan: Plan) -> float:
    """Return the greatest f of any fermion species in a built-in distribution."""
    initial = plan.config.initial
    peak = DISTRIBUTIONS[initial.distribution].peak(initial.temperature)
    # A thermal gas at unit fugacity has f(0) = 1, which only rounding could carry past the limit.
    shares = [
        plan.share(species) / species.states
        for species in plan.counts
        if species.fermion
        and (initial.distribution, getattr(initial, species.kind)) != ("thermal", "equilibrium")
    ]
    return peak * plan.density * STATE_VOLUME * max(shares, default=0.0)


def _equilibrium(plan: Plan) -> Iterator[str]:
    initial, physics = plan.config.initial, plan.config.physics
    kinds = [kind for kind in KINDS if getattr(initial, kind) == "equilibrium"]
    if kinds and initial.distribution == "hijing":
        yield (
            '"equilibrium" sets only the number of partons, and the "hijing" momenta are not those '
            "of initial.temperature. This affects the results: the gas is not in equilibrium. Set "
            'initial.distribution = "thermal".'
        )
    if kinds and physics.pauli_blocking and any(species.fermion for species in plan.species):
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
        exact = equilibrium_density(species, initial.temperature)
        fugacity = plan.share(species) * plan.density / exact
        if abs(fugacity - 1) > _MOST_ROUNDING:
            yield (
                f"Whole test partons give the {kind} a fugacity of {fugacity:.3g}, not 1. This "
                "affects the results by as much. Raise numerics.subdivision or the volume."
            )


def before_running(plan: Plan) -> Iterator[str]:
    initial = plan.config.initial
    if initial.distribution == "file":
        for kind in KINDS:
            if getattr(initial, kind) == "equilibrium" or (
                kind != "quarks" and getattr(initial, kind)
            ):
                yield (
                    f"initial.{kind} is not used: the file gives all partons. It does not affect "
                    "the results. Remove the key, or add the partons to the file."
                )
        return
    yield from _overfull(plan, _peak_occupation(plan))
    yield from _equilibrium(plan)
    if initial.path:
        yield (
            f'initial.path is not read: initial.distribution is "{initial.distribution}". '
            'It does not affect the results. Set initial.distribution = "file" to use it.'
        )


def older_runs(plan: Plan, lacking: Mapping[str, int]) -> Iterator[str]:
    if lacking:
        yield (
            f"{max(lacking.values())} of the {plan.config.run.runs} runs are from a release that "
            f"did not measure {', '.join(lacking)}. This affects only those, which are means over "
            "the other runs. To have them from all runs, start the job again in another folder."
        )


def after_running(plan: Plan, diagnostics: Mapping[str, float], saturation: float) -> Iterator[str]:
    yield from _overfull(plan, diagnostics["peak_occupation"])
    if diagnostics["peak_gluons"] > 1:
        yield (
            f"The gluons' f reaches {diagnostics['peak_gluons']:.3g} or more. This affects the "
            "results: above 1 classical statistics no longer hold, and the cascade has no Bose "
            "enhancement. Lower the density or raise the temperature."
        )
    for family in FAMILIES:
        lost, expected = diagnostics[f"lost_{family}"], diagnostics[f"expected_{family}"]
        if lost > _MOST_LOST * expected and lost * plan.config.run.runs > _FEW_LOST:
            yield (
                f"{lost / expected:.1%} of the rate of {family} collisions was lost to weights "
                "above 1. This affects that rate by as much. Raise numerics.subdivision, so that "
                "large weights are seen sooner."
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
