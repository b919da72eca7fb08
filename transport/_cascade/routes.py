"""How given partons enter each process of a run, and the greatest of their envelopes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._loops.routes import Routes
from .._planning.plan import Plan
from .._planning.processes import FAMILY_NAMES, family, possible
from .._quarkamp import GLUON, PROCESSES, SPECIES, Floats, Process, colour_ratio, sampled


class Network(NamedTuple):
    routes: Routes
    #: The families whose maximum weight is learnt, as places in FAMILIES.
    learnt: list[int]
    #: For 2->2 and for 2->3: the greatest `peak` of a pair, summed over its ways out, among partons
    #: with no, one or more gluons. Then the same for `flat`, which only 2->2 has.
    peaks: dict[str, list[float]]
    flat: float
    #: By family: what multiplies the shape of absorption in the envelope, for each gluon. For 3->2
    #: the other two count by their colours too.
    absorption: Floats


def _add_routes(routes: Routes, process: Process, instance: Process, regulators: str) -> None:
    """Add each order in which the species can arrive, with the first slots that give it."""
    arrivals: dict[tuple[int, ...], tuple[int, ...]] = {}
    for slots in permutations(range(len(instance.incoming))):
        arrivals.setdefault(tuple(SPECIES.index(instance.incoming[n]) for n in slots), slots)
    for incoming, slots in arrivals.items():
        routes.add(
            sampled(process, regulators),
            PROCESSES.index(process),
            FAMILY_NAMES.index(family(process)),
            incoming,
            slots,
            [SPECIES.index(leg) for leg in instance.outgoing],
        )


def _greatest(by_pair: dict[Sequence[int], float], gluons: int = 2) -> float:
    allowed = [x for pair, x in by_pair.items() if pair.count(GLUON.pdg) <= gluons]
    return max(allowed, default=0.0)


@cache
def _network(
    processes: tuple[tuple[Process, Process], ...], regulators: str, bose: bool
) -> Network:
    routes, absorption = Routes(), np.zeros(len(FAMILY_NAMES))
    peaks: dict[str, dict[Sequence[int], float]] = defaultdict(lambda: defaultdict(float))
    flats: dict[Sequence[int], float] = defaultdict(float)
    for process, instance in processes:
        _add_routes(routes, process, instance, regulators)
        peak, flat = sampled(process, regulators).coefficients()
        if len(process.incoming) == 2:
            pair = tuple(sorted(leg.pdg for leg in instance.incoming))
            peaks[process.order][pair] += peak
            flats[pair] += flat
        else:
            colours = math.prod(map(colour_ratio, process.outgoing))
            place = FAMILY_NAMES.index(family(process))
            absorption[place] = peak / colours if process.order == "3to2" else peak
    # Bose's factors break the strict bound of 2->2, and isotropic screening has none.
    strict = not bose and regulators != "amy"
    learnt = {family(process) for process, _ in processes if not strict or process.order != "2to2"}
    return Network(
        routes,
        sorted(map(FAMILY_NAMES.index, learnt)),
        {order: [_greatest(found, n) for n in range(3)] for order, found in list(peaks.items())},
        _greatest(flats),
        absorption,
    )


def network_of(plan: Plan) -> Network:
    """1<->2 needs no routes, and has strict bounds."""
    processes = tuple(pair for pair in possible(plan) if not pair[0].collinear)
    return _network(processes, plan.regulators, plan.bose)
