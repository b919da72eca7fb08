from quarkamp._trials cimport Reaction, Trial, envelope

from .partons cimport MOST_SPECIES, Parton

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
    # By the incoming and the outgoing legs beyond two, and by the incoming species. For 2->2 the
    # last axis holds the ways out, which end with a route that has no reaction.
    cdef Route table[2][2][MOST_SPECIES][MOST_SPECIES][MOST_SPECIES]
    # Keeps the reactions alive.
    cdef list owners


cdef inline const Route* route_of(
    Routes routes, Parton** chosen, int incoming, int outgoing
) noexcept nogil:
    cdef int third = chosen[2].species if incoming == 3 else 0
    return &routes.table[incoming - 2][outgoing - 2][chosen[0].species][chosen[1].species][third]


cdef inline void enter(Trial* trial, const Route* route, Parton** chosen) noexcept nogil:
    """Put the chosen partons in the reaction's order, and their momenta in the trial."""
    cdef Parton* given[3]
    cdef int leg, slot, n
    given[0], given[1], given[2] = chosen[0], chosen[1], chosen[2]
    trial.reaction = route.reaction
    for leg in range(route.reaction.crossing.incoming):
        trial.lines[leg] = slot = route.slots[leg]
        chosen[slot] = given[leg]
        for n in range(4):
            trial.p[slot][n] = given[leg].p[n]


cdef inline void enter_with_shapes(
    Trial* trial, const Route* route, Parton** chosen, double cutoff_squared
) noexcept nogil:
    """A trial that is sampled by channels needs the parts of its envelope too."""
    enter(trial, route, chosen)
    envelope(trial, cutoff_squared)
