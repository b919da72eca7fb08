"""The processes of a run, looked up by the species that meet. _cascade/routes.py fills it."""

from quarkamp._trials cimport Sampled

from .._quarkamp import GLUON, SPECIES


cdef class Routes:
    def __init__(self):
        self.owners = []

    def add(self, Sampled sampled, int process, int family, incoming, slots, outgoing):
        """`incoming` and `outgoing` hold places in SPECIES."""
        cdef int a = incoming[0], b = incoming[1], third = incoming[2] if len(incoming) == 3 else 0
        cdef Route* route = &self.table[len(incoming) - 2][len(outgoing) - 2][a][b][third]
        cdef Route* end = route + (MOST_SPECIES - 1 if len(incoming) == len(outgoing) == 2 else 1)
        while route < end and route.reaction != NULL:
            route += 1
        if route == end:
            raise ValueError(
                f"the routes have no room for another way out of these partons. They hold "
                f"{MOST_SPECIES - 1} for 2->2, and one for each other kind of collision."
            )
        self.owners.append(sampled)
        route.reaction, route.process, route.family = &sampled.reaction, process, family
        route.peak, route.flat = sampled.coefficients()
        route.slots = [*slots, 0][:3]
        route.outgoing = [*outgoing, SPECIES.index(GLUON)][:3]
