"""The sampler of the chosen instruction set, and collision integrals from it."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memcpy

from quarkamp._crossing cimport Crossed
from quarkamp._envelopes cimport NORM, thermal_width
from quarkamp._random cimport two_uniforms
from quarkamp.kernels cimport Model

import numpy as np

from quarkamp import _simd

cdef size_t MOMENTUM = 4 * sizeof(double)
cdef Sampler _sampler = <Sampler>PyCapsule_GetPointer(
    _simd.load("sampler", _simd.INSTRUCTIONS).SAMPLER_POINTER, NULL
)


cdef class Sampled:
    """Holds a Reaction. `_reactions.sampled` chooses the arguments."""

    def __init__(
        self, process, int queue, *, pair=None, screened=False, channels=(), offsets=(0, 0, 0)
    ):
        cdef Reaction* reaction = &self.reaction
        reaction.crossing = (<Crossed>Crossed(process, screened=screened)).crossing
        if not 0 <= queue < QUEUES:
            raise ValueError("the sampler has too few queues")
        reaction.queue, reaction.exchanges, reaction.offsets = queue, process.symmetry, offsets
        reaction.method = CHANNELS if channels else PAIR if pair else LADDERS
        if screened:
            reaction.method = SCREENED
            reaction.is_gluon = [not leg.fermion for leg in process.outgoing]
            order = reaction.crossing.order
            reaction.crossed = -1 if (order[0] == 0) != (order[2] == 2) else 1
        reaction.forward, reaction.backward, reaction.flat = pair or (0, 0, 0)
        self.channels = np.zeros(len(channels) * sizeof(Channel), np.uint8)
        cdef Channel* table = <Channel*><size_t>self.channels.ctypes.data
        reaction.channels = table
        for n, channel in enumerate(channels):
            table[n] = channel._asdict()
            table[n].weight /= NORM
            shape = shape_of(channel.kind, channel.middle)
            reaction.totals[shape] += table[n].weight
            for later in range(shape + 1, SHAPES + 1):
                reaction.starts[later] = n + 1

    def coefficients(self):
        """Return what multiplies the shapes of the envelope.

        For 2->2 these are `peak_shape` and a constant. Otherwise the second is 0, and the first is
        for `emission_shape`, or of three partons for the shape in which a gluon is absorbed.
        """
        cdef const Reaction* reaction = &self.reaction
        factor, totals = 1.0 / reaction.exchanges, [reaction.totals[n] for n in range(SHAPES)]
        if reaction.crossing.size == 4:
            factor = pair_phase_space() / reaction.exchanges
            return (reaction.forward + reaction.backward) * factor, reaction.flat * factor
        if reaction.crossing.incoming == 2:
            return sum(totals) * factor, 0.0
        return max(totals[shape_of(RADIATION, 0):shape_of(RADIATION, 3)]) * factor, 0.0


cdef void sample(
    Trial** trials, int count, Stage stage, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    _sampler(trials, count, stage, physics, generator)


cdef void choose_lines(Trial* trial, bitgen_t* generator) noexcept nogil:
    """Draw an ordering (i, j, k) of three momenta with probability proportional to s_ij s_jk."""
    cdef double s12 = invariant(trial.p[0], trial.p[1])
    cdef double s23 = invariant(trial.p[1], trial.p[2])
    cdef double s31 = invariant(trial.p[2], trial.p[0])
    cdef double u[2]
    two_uniforms(generator, u)
    cdef double pick = u[0] * (s31 * s12 + s12 * s23 + s23 * s31)
    cdef int middle = 2
    if pick <= s31 * s12:
        middle = 0
    elif pick <= s31 * s12 + s12 * s23:
        middle = 1
    cdef int turn = 1 if u[1] < 0.5 else 2
    trial.lines[0], trial.lines[1] = (middle + turn) % 3, middle
    trial.lines[2] = (middle + 3 - turn) % 3


def envelope_mass(double screening_mass, bint thermal):
    """Return what the envelopes take for m_D."""
    return thermal_width(screening_mass ** 2) ** 0.5 if thermal else screening_mass


def envelopes(
    Sampled process, const double[:, :, ::1] incoming, double screening_mass, double quark_cutoff
):
    cdef int legs = process.reaction.crossing.incoming
    if incoming.shape[1] != legs:
        raise ValueError("the momenta do not fit the process")
    cdef double[::1] found = np.empty(incoming.shape[0])
    cdef Trial trial
    cdef Py_ssize_t n
    cdef Bath at_rest = Bath([1, 0, 0, 0], 0, 0, False)
    trial.reaction, trial.screening_squared = &process.reaction, screening_mass ** 2
    trial.bath = &at_rest
    with nogil:
        for n in range(incoming.shape[0]):
            memcpy(trial.p, &incoming[n, 0, 0], legs * MOMENTUM)
            found[n] = envelope(&trial, quark_cutoff ** 2)
    return np.asarray(found)


def sample_points(
    Sampled process, const double[:, :, ::1] incoming, double screening_mass, double quark_cutoff,
    model, bit_generator, double[:, :, ::1] outgoing=None, thermal=None, bint enhanced=False,
):
    """Make one trial for each set of incoming momenta. Return the envelopes and the weights.

    With None for the model, pairs have weight 1 and angles of 1/(t - screening_mass^2)^2.
    `thermal` holds alpha_s and T* for the thermal regulators, in a medium at rest. `enhanced` says
    that Bose's factors will multiply the weights.
    """
    cdef bitgen_t* generator = <bitgen_t*>PyCapsule_GetPointer(
        bit_generator.capsule, "BitGenerator"
    )
    alpha_s, temperature = thermal or (0, 0)
    cdef Physics physics = Physics(alpha_s, 0, quark_cutoff, <Model><int>(model or 0))
    cdef Bath at_rest = Bath([1, 0, 0, 0], temperature, screening_mass ** 2, enhanced)
    cdef const Bath* bath = &at_rest if thermal else NULL
    cdef double width = thermal_width(screening_mass ** 2) if thermal else screening_mass ** 2
    cdef const Physics* chosen = NULL if model is None else &physics
    cdef Py_ssize_t start, total = incoming.shape[0]
    cdef int count, n, legs = process.reaction.crossing.incoming
    cdef int final = process.reaction.crossing.size - legs
    cdef bint keep = outgoing is not None
    if model is None and process.reaction.method != PAIR:
        raise ValueError("only pairs can do without a model")
    if incoming.shape[1] != legs or (keep and outgoing.size != 4 * final * total):
        raise ValueError("the arrays do not fit the process")
    cdef double[:, ::1] found = np.empty((2, total))
    cdef Trial trials[BATCH]
    cdef Trial* pointers[BATCH]
    for n in range(BATCH):
        pointers[n] = trials + n
    with nogil:
        start = 0
        while start < total:
            count = min(total - start, BATCH)
            for n in range(count):
                memcpy(trials[n].p, &incoming[start + n, 0, 0], legs * MOMENTUM)
                trials[n].reaction = &process.reaction
                trials[n].screening_squared, trials[n].bath = width, bath
                found[0, start + n] = envelope(trials + n, quark_cutoff ** 2)
                if process.reaction.method == LADDERS:
                    choose_lines(trials + n, generator)
            sample(pointers, count, WHOLE, chosen, generator)
            for n in range(count):
                found[1, start + n] = trials[n].weight
                if keep:
                    memcpy(&outgoing[start + n, 0, 0], trials[n].p[legs], final * MOMENTUM)
            start += count
    return np.asarray(found)
