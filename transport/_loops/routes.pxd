from quarkamp._trials cimport Reaction, Trial

from .partons cimport Parton

cdef enum:
    # No fewer than there are species, or ways out for one pair.
    SIDE = 8
    MOST_FAMILIES = 16

# How partons of given species, in a given order, enter a process.
cdef struct Route:
    const Reaction* reaction  # NULL: they cannot
    # The envelope of a pair is peak s^2 / (m_D^2 (s + m_D^2)) + flat. For 2->3 it is peak
    # times `emission_shape`.
    double peak
    double flat
    unsigned char process  # the place in PROCESSES
    unsigned char family  # the place in FAMILIES
    # Which of the reaction's incoming legs each parton is, and the species of its outgoing ones.
    unsigned char slots[3]
    unsigned char outgoing[3]


cdef class Routes:
    # By the numbers of legs in and out, less two, then by species. A pair's ways out are listed
    # where a third species would be.
    cdef Route table[2][2][SIDE][SIDE][SIDE]
    # The greatest sums of `peak` and `flat`, among partons with no, one or more gluons.
    cdef double peaks[3]
    cdef double flat
    # The same for the `peak` of 2->3.
    cdef double emission[3]
    # By family: what multiplies the shape of absorption in the envelope, for each gluon. For 3->2
    # the other two count by their colours too, which for a gluon is `gluon_colour`.
    cdef double gluon_colour
    cdef readonly double absorption[MOST_FAMILIES]
    cdef list owners
    # Those whose cap is learnt.
    cdef readonly set families


cdef inline void enter(Trial* trial, const Route* route, Parton** chosen, int legs) noexcept nogil:
    """Put the chosen partons in the reaction's order, and their momenta in the trial."""
    cdef Parton* given[3]
    cdef int leg, n
    for leg in range(legs):
        given[leg] = chosen[leg]
    trial.reaction = route.reaction
    for leg in range(legs):
        chosen[route.slots[leg]], trial.lines[leg] = given[leg], route.slots[leg]
        for n in range(4):
            trial.p[route.slots[leg]][n] = given[leg].p[n]
