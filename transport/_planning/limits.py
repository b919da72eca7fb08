"""Refuse, before any work, a request that could not finish on this machine."""

import math

from .._errors import InputError
from .._geometries.base import Layout
from .._machine import machine_memory
from .plan import Plan
from .resolution import MOST_CELLS, NEIGHBOUR_CELLS_PER_PARTON, cell_edges, leaf_cells

MOST_TEST_PARTONS = 10**9
MOST_STEPS = 10**7
MOST_COLLISIONS_PER_PARTON = 10**6

_BYTES_PER_PARTON = 160
#: With room to grow, and the old partons while they move to it.
_BYTES_WITH_RADIATION = 240
_BYTES_PER_CELL = 4
_BYTES_PER_TIME = 4000
_USABLE_MEMORY = 0.9


def _cells(plan: Plan) -> float:
    """Estimate the most cells of any step."""
    numerics = plan.config.numerics
    if numerics.criterion == "geometric":
        return NEIGHBOUR_CELLS_PER_PARTON * plan.test_partons
    if plan.geometry.layout is Layout.TREE:
        return leaf_cells(plan)
    volume = plan.geometry.greatest_volume()
    return volume / math.prod(cell_edges(plan, plan.test_partons / volume))


def _amounts(plan: Plan) -> str:
    """Name the keys that set the number of physical partons."""
    initial = plan.config.initial
    fixed = {"file": "the size of the events", "grid": "initial.grid_scale"}
    fixed["glasma"] = "initial.saturation_scale, system.box_length"
    if initial.distribution in fixed:
        return fixed[initial.distribution]
    kinds = dict.fromkeys(species.kind for species in plan.counts)
    keys = ("temperature" if getattr(initial, kind) == "equilibrium" else kind for kind in kinds)
    return ", ".join(f"initial.{key}" for key in dict.fromkeys(keys))


def _bytes_per_parton(plan: Plan) -> int:
    return _BYTES_WITH_RADIATION if plan.config.physics.inelastic else _BYTES_PER_PARTON


def usable_memory() -> float:
    return _USABLE_MEMORY * machine_memory()


def partons_that_fit(plan: Plan, memory: float) -> float:
    return min(memory / _bytes_per_parton(plan), MOST_TEST_PARTONS)


def run_memory(plan: Plan) -> float:
    """Estimate the bytes of one run."""
    return (
        _bytes_per_parton(plan) * plan.most_partons
        + _BYTES_PER_CELL * _cells(plan)
        + _BYTES_PER_TIME * len(plan.times)
    )


def check_limits(plan: Plan) -> None:
    numerics, duration = plan.config.numerics, plan.times[-1] - plan.times[0]
    fewer_partons = f"Lower {_amounts(plan)} or numerics.subdivision"
    size = f"about {run_memory(plan) / 1e9:,.1f} GB"
    steps = 0.0
    if numerics.time_step != "auto":
        steps = duration / (numerics.time_step * numerics.time_step_factor)
    density, colliding = plan.density, duration
    if plan.geometry.layout is Layout.TREE:
        density = min(density, plan.greatest_density)
    if not plan.geometry.closed:
        # Open matter stops colliding once it has flown apart.
        colliding = min(duration, 2 * plan.settling_volume ** (1 / 3))
    for amount, limit, what, remedy in (
        (plan.most_partons, MOST_TEST_PARTONS, f"test {plan.noun}s ({size})", fewer_partons),
        (_cells(plan), MOST_CELLS, f"cells ({size})", "Raise numerics.cell_size or its factor"),
        (steps, MOST_STEPS, "steps", "Raise numerics.time_step or lower run.end"),
        (
            sum(plan.estimated_rates(density)) * colliding,
            MOST_COLLISIONS_PER_PARTON,
            f"collisions per {plan.noun}, by estimate",
            "Lower the coupling or run.end, or raise physics.screening_mass",
        ),
    ):
        if amount > limit:
            raise InputError(
                f"a run would have {amount:.3g} {what}; the limit is {limit:.0e}. {remedy}."
            )


def runs_that_fit(plan: Plan, memory: float | None = None, owner: str = "this machine") -> int:
    """Return how many runs go at once into some bytes, or else into this machine's memory."""
    needed, memory = run_memory(plan), memory or usable_memory()
    if needed > memory:
        grown = ""
        if plan.most_partons > plan.test_partons:
            grown = f", which radiate to about {plan.most_partons:,.0f},"
        raise InputError(
            f"a run of {plan.test_partons:,} test {plan.noun}s{grown} needs about "
            f"{needed / 1e9:,.1f} GB of memory, and {owner} has {memory / 1e9:,.1f} GB to spare. "
            f"Lower {_amounts(plan)} or numerics.subdivision, or raise numerics.cell_size."
        )
    return int(memory // needed)
