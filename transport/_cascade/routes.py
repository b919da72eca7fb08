"""Which of PROCESSES can happen in a run, and how given partons enter each."""

from functools import cache, lru_cache
from itertools import permutations

from .._config.schema import Physics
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


def possible(plan: Plan) -> tuple[tuple[Process, Process], ...]:
    """Return each process of given species that can happen, after the one that stands for it."""
    return _possible(plan.config.physics, plan.species)


@lru_cache
def _possible(
    physics: Physics, species: tuple[Species, ...]
) -> tuple[tuple[Process, Process], ...]:
    switches = {"2to2": physics.two_body != "off", "3to3": physics.three_body}
    switches |= dict.fromkeys(("2to3", "3to2"), physics.inelastic)
    flavours = light_flavours(physics.flavours if physics.two_body == "pqcd" else 0)
    changing = {quark.flavour for quark in flavours} | {GLUON.flavour}

    def allowed(instance: Process) -> bool:
        keeps = instance.order != "2to2" or instance.incoming == instance.outgoing
        return set(instance.incoming) <= set(species) and (
            keeps or {leg.flavour for leg in instance.legs} <= changing
        )

    chosen = (process for process in PROCESSES if switches[process.order])
    return tuple((p, instance) for p in chosen for instance in instances(p) if allowed(instance))


@cache
def routes_of(processes: tuple[tuple[Process, Process], ...]) -> Routes:
    routes = Routes()
    for process, instance in processes:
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
