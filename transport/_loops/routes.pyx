"""The processes of a run, looked up by the species that meet. _cascade/routes.py fills it."""

from quarkamp._envelopes cimport RADIATION, SHAPES, pair_phase_space, shape_of
from quarkamp._trials cimport Sampled

import math

from .._quarkamp import GLUON, SPECIES, colour_ratio

if len(SPECIES) > MOST_SPECIES:
    raise ImportError("SPECIES has outgrown the routes. Raise MOST_SPECIES in routes.pxd.")


cdef void _raise_peaks(double* peaks, const Reaction* reaction, double peak):
    """A process counts for every group that has at least its own number of gluons."""
    cdef int gluons
    for gluons in range(reaction.crossing.incoming_gluons, 3):
        peaks[gluons] = max(peaks[gluons], peak)


cdef class Routes:
    """With `bose` the weights of 2->2 have no strict bound, so its cap is learnt too."""

    def __init__(self, bint bose=False):
        self.owners, self.families, self.bose = [], set(), bose
        self.gluon_colour = colour_ratio(GLUON)

    cdef Route* _vacant_route(self, incoming, int outgoing):
        """Return where a process of these partons goes, or NULL if there is no room."""
        cdef Route* route
        cdef int way, ways = 1
        if len(incoming) == 2 and outgoing == 2:
            route, ways = self.two_to_two[incoming[0]][incoming[1]], MOST_WAYS
        elif len(incoming) == 2:
            route = &self.two_to_three[incoming[0]][incoming[1]]
        elif outgoing == 2:
            route = &self.three_to_two[incoming[0]][incoming[1]][incoming[2]]
        else:
            route = &self.three_to_three[incoming[0]][incoming[1]][incoming[2]]
        for way in range(ways):
            if route[way].reaction == NULL:
                return route + way
        return NULL

    def add(self, Sampled sampled, int process, int family, incoming, slots, outgoing):
        """`incoming` and `outgoing` hold places in SPECIES."""
        if family >= MOST_FAMILIES:
            raise ValueError("FAMILIES has outgrown the routes. Raise MOST_FAMILIES in routes.pxd.")
        cdef Route* route = self._vacant_route(incoming, len(outgoing))
        if route == NULL:
            raise ValueError(
                f"the routes have no room for another way out of these partons. They hold "
                f"{MOST_WAYS} for 2->2, and one for each other kind of collision."
            )
        self.owners.append(sampled)
        route.reaction, route.process, route.family = &sampled.reaction, process, family
        for leg, slot in enumerate(slots):
            route.slots[leg] = slot
        route.outgoing[2] = SPECIES.index(GLUON)
        for leg, species in enumerate(outgoing):
            route.outgoing[leg] = species
        if len(incoming) == len(outgoing) == 2:
            _set_scattering(self, route, self.two_to_two[incoming[0]][incoming[1]])
            if self.bose:
                self.families.add(family)
            return
        self.families.add(family)
        if len(incoming) == 2:
            _set_emission(self, route)
        elif len(outgoing) == 2:
            _set_absorption(self, route, math.prod([colour_ratio(SPECIES[n]) for n in outgoing]))
        else:
            _set_absorption(self, route, 1)


cdef void _set_scattering(Routes routes, Route* route, const Route* ways):
    cdef const Reaction* reaction = route.reaction
    cdef double peak = 0, flat = 0, factor = pair_phase_space() / reaction.exchanges
    cdef int way
    route.peak = (reaction.forward + reaction.backward) * factor
    route.flat = reaction.flat * factor
    for way in range(MOST_WAYS):
        peak += ways[way].peak
        flat += ways[way].flat
    routes.flat = max(routes.flat, flat)
    _raise_peaks(routes.peaks, reaction, peak)
    routes.quark_in_pair = max(
        math.sqrt(routes.peaks[0] / routes.peaks[2]), routes.peaks[1] / routes.peaks[2]
    )


cdef void _set_emission(Routes routes, Route* route):
    cdef double total = 0
    cdef int shape
    for shape in range(SHAPES):
        total += route.reaction.totals[shape]
    route.peak = total / route.reaction.exchanges
    _raise_peaks(routes.emission_peaks, route.reaction, route.peak)


cdef void _set_absorption(Routes routes, const Route* route, double colours):
    cdef double greatest = 0
    cdef int leg
    for leg in range(3):
        greatest = max(greatest, route.reaction.totals[shape_of(RADIATION, leg)])
    routes.absorption[route.family] = greatest / colours / route.reaction.exchanges
