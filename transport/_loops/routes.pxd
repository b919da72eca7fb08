from quarkamp._trials cimport Reaction, Trial

from .partons cimport Parton

cdef enum:
    MOST_SPECIES = 8
    # The ways out of 2->2 for one pair.
    MOST_WAYS = 7
    MOST_FAMILIES = 16

# How partons of given species, in a given order, enter a process.
cdef struct Route:
    const Reaction* reaction  # NULL: they cannot
    # The envelope of 2->2 is peak times `peak_shape`, plus flat. That of 2->3 is peak times
    # `emission_shape`.
    double peak
    double flat
    unsigned char process  # the place in PROCESSES
    unsigned char family  # the place in FAMILIES
    # Which of the reaction's incoming legs each parton is, and the species of its outgoing ones.
    # Where two come out, the third place is that of the gluon which has gone.
    unsigned char slots[3]
    unsigned char outgoing[3]


cdef class Routes:
    # By the incoming species. The ways out of 2->2 end with a route that has no reaction.
    cdef Route two_to_two[MOST_SPECIES][MOST_SPECIES][MOST_WAYS + 1]
    cdef Route two_to_three[MOST_SPECIES][MOST_SPECIES]
    cdef Route three_to_two[MOST_SPECIES][MOST_SPECIES][MOST_SPECIES]
    cdef Route three_to_three[MOST_SPECIES][MOST_SPECIES][MOST_SPECIES]
    # For 2->2: the greatest sum of `peak` among partons with no, one or more gluons, and the
    # greatest sum of `flat`. Then the greatest `peak` of 2->3.
    cdef double peaks[3]
    cdef double flat
    cdef double emission_peaks[3]
    # The w of a quark in 2->2, beside a gluon's 1 or more.
    cdef double quark_in_pair
    # By family: what multiplies the shape of absorption in the envelope, for each gluon. For 3->2
    # the other two count by their colours too, which for a gluon is `gluon_colour`.
    cdef readonly double absorption[MOST_FAMILIES]
    cdef double gluon_colour
    # Keeps the reactions alive.
    cdef list owners
    # Those whose cap is learnt.
    cdef readonly set families
    cdef bint bose

    cdef Route* _vacant_route(self, incoming, int outgoing)


cdef inline const Route* pair_route(Routes routes, Parton** chosen, int outgoing) noexcept nogil:
    if outgoing == 2:
        return routes.two_to_two[chosen[0].species][chosen[1].species]
    return &routes.two_to_three[chosen[0].species][chosen[1].species]


cdef inline const Route* triple_route(Routes routes, Parton** chosen, int outgoing) noexcept nogil:
    if outgoing == 2:
        return &routes.three_to_two[chosen[0].species][chosen[1].species][chosen[2].species]
    return &routes.three_to_three[chosen[0].species][chosen[1].species][chosen[2].species]


cdef inline void enter(Trial* trial, const Route* route, Parton** chosen, int legs) noexcept nogil:
    """Put the chosen partons in the reaction's order, and their momenta in the trial."""
    cdef Parton* given[3]
    cdef int leg, slot, n
    for leg in range(legs):
        given[leg] = chosen[leg]
    trial.reaction = route.reaction
    for leg in range(legs):
        slot = route.slots[leg]
        chosen[slot] = given[leg]
        trial.lines[leg] = slot
        for n in range(4):
            trial.p[slot][n] = given[leg].p[n]
