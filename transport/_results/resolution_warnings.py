"""Warnings that a chosen resolution spoils a result. docs/validation.md has the measurements."""

import math
from collections.abc import Iterator, Mapping

from .._cascade.radial_bins import LEAST_RADIAL_REGION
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
#: A cell's edge over the transport mean free path.
_MOST_OPACITY = 2.0
#: Of all partons' time.
_MOST_TIME_CUT = 0.001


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
    opacity = diagnostics["opacity"] / diagnostics["weight"]
    if opacity > _MOST_OPACITY and not plan.uniform:
        power = plan.geometry.cut_axes
        needed = math.ceil(plan.subdivision * (1.5 * opacity / _MOST_OPACITY) ** power)
        remedy = "Use smaller cells" if cells else f"Raise numerics.subdivision to {needed:,}"
        yield (
            f"A cell is {opacity:.2g} transport mean free paths wide. This affects the results: "
            f"collisions carry momentum across it, which adds to the viscosity. {remedy}."
        )
    share = diagnostics["time_cut"] / (plan.test_partons * (plan.times[-1] - plan.times[0]))
    if share > _MOST_TIME_CUT:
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
    """A grid's regions are judged before the run, against the length on which it changes."""
    physical, geometry = plan.region_partons, plan.geometry
    if not (physical and plan.screened and plan.config.physics.screening_mass == "dynamic"):
        return
    least = LEAST_REGION if geometry.layout is Layout.TREE else LEAST_RADIAL_REGION / 2
    needed, in_all = math.ceil(least / physical), plan.test_partons / plan.subdivision
    judged = geometry.layout is Layout.TREE or geometry.is_small(in_all)
    if judged and plan.subdivision < needed and in_all > physical:
        yield (
            f"With a subdivision of {plan.subdivision}, a screening region holds up to "
            f"{least / plan.subdivision:.0f} physical {plan.noun}s, and not {physical:.2g}. "
            "This affects the results where the matter is uneven: m_D is averaged too widely. "
            f"Raise numerics.subdivision to {needed} or more."
        )
    chosen = plan.config.numerics.region_partons != "auto"
    if geometry.layout is Layout.TREE and geometry.is_small(in_all) and not chosen:
        yield (
            f"The event has {in_all:,.0f} partons, and a screening region {physical:g} at any "
            "subdivision. This affects the results: regions that large can move P_L/P_T by 5% and "
            "the rates by 15%. Measure it with `quarkamp converge --refine "
            "numerics.region_partons=10`, and set that key."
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
