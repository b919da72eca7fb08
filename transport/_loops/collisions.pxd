from numpy.random cimport bitgen_t

from quarkamp._trials cimport Trial
from quarkamp.kernels cimport Physics
from .medium cimport Medium
from .occupation cimport Occupation
from .partons cimport Phase, Parton, Partons

cdef enum:
    WEIGHT_BINS = 256
    MOST_PROCESSES = 64

# TALLY in collisions.pyx is the same layout for numpy. Pairs come before triples.
cdef struct Tally:
    # For the whole system and the central region, by the place in PROCESSES.
    double collisions[2][MOST_PROCESSES]
    double trials[2]
    # The sum of the acceptance probabilities, and of what exceeded 1.
    double expected[2]
    double lost
    double blocked
    # The number and the sum of the three-body weights in each bin of WEIGHT_EDGES.
    double weights[WEIGHT_BINS][2]


cdef class Rules:
    cdef Physics physics
    cdef double hbarc
    cdef bint pairs
    cdef bint triples
    cdef double cross_section  # fm^2; negative for pQCD
    cdef double subdivision
    cdef object bit_generators
    cdef size_t[::1] generators
    cdef int[::1] process_of_pattern


cdef class Collisions(Phase):
    cdef Partons partons
    cdef Rules rules
    cdef Medium medium
    cdef Occupation occupation
    cdef bint pauli
    # A three-body trial of this weight is always accepted.
    cdef double cap
    cdef double[:, ::1] tallies

    cdef void weigh(self, int task, Trial* trials, int count, int legs) noexcept nogil
    cdef bint accept(self, int task, double weight, int legs) noexcept nogil
    cdef bint scatter(self, int task, const Trial* trial, Parton** chosen, int legs) noexcept nogil


cdef inline bitgen_t* generator_of(Collisions phase, int task) noexcept nogil:
    return <bitgen_t*>phase.rules.generators[task]


cdef inline void set_incoming(Trial* trial, Parton** chosen, int legs) noexcept nogil:
    cdef int leg, n
    for leg in range(legs):
        trial.flavour[leg] = chosen[leg].species
        for n in range(4):
            trial.p[leg][n] = chosen[leg].p[n]
