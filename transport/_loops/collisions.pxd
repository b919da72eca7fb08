from quarkamp._random cimport bitgen_t
from quarkamp._trials cimport Bath, Trial
from quarkamp.kernels cimport Physics

from .medium cimport Medium
from .occupation cimport Occupation
from .partons cimport KIND_COUNT, Parton, Partons
from .routes cimport Route, Routes
from .weights cimport WeightBin

cdef enum:
    MOST_PROCESSES = 64
    MOST_FAMILIES = 16
    # In place of a species.
    ABSORBED = -1

cdef struct Rules:
    Physics physics
    double subdivision
    # Whether the regulators are thermal, and whether the factors 1 + f and 1 - f apply.
    bint thermal
    bint bose
    bint pauli
    # Whether 2->2 has a constant cross section, in fm^2, in place of the amplitudes.
    bint constant
    double cross_section
    # What takes the place of m_D^2 in the angles of a constant cross section.
    double angular_width
    # Whether the copies of a listed parton go on avoiding each other once they have scattered.
    bint copies_stay_apart

cdef struct Counts:
    double collisions[MOST_PROCESSES]  # in the order of PROCESSES
    double entered[KIND_COUNT]  # the partons that entered one

# What one task has counted. It holds nothing but doubles, so that tallies add up as arrays.
cdef struct Tally:
    Counts whole
    Counts central
    double blocked
    double candidates
    # The sum of the squared changes of the partons' momenta, in GeV^2.
    double kicks
    # Partons times the fm/c that they did not collide, since their sub-cells ran out of candidates.
    double time_cut
    # By family: the trials, the sum of their w / w_max, and what that had above 1.
    double trials[MOST_FAMILIES]
    double expected[MOST_FAMILIES]
    double lost[MOST_FAMILIES]

# What one task of a step has to itself.
cdef struct Task:
    bitgen_t* generator
    Tally* tally
    WeightBin* histograms  # of the weights, by family and bin

# Partons that may collide, and a trial final state for them.
cdef struct Candidate:
    Parton* chosen[3]
    const Route* route
    int region
    # How many times more often it is drawn than its envelope says. Its weight is that of its trial,
    # divided by this.
    double importance
    # The collisions that it counts for, if it is accepted. See `_bose_factor`.
    double stands_for
    Trial trial

# A cell, or a random part of a crowded one. Its partons collide one after another.
cdef struct SubCell:
    Parton* partons
    int size
    int number  # of its cell
    # 1 / lV for each pair and 1 / (lV)^2 for each triple, times the number that it stands for.
    double per_pair
    double per_triple
    # The width of the envelopes' peaks, and what the thermal regulators need, as in a Trial.
    double screening_squared
    const Bath* bath
    # Whatever its term keeps about it.
    void* tables
    Candidate candidate


cdef class Step:
    cdef Partons partons
    cdef Rules rules
    cdef Routes routes
    cdef Medium medium
    cdef Occupation occupation
    cdef double duration  # fm/c
    cdef const double[::1] maximum_weights  # by family
    # By region, with Bose enhancement. See _cascade/importance.py.
    cdef const double[::1] region_importance, least_bose_factors
    cdef tuple generators
    cdef double[:, ::1] tallies  # a Tally for each task
    cdef double[:, :, :, ::1] histograms  # a WeightBin by task, family and bin
    cdef Task* tasks

    cdef double peak_width(self, int region) noexcept nogil
    cdef void weigh(self, Task* task, Candidate** candidates, int count) noexcept nogil
    cdef bint accept(self, Task* task, const Candidate* candidate) noexcept nogil
    cdef bint scatter(self, Task* task, Candidate* candidate) noexcept nogil
    cdef void count(self, Task* task, const Candidate* candidate, int incoming) noexcept nogil


# One kind of collision, as the driver in stochastic.pyx sees it.
cdef class Term:
    cdef Step step
    # A sub-cell needs the first number of partons to collide, and should not exceed the second.
    cdef int least_partons, most_partons
    cdef bint changes_number
    # Whether its partons stay in the frames of their own eta, where the others share their cell's.
    cdef bint own_frames
    # The size of `SubCell.tables`.
    cdef size_t table_bytes
    # The sub-cells in a batch. Many fill the vectors of each reaction. Few stay in the cache,
    # which makes AMY's terms 2 to 9% faster.
    cdef int batch

    # Return the candidates per fm/c, which are never fewer than the sub-cell's partons need now.
    cdef double majorant(self, SubCell* cell) noexcept nogil
    # Draw `cell.candidate` from the majorant, and say whether it lies under its envelope.
    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil
    # Give the candidate of each a trial final state, with its weight.
    cdef void weigh(self, Task* task, SubCell** cells, int count) noexcept nogil
    # Carry out the accepted candidate. False: nothing has changed.
    cdef bint collide(self, Task* task, SubCell* cell) noexcept nogil
    # These come before a sub-cell's first collision and after its last.
    cdef void open(self, SubCell* cell) noexcept nogil
    cdef void close(self, SubCell* cell) noexcept nogil
