# Trial final states for given incoming partons. docs/sampling.md explains the sampling.
#
# The collision integral is I = g_s^(2 legs - 4) * envelope * (the mean weight of the trials).

from quarkamp._crossing cimport Crossing
from quarkamp._envelopes cimport (
    ALL_SHAPES, RADIATION, RECOIL, SHAPES, emission_shape, gluon_triple_shapes, invariant,
    merging_shapes, pair_phase_space, peak_shape, product, screened_reach, shape_of,
    triple_envelope,
)
from quarkamp._random cimport bitgen_t
from quarkamp.kernels cimport Physics

cdef enum:
    # The most trials in one call, and the most kinds of reaction among them.
    BATCH = 64
    QUEUES = 64

# Sampling can pause once the final states are drawn, so that the caller may drop some unweighed.
cdef enum Stage:
    # Sets each weight to 1, or to 0 outside phase space. SCREENED and LADDERS are weighed here.
    DRAW = 1
    # Multiplies those that are not 0 by their true weights.
    WEIGH = 2
    WHOLE = 3

cdef enum Method:
    # Two to two. The envelope is a strict bound, and no weight exceeds 1.
    PAIR
    # Two to two with isotropic screening, which has no such bound.
    SCREENED
    # Three quarks or antiquarks that keep their species. A trial is a vector of final
    # states: it has their mean weight, and one of them is kept in proportion to its own.
    LADDERS
    # Everything else.
    CHANNELS

# See Channel in _channels.py. The weights of one shape add up to Reaction.totals.
cdef struct Channel:
    int kind
    int middle
    int axis
    int first
    int partner
    int last
    double weight

# A process as the sampler needs it. Identical partons stand first.
cdef struct Reaction:
    Crossing crossing
    Method method
    int queue
    int exchanges  # S
    # PAIR: |M|^2 is below s^2 (forward / (t - m_D^2)^2 + backward / (u - m_D^2)^2) + flat.
    double forward
    double backward
    double flat
    # SCREENED has those three too, with its reach for s. These are 1 or 0 for each outgoing parton,
    # and -1 or 1 for whether the kernel has t and u the other way round.
    double is_gluon[2]
    double crossed
    # CHANNELS: those of a shape run from starts[shape] to starts[shape + 1].
    const Channel* channels
    int starts[SHAPES + 1]
    double totals[SHAPES]
    double offsets[3]

# The medium around a collision, for the thermal regulators.
cdef struct Bath:
    double velocity[4]  # the four-velocity of its Landau frame
    double temperature  # T*
    double screening_squared  # m_D^2
    # Whether Bose's factors will multiply the weights. Pairs then have no strict bound.
    bint enhanced

cdef struct Trial:
    # Incoming momenta, then outgoing ones, in the reaction's order.
    double p[6][4]
    const Reaction* reaction
    # The width of the envelope's peaks. Without a bath it is m_D^2, and the regulator too.
    double screening_squared
    const Bath* bath
    # Set by the sampler. A trial outside phase space has weight zero.
    double weight
    # LADDERS: the first, the middle and the last line.
    int lines[3]
    # CHANNELS: set by `envelope`. The channel is drawn among the shapes whose bits are set.
    int allowed
    double shapes[SHAPES]


cdef class Sampled:
    cdef Reaction reaction
    cdef object channels


# Arguments: the trials, which agree in their total numbers of legs, how many, the stage, the
# physics and the generator. All have a bath, or none. Without physics, pairs have weight 1 and
# angles of 1/(t - m_D^2)^2.
ctypedef void (*Sampler)(Trial**, int, Stage, const Physics*, bitgen_t*) noexcept nogil

cdef void sample(
    Trial** trials, int count, Stage stage, const Physics* physics, bitgen_t* generator
) noexcept nogil

cdef void choose_lines(Trial* trial, bitgen_t* generator) noexcept nogil


cdef inline double pair_envelope(const Reaction* reaction, double s, double m2) noexcept nogil:
    cdef double peaks = (reaction.forward + reaction.backward) * peak_shape(s, m2)
    return (peaks + reaction.flat) * pair_phase_space() / reaction.exchanges


cdef inline double allowed_part(const Trial* trial, int shape) noexcept nogil:
    """Return what one shape adds to the envelope, before the division by S."""
    if trial.allowed & (1 << shape):
        return trial.reaction.totals[shape] * trial.shapes[shape]
    return 0


cdef inline double allowed_envelope(const Trial* trial) noexcept nogil:
    cdef double total = 0
    cdef int shape
    for shape in range(SHAPES):
        total += allowed_part(trial, shape)
    return total / trial.reaction.exchanges


cdef inline double envelope(Trial* trial, double cutoff_squared) noexcept nogil:
    """This sets the shapes, and so must come before a trial is sampled by channels."""
    cdef const Reaction* reaction = trial.reaction
    cdef double m2 = trial.screening_squared, s = invariant(trial.p[0], trial.p[1])
    cdef double x[3]
    cdef int n
    if reaction.method == PAIR:
        return pair_envelope(reaction, s, m2)
    if reaction.method == SCREENED:
        s = product(trial.bath.velocity, trial.p[0]) * product(trial.bath.velocity, trial.p[1])
        return pair_envelope(reaction, screened_reach() * s, m2)
    if reaction.method == LADDERS:
        return triple_envelope(
            s, invariant(trial.p[1], trial.p[2]), invariant(trial.p[2], trial.p[0]), m2,
            cutoff_squared,
        )
    for n in range(SHAPES):
        trial.shapes[n] = 0
    if reaction.crossing.incoming == 2:
        trial.shapes[shape_of(RADIATION, 0)] = emission_shape(s / m2)
        trial.shapes[shape_of(RECOIL, 0)] = emission_shape(s / m2)
    else:
        for n in range(3):
            x[n] = invariant(trial.p[(n + 1) % 3], trial.p[(n + 2) % 3]) * (1 / m2)
        if reaction.crossing.size == 5:
            merging_shapes(x, m2, trial.shapes)
        else:
            gluon_triple_shapes(x, reaction.offsets, m2, cutoff_squared, trial.shapes)
    trial.allowed = ALL_SHAPES
    return allowed_envelope(trial)
