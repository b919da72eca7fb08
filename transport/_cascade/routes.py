"""Which of PROCESSES can happen in a run, and how given partons enter each."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations

from .._loops.routes import Routes
from .._quarkamp import (
    GLUON,
    PROCESSES,
    SPECIES,
    Process,
    Species,
    instances,
    light_flavours,
    sampled,
)
from .plan import Plan

#: The families of processes that share a weight cap, and the cap that typical matter needs. The
#: first has a strict bound, so its cap stays.
FAMILIES = {
    "2to2": 1.0,
    "qqq": 12.0,
    "qqq~": 12.0,
    "qqg": 25.0,
    "qgg": 45.0,
    "ggg": 80.0,
    "2to3": 8.0,
    "3to2": 60.0,
}


def family(process: Process) -> str:
    if process.order != "3to3":
        return process.order
    gluons = process.incoming.count(GLUON)
    return "q" * (3 - gluons) + "g" * gluons + "~" * (not gluons and not process.quarks_alone)


TRIPLE_FAMILIES = tuple({family(p): None for p in PROCESSES if p.order == "3to3"})


def _possible(
    species: frozenset[Species], flavours: int, orders: frozenset[str]
) -> Iterator[tuple[Process, Process]]:
    changing = {quark.flavour for quark in light_flavours(flavours)} | {GLUON.flavour}
    for process in PROCESSES:
        for instance in instances(process) if process.order in orders else ():
            keeps = process.order != "2to2" or set(instance.incoming) == set(instance.outgoing)
            if set(instance.incoming) <= species and (
                keeps or {leg.flavour for leg in instance.legs} <= changing
            ):
                yield process, instance


@cache
def _routes(species: frozenset[Species], flavours: int, orders: frozenset[str]) -> Routes:
    routes = Routes()
    for process, instance in _possible(species, flavours, orders):
        arrivals = {
            tuple(SPECIES.index(instance.incoming[slot]) for slot in slots): slots
            for slots in reversed(list(permutations(range(len(instance.incoming)))))
        }
        for incoming, slots in arrivals.items():
            routes.add(
                sampled(process),
                PROCESSES.index(process),
                list(FAMILIES).index(family(process)),
                incoming,
                slots,
                [SPECIES.index(leg) for leg in instance.outgoing],
            )
    return routes


def routes_of(plan: Plan) -> Routes:
    physics = plan.config.physics
    switches = {"2to2": physics.two_body != "off", "3to3": physics.three_body}
    switches |= dict.fromkeys(("2to3", "3to2"), physics.inelastic)
    return _routes(
        frozenset(plan.species),
        physics.flavours if physics.two_body == "pqcd" else 0,
        frozenset(order for order, on in switches.items() if on),
    )
