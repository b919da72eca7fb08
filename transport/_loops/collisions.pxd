from quarkamp._random cimport bitgen_t
from quarkamp._trials cimport Stage, Trial
from quarkamp.kernels cimport Physics

from .medium cimport Medium
from .occupation cimport Occupation
from .partons cimport KIND_COUNT, Parton, Partons, Phase
from .routes cimport MOST_FAMILIES, Route, Routes

cdef enum:
    MOST_PROCESSES = 64
    # In place of a species.
    ABSORBED = -1

cdef struct Counts:
    double collisions[MOST_PROCESSES]  # in the order of PROCESSES
    double entered[KIND_COUNT]  # the partons that entered one

# What one task has counted. It holds nothing but doubles, so that tallies add up as arrays.
cdef struct Tally:
    Counts whole
    Counts central
    double blocked
    double candidates
    # Partons times the fm/c that they did not collide, since their groups ran out of candidates.
    double time_cut
    # By family: the trials, the sum of their chances, and what these had above 1.
    double trials[MOST_FAMILIES]
    double expected[MOST_FAMILIES]
    double lost[MOST_FAMILIES]


cdef class Rules:
    cdef Physics physics
    cdef readonly Routes routes
    cdef double hbarc
    cdef bint pairs
    cdef bint triples
    cdef bint inelastic
    # Whether the regulators are thermal, and whether the factors 1 + f and 1 - f apply.
    cdef bint thermal
    cdef bint bose
    cdef bint pauli
    # Whether 2->2 has a constant cross section, in fm^2, in place of the amplitudes.
    cdef bint constant
    cdef double cross_section
    # What takes the place of m_D^2 in the angles of a constant cross section.
    cdef double angular_width
    # Whether the copies of a listed parton go on avoiding each other once they have scattered.
    cdef bint copies_stay_apart
    # Whether a new gluon avoids its parent within the step of its birth too.
    cdef bint gluons_leave_at_once
    cdef double subdivision
    cdef object bit_generators
    cdef size_t[::1] generators


cdef class Collisions(Phase):
    cdef Partons partons
    cdef Rules rules
    cdef Medium medium
    cdef Occupation occupation
    # By family: a trial of this weight is always accepted.
    cdef const double[::1] caps
    cdef double[:, ::1] tallies  # a Tally for each task
    # A WeightBin by task, family and bin of WEIGHT_EDGES.
    cdef double[:, :, :, ::1] histograms

    cdef void try_out(self, int task, Trial* trials, int count, Stage stage) noexcept nogil
    cdef void enhance(self, int task, int region, const Route* route, Trial* trial) noexcept nogil
    cdef bint accept(self, int task, const Route* route, double weight) noexcept nogil
    cdef bint scatter(
        self, int task, const Trial* trial, const Route* route, Parton** chosen
    ) noexcept nogil


cdef inline bitgen_t* generator_of(Collisions phase, int task) noexcept nogil:
    return <bitgen_t*>phase.rules.generators[task]


cdef inline Tally* tally_of(Collisions phase, int task) noexcept nogil:
    return <Tally*>&phase.tallies[task, 0]


cdef inline double pace_in(Collisions phase, int region) noexcept nogil:
    """Return the factor by which a region's candidates come more often, and weigh less.

    Without it, the few partons at an overfull edge would set the caps for all.
    """
    if not phase.rules.bose:
        return 1
    return phase.occupation.regions[region].crowding / phase.occupation.usual_crowding
