from .cells cimport Cells
from .collisions cimport Step
from .integrals cimport Integrals
from .partons cimport Parton, Phase

# Two or three partons that are to collide.
cdef struct Encounter:
    Parton* partons[3]
    double time  # fm/c from the middle of the step
    double screening_squared
    # The collision integral over its envelope.
    double mean_weight


cdef class Encounters(Phase):
    cdef Cells cells
    cdef Step step
    cdef bint seeks_pairs, seeks_triples
    cdef Integrals integrals
    cdef double half_step, pair_reach
    cdef double period  # fm, along every axis; zero in open space
    cdef unsigned char[::1] engaged  # by parton
    # Pairs, then triples. They lie in the partons' spare array, which has room for all.
    cdef Encounter* found
    cdef Py_ssize_t pairs, triples
    # How many searches for a pair ended at the limit on neighbours.
    cdef readonly Py_ssize_t cut_short
    # How many encounters had a range of over half the box.
    cdef readonly Py_ssize_t beyond_box
