# Two partons: final states drawn from the terms of their envelope, and their density.

from quarkamp._envelopes cimport invariant, peak_shape
from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._simd.lanes cimport WIDTH, gather_four, lanes, load, scatter_four
from quarkamp._simd.phase_space cimport deflect, draw_peaked, remainder, twice_dot
from quarkamp._simd.vectors cimport Vector, gather_legs, lanes_inside
from quarkamp._trials cimport Reaction, Trial

cdef enum Term:
    FORWARD
    BACKWARD
    FLAT


cdef inline Term _choose_term(const Trial* trial, bitgen_t* generator) noexcept nogil:
    cdef const Reaction* reaction = trial.reaction
    # Which of two identical partons goes forward makes no difference.
    if not reaction.flat and (not reaction.backward or reaction.exchanges > 1):
        return FORWARD
    cdef double peak = peak_shape(invariant(trial.p[0], trial.p[1]), trial.screening_squared)
    cdef double peaks = peak * (reaction.forward + reaction.backward)
    cdef double pick = uniform(generator) * (peaks + reaction.flat)
    if pick > peaks:
        return FLAT
    return BACKWARD if pick > peak * reaction.forward else FORWARD


cdef inline int draw_pairs(Vector* vector, bint forward_only, bitgen_t* generator) noexcept nogil:
    """Write the trials' outgoing momenta, and return the set of lanes inside phase space."""
    # By lane: where the parton goes that follows the first incoming one, and where the other goes.
    cdef double* leading[WIDTH]
    cdef double* other[WIDTH]
    cdef double transfers[WIDTH]
    cdef double azimuths[WIDTH]
    cdef double widths[WIDTH]
    cdef double u[2]
    cdef double unbounded = 1e100
    cdef Term term = FORWARD
    cdef Trial* trial
    cdef int n
    for n in range(WIDTH):
        trial = vector.trials[n]
        if n == 0 or n < vector.count:
            two_uniforms(generator, u)
            if not forward_only:
                term = _choose_term(trial, generator)
        if term == FORWARD:
            leading[n], other[n] = trial.p[2], trial.p[3]
        else:
            leading[n], other[n] = trial.p[3], trial.p[2]
        transfers[n], azimuths[n] = u[0], u[1]
        widths[n] = unbounded if term == FLAT else trial.screening_squared

    cdef lanes incoming[8]
    cdef lanes total[4]
    cdef lanes first[4]
    cdef lanes second[4]
    gather_legs(vector, 2, incoming)
    cdef lanes s = twice_dot(incoming, incoming + 4)
    cdef lanes share = draw_peaked(load(transfers), s, load(widths)) / s
    deflect(incoming, incoming + 4, 1 - share, share, load(azimuths), first)
    for n in range(4):
        total[n] = incoming[n] + incoming[4 + n]
    remainder(total, first, second)
    scatter_four(leading, 0, first)
    scatter_four(other, 0, second)
    return lanes_inside(s, second[0])


cdef inline lanes pair_density(const Vector* vector, const lanes* p) noexcept nogil:
    """Return the envelope times the density of draw_pairs. It is the bound on |M|^2."""
    cdef const Reaction* reaction = vector.trials[0].reaction
    cdef lanes s = twice_dot(p, p + 4), m2 = vector.screening_squared
    cdef lanes t = twice_dot(p, p + 8) + m2
    cdef lanes u = twice_dot(p, p + 12) + m2
    t, u = t * t, u * u
    return s * s * (reaction.forward * u + reaction.backward * t) / (t * u) + reaction.flat
