# Trial final states for given incoming partons. docs/transport.md explains the sampling.
#
# The collision integral is I = g_s^(2 legs - 4) * envelope * (the mean weight of the trials).

from libc.math cimport M_PI
from libc.stdint cimport uint64_t
from numpy.random cimport bitgen_t

from quarkamp._crossing cimport Crossing
from quarkamp._envelopes cimport (
    RADIATION, RECOIL, SHAPES, absorption_shapes, emission_shape, gluon_triple_shapes, invariant,
    peak_integral, triple_envelope,
)
from quarkamp.kernels cimport Physics

cdef enum:
    # The most trials in one call, and the most kinds of reaction among them.
    BATCH = 64
    QUEUES = 64

cdef enum Method:
    # Two to two. The envelope is a strict bound, so no weight exceeds 1.
    PAIR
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
    # CHANNELS: those of a shape run from starts[shape] to starts[shape + 1].
    const Channel* channels
    int starts[SHAPES + 1]
    double totals[SHAPES]
    double offsets[3]

cdef struct Trial:
    # Incoming momenta, then outgoing ones, in the reaction's order.
    double p[6][4]
    const Reaction* reaction
    double screening_squared
    # Set by the sampler. A trial outside phase space has weight zero.
    double weight
    # LADDERS: the first, the middle and the last line.
    unsigned char lines[3]
    # CHANNELS: set by `envelope`. The channel is drawn among the shapes whose bits are set.
    int allowed
    double shapes[SHAPES]


cdef class Sampled:
    cdef Reaction reaction
    cdef object channels


# Arguments: the trials, which agree in their numbers of legs, how many, the physics and the
# generator. Each trial has its own screening mass. Without physics, pairs have weight 1 and angles
# of 1/(t - m_D^2)^2.
ctypedef void (*Sampler)(Trial*, int, const Physics*, bitgen_t*) noexcept nogil

cdef void sample(
    Trial* trials, int count, const Physics* physics, bitgen_t* generator
) noexcept nogil

cdef void choose_lines(Trial* trial, bitgen_t* generator) noexcept nogil


cdef inline double pair_envelope(const Reaction* reaction, double s, double m2) noexcept nogil:
    cdef double peaks = (reaction.forward + reaction.backward) * peak_integral(s, m2)
    return (peaks + reaction.flat * (1 / (8 * M_PI))) / reaction.exchanges


cdef inline double allowed_envelope(const Trial* trial) noexcept nogil:
    cdef double total = 0
    cdef int n
    for n in range(SHAPES):
        total += (trial.allowed >> n & 1) * trial.reaction.totals[n] * trial.shapes[n]
    return total / trial.reaction.exchanges


cdef inline double envelope(Trial* trial, double cutoff_squared) noexcept nogil:
    """This must come before a trial is sampled by channels."""
    cdef const Reaction* reaction = trial.reaction
    cdef double m2 = trial.screening_squared
    cdef double x[3]
    cdef int n
    x[2] = invariant(trial.p[0], trial.p[1])
    if reaction.method == PAIR:
        return pair_envelope(reaction, x[2], m2)
    for n in range(SHAPES):
        trial.shapes[n] = 0
    if reaction.crossing.incoming == 2:
        trial.shapes[3 * <int>RADIATION] = trial.shapes[3 * <int>RECOIL] = emission_shape(x[2] / m2)
    else:
        x[0], x[1] = invariant(trial.p[1], trial.p[2]), invariant(trial.p[2], trial.p[0])
        if reaction.method == LADDERS:
            return triple_envelope(x[2], x[0], x[1], m2, cutoff_squared)
        for n in range(3):
            x[n] *= 1 / m2
        if reaction.crossing.size == 5:
            absorption_shapes(x, m2, trial.shapes)
        else:
            gluon_triple_shapes(x, reaction.offsets, m2, cutoff_squared, trial.shapes)
    trial.allowed = -1
    return allowed_envelope(trial)


cdef inline double uniform(bitgen_t* generator) noexcept nogil:
    return generator.next_double(generator.state)


cdef inline void two_uniforms(bitgen_t* generator, double* out) noexcept nogil:
    """Draw two numbers strictly between 0 and 1, of 32 bits each, for the price of one."""
    cdef uint64_t bits = generator.next_uint64(generator.state)
    out[0] = (<double><unsigned int>bits + 0.5) * (1.0 / 4294967296.0)
    out[1] = (<double><unsigned int>(bits >> 32) + 0.5) * (1.0 / 4294967296.0)
