"""Warnings that a chosen resolution spoils a result. docs/validation.md has the measurements."""

import math
from collections.abc import Iterator, Mapping

from .._cascade.regions import LEAST_REGION
from .._geometries.base import Layout
from .._planning.plan import MOST_RATE, Plan
from .._planning.resolution import automatic_occupancy
from .._wording import percent

#: With fewer others in a parton's cell, or more than this many times the automatic number.
_LEAST_OCCUPANCY, _MOST_CROWDING = 1.0, 5.0
#: A step of more than this many automatic ones.
_MOST_COARSENESS = 3.0
#: Test partons in a run.
_LEAST_IN_A_BOX, _LEAST_UNEVEN = 100, 1000
_MOST_BEYOND_BOX = 0.01


def _chosen(plan: Plan, key: str) -> str:
    """Name what the user has set of a key and its factor."""
    values = {name: getattr(plan.config.numerics, name) for name in (key, f"{key}_factor")}
    return " and ".join(
        f"numerics.{name} = {value:g}"
        for (name, value), default in zip(values.items(), ("auto", 1), strict=True)
        if value != default
    )


def _stochastic(plan: Plan, diagnostics: Mapping[str, float]) -> Iterator[str]:
    occupancy = diagnostics["occupancy"] / diagnostics["weight"]
    usual = automatic_occupancy(plan)
    cells, step = _chosen(plan, "cell_size"), _chosen(plan, "time_step")
    if cells and occupancy < min(_LEAST_OCCUPANCY, usual / 10):
        yield (
            f"With {cells}, a {plan.noun} has {occupancy:.2g} others in its cell. This affects the "
            "results: the same few meet again and again, and three-body collisions become rare "
            "bursts. Use larger cells, or raise numerics.subdivision."
        )
    if cells and not plan.uniform and occupancy > _MOST_CROWDING * usual:
        yield (
            f"With {cells}, cells hold {occupancy:,.0f} {plan.noun}s, against {usual:g} in "
            "automatic ones. This affects the results: the rates miss how density and flow vary. "
            "Use smaller cells."
        )
    coarseness = diagnostics["coarseness"] / diagnostics["weight"]
    if step and coarseness > _MOST_COARSENESS:
        yield (
            f"With {step}, steps are {coarseness:,.0f} times the automatic ones. This affects the "
            "results: matter changes too much within a step. Use a shorter step."
        )
    if diagnostics["too_dense"]:
        yield (
            f"Some {plan.noun}s lie so close that they would collide over {MOST_RATE:,} times per "
            "fm/c. This affects the results: their rate was held there. Check that the list's "
            "positions are in fm and that they do not coincide."
        )
    if diagnostics["time_cut"]:
        share = diagnostics["time_cut"] / (plan.test_partons * (plan.times[-1] - plan.times[0]))
        yield (
            f"Some {plan.noun}s drew so many candidates that their steps were cut short, by "
            f"{percent(min(share, 1))} of all {plan.noun}s' time. This affects the results: they "
            "collided too little. Use a shorter step, and look for partons with nearly no energy."
        )
    if plan.test_partons < (least := _LEAST_IN_A_BOX if plan.uniform else _LEAST_UNEVEN):
        yield (
            f"A run has too few test {plan.noun}s, {plan.test_partons}, to sample the matter. This "
            "affects the results: the rates can be off by 10% and more. Raise "
            f"numerics.subdivision, for {least:,} or more."
        )


def _large_regions(plan: Plan) -> Iterator[str]:
    """Too few test partons make a screening region larger than its physical size."""
    physical = plan.geometry.region_partons
    needed = math.ceil(LEAST_REGION / physical)
    if (
        plan.geometry.layout is Layout.TREE
        and plan.screened
        and plan.config.physics.screening_mass == "dynamic"
        and plan.subdivision < needed
        and plan.test_partons > physical * plan.subdivision
    ):
        yield (
            f"With a subdivision of {plan.subdivision}, a screening region holds up to "
            f"{LEAST_REGION / plan.subdivision:.0f} physical {plan.noun}s, and not {physical}. "
            "This affects the results where the matter is uneven: m_D is averaged too widely. "
            f"Raise numerics.subdivision to {needed} or more."
        )


def _geometric(plan: Plan, diagnostics: Mapping[str, float], collisions: float) -> Iterator[str]:
    if diagnostics["beyond_box"] > _MOST_BEYOND_BOX * collisions:
        yield (
            "The geometric criterion reaches farther than half of system.box_length. This affects "
            "the results: only the nearest image of a quark is tested, so the rate is too low. "
            "Raise numerics.subdivision or system.box_length, or lower physics.cross_section."
        )
    step = _chosen(plan, "time_step")
    if step and diagnostics["coarseness"] > _MOST_COARSENESS * diagnostics["weight"]:
        yield (
            f"With {step}, steps are far longer than the automatic ones. This affects the results: "
            "a quark collides once in a step at most. Use a shorter step."
        )


def spoilt_resolution(
    plan: Plan, diagnostics: Mapping[str, float], collisions: float
) -> Iterator[str]:
    if diagnostics["weight"] and plan.config.numerics.criterion == "stochastic":
        yield from _stochastic(plan, diagnostics)
    elif diagnostics["weight"]:
        yield from _geometric(plan, diagnostics, collisions)
    if diagnostics["weight"]:
        yield from _large_regions(plan)
