"""Warnings. Each says whether it affects the results, and what to change."""

from collections.abc import Iterator, Mapping

from .._cascade.initial import DISTRIBUTIONS
from .._cascade.plan import DEGENERACY, STATE_VOLUME, Plan

_MOST_LOST = 0.005
_MOST_OUTSIDE = 0.01
_MOST_SATURATION = 0.05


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


def before_running(plan: Plan) -> Iterator[str]:
    initial = plan.config.initial
    if initial.distribution != "file":
        peak = DISTRIBUTIONS[initial.distribution].peak(initial.temperature)
        yield from _overfull(plan, peak * plan.density * STATE_VOLUME / DEGENERACY / plan.flavours)
        if initial.path:
            yield (
                f'initial.path is not read: initial.distribution is "{initial.distribution}". '
                'It does not affect the results. Set initial.distribution = "file" to use it.'
            )


def after_running(plan: Plan, diagnostics: Mapping[str, float], saturation: float) -> Iterator[str]:
    yield from _overfull(plan, diagnostics["peak_occupation"])
    lost, expected = diagnostics["lost"], diagnostics["triple_expected"]
    if lost > _MOST_LOST * expected and lost * plan.config.run.runs > 3:
        yield (
            f"{lost / expected:.1%} of the 3->3 rate was lost to weights above 1. This affects the "
            "results by as much. Raise numerics.subdivision, so that large weights are seen sooner."
        )
    outside = diagnostics["outside_grid"] / max(diagnostics["parton_steps"], 1)
    if outside > _MOST_OUTSIDE:
        yield (
            f"{outside:.1%} of the quarks lay far from the rest and flew without colliding. This "
            "affects the results only if they are dense there. Run distant clusters separately."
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
