"""Which of PROCESSES can happen in a run, and the families that they fall into."""

from collections.abc import Sequence
from functools import lru_cache

from .._config.schema import Physics
from .._initial.composition import is_active
from .._quarkamp import (
    GLUON,
    PROCESSES,
    Process,
    Species,
    instances,
)
from .plan import Plan

#: The families of processes that share a maximum weight, and the one that typical matter needs.
#: The first has a strict bound, so without Bose enhancement its maximum weight stays. So do
#: the last two in any case.
FAMILIES = {
    "2to2": 1.0,
    "qqq": 12.0,
    "qqq~": 12.0,
    "qqg": 25.0,
    "qgg": 45.0,
    "ggg": 80.0,
    "2to3": 16.0,
    "3to2": 200.0,
    "1to2": 1.0,
    "2to1": 1.0,
}
FAMILY_NAMES = tuple(FAMILIES)


def family(process: Process) -> str:
    if process.order != "3to3":
        return process.order
    gluons = process.incoming.count(GLUON)
    if gluons:
        return "q" * (3 - gluons) + "g" * gluons
    return "qqq" if process.quarks_alone else "qqq~"


TRIPLE_FAMILIES = tuple(dict.fromkeys(family(p) for p in PROCESSES if p.order == "3to3"))


def check_processes(processes: Sequence[Process]) -> None:
    """Refuse a table of processes that the loops would carry out wrongly, or not at all."""
    taken: dict[tuple[tuple[int, ...], ...], int] = {}
    for place, process in enumerate(processes):
        fewer, more = sorted((process.incoming, process.outgoing), key=len)
        if 1 < len(fewer) < len(more) and more != (*fewer, GLUON):
            raise ValueError(f"{process.name}: the loops can only add or remove a last gluon.")
        if process.order == "3to3" and process.incoming != process.outgoing:
            raise ValueError(f"{process.name}: the loops keep the species of three partons.")
        for instance in instances(process):
            sides = instance.incoming, instance.outgoing
            key = tuple(tuple(sorted(leg.pdg for leg in side)) for side in sides)
            if taken.setdefault(key, place) != place:
                raise ValueError(f"{process.name}: {processes[taken[key]].name} stands for it.")


check_processes(PROCESSES)


def possible(plan: Plan) -> tuple[tuple[Process, Process], ...]:
    """Return each process of given species that can happen, after the one that stands for it."""
    return _possible(plan.config.physics, plan.species)


@lru_cache
def _possible(
    physics: Physics, species: tuple[Species, ...]
) -> tuple[tuple[Process, Process], ...]:
    switches = {"2to2": physics.two_body != "off", "3to3": physics.three_body}
    switches |= dict.fromkeys(("2to3", "3to2"), physics.two_to_three)
    switches |= dict.fromkeys(("1to2", "2to1"), physics.collinear)

    def allowed(instance: Process) -> bool:
        if not set(instance.incoming) <= set(species):
            return False
        if set(instance.incoming) - {GLUON} == set(instance.outgoing) - {GLUON}:
            return True
        by_amplitude = instance.collinear or physics.two_body == "pqcd"
        return by_amplitude and all(is_active(leg, physics) for leg in instance.legs)

    chosen = (process for process in PROCESSES if switches[process.order])
    return tuple((p, instance) for p in chosen for instance in instances(p) if allowed(instance))
