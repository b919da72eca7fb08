from numpy.random cimport bitgen_t

from quarkamp._trials cimport Trial
from quarkamp.kernels cimport Physics

from .medium cimport Medium
from .occupation cimport Occupation
from .partons cimport Parton, Partons, Phase
from .routes cimport MOST_FAMILIES, Route, Routes

cdef enum:
    WEIGHT_BINS = 128
    MOST_PROCESSES = 64
    # In place of a species.
    ABSORBED = -1

# TALLY in collisions.pyx is the same layout for numpy. Processes are in the order of PROCESSES.
cdef struct Tally:
    # For the whole system and the central region.
    double collisions[2][MOST_PROCESSES]
    double blocked
    # The partons that entered a collision, by region and kind.
    double entered[2][4]
    # The rest is by family.
    double trials[MOST_FAMILIES]
    # The sum of the acceptance probabilities, and of what exceeded 1.
    double expected[MOST_FAMILIES]
    double lost[MOST_FAMILIES]


cdef class Rules:
    cdef Physics physics
    cdef readonly Routes routes
    cdef double hbarc
    cdef bint pairs
    cdef bint triples
    cdef bint inelastic
    cdef double cross_section  # fm^2; negative for pQCD
    # What takes the place of m_D^2 in the angles of a constant cross section.
    cdef double angular_width
    cdef double subdivision
    cdef object bit_generators
    cdef size_t[::1] generators


cdef class Collisions(Phase):
    cdef Partons partons
    cdef Rules rules
    cdef Medium medium
    cdef Occupation occupation
    cdef bint pauli
    # By family: a trial of this weight is always accepted.
    cdef const double[::1] caps
    cdef double[:, ::1] tallies
    # By task, family and bin of WEIGHT_EDGES: the number of weights, and their sum.
    cdef double[:, :, :, ::1] histograms

    cdef void weigh(self, int task, Trial* trials, int count) noexcept nogil
    cdef bint accept(self, int task, const Route* route, double weight) noexcept nogil
    cdef bint scatter(
        self, int task, const Trial* trial, const Route* route, Parton** chosen
    ) noexcept nogil


cdef inline bitgen_t* generator_of(Collisions phase, int task) noexcept nogil:
    return <bitgen_t*>phase.rules.generators[task]
