"""The processes of a run, looked up by the species that meet. _cascade/routes.py fills it."""

from libc.math cimport M_PI

from quarkamp._envelopes cimport RADIATION, SHAPES
from quarkamp._trials cimport PAIR, Sampled

from .._quarkamp import GLUON, SPECIES
from .partons import TRAITS

if len(SPECIES) > SIDE:
    raise ImportError("SPECIES has outgrown the table of routes. Raise SIDE in routes.pxd.")


cdef class Routes:
    def __init__(self):
        self.owners, self.families = [], set()
        self.gluon_colour = TRAITS["colour"].max()

    def add(self, Sampled sampled, int process, int family, incoming, slots, outgoing):
        cdef const Reaction* reaction = &sampled.reaction
        cdef Route* first = self.table[len(incoming) - 2][len(outgoing) - 2][incoming[0]][
            incoming[1]
        ]
        cdef Route* route = first + <int>(incoming[2] if len(incoming) == 3 else 0)
        while route.reaction != NULL:
            route += 1
        self.owners.append(sampled)
        route.reaction, route.process, route.family = reaction, process, family
        for leg, slot in enumerate(slots):
            route.slots[leg] = slot
        for leg, species in enumerate([*outgoing, SPECIES.index(GLUON)][:3]):
            route.outgoing[leg] = species
        cdef int gluons, n
        if reaction.method != PAIR:
            self.families.add(family)
            if len(incoming) == 2:
                total = sum([reaction.totals[n] for n in range(SHAPES)])
                route.peak = total / reaction.exchanges
                for gluons in range(reaction.crossing.incoming_gluons, 3):
                    self.emission[gluons] = max(self.emission[gluons], route.peak)
                return
            total = max([reaction.totals[3 * <int>RADIATION + n] for n in range(3)])
            if len(outgoing) == 2:
                total /= TRAITS["colour"][outgoing].prod()
            self.absorption[family] = total / reaction.exchanges
            return
        route.peak = (reaction.forward + reaction.backward) / (8 * M_PI * reaction.exchanges)
        route.flat = reaction.flat / (8 * M_PI * reaction.exchanges)
        self.flat = max(self.flat, route.flat)
        total = sum([first[n].peak for n in range(SIDE)])
        for gluons in range(reaction.crossing.incoming_gluons, 3):
            self.peaks[gluons] = max(self.peaks[gluons], total)
