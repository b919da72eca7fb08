# Candidate pairs and triples within a group: a cell, or a random part of a crowded cell.
#
# Candidates come at an even pace that bounds the true rate, and are thinned down to the envelope.
# Nothing is enumerated: the bound is a sum over single partons.

from numpy.random cimport bitgen_t

from quarkamp._trials cimport invariant, triple_strength, two_uniforms
from .partons cimport Parton

cdef enum:
    # Choosing a triple takes a pass over its group. Pairs are grouped only to fill the batches.
    TRIPLE_GROUP = 16
    PAIR_GROUP = 256

cdef struct Direction:
    double v[3]
    # The sum of 1 - cos over the parton's partners.
    double spread
    # The running sum, up to this parton, of the weights for being the middle line.
    double running

cdef struct Group:
    Parton* partons
    Direction* directions
    int size
    double screening_squared
    # Candidates per fm/c, per unit of the sum that `weigh_middles` returns or per pair.
    double scale
    double interval  # fm/c between candidates
    double time_left  # fm/c from the next candidate to the end of the step
    double greatest_strength
    Parton* chosen[3]


cdef inline double _one_minus_cos(const double* a, const double* b) noexcept nogil:
    return 1 - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]


cdef inline void set_direction(Group* group, Py_ssize_t n) noexcept nogil:
    cdef const double* p = group.partons[n].p
    cdef double inverse = 1 / p[0]
    cdef int axis
    for axis in range(3):
        group.directions[n].v[axis] = p[axis + 1] * inverse


cdef inline double weigh_middles(Group* group) noexcept nogil:
    """Return the sum over all i, j, k of s_ij s_jk / (4 E_i E_j E_k)."""
    cdef Direction* direction
    cdef double total[3]
    cdef double running = 0
    cdef int n, axis
    total[0] = total[1] = total[2] = 0
    for n in range(group.size):
        for axis in range(3):
            total[axis] += group.directions[n].v[axis]
    for n in range(group.size):
        direction = group.directions + n
        direction.spread = group.size - 1 + _one_minus_cos(direction.v, total)
        running += group.partons[n].p[0] * direction.spread * direction.spread
        direction.running = running
    return running


cdef inline bint choose_pair(Group* group, bint screened, bitgen_t* generator) noexcept nogil:
    cdef double u[4]
    two_uniforms(generator, u)
    two_uniforms(generator, u + 2)
    cdef int first = <int>(u[0] * group.size), second = <int>(u[1] * (group.size - 1))
    second += second >= first
    group.chosen[0], group.chosen[1] = group.partons + first, group.partons + second
    cdef double s = invariant(group.chosen[0].p, group.chosen[1].p)
    cdef double threshold = 4 * u[2] * group.chosen[0].p[0] * group.chosen[1].p[0]
    if screened:
        return threshold * (s + group.screening_squared) < s * s
    return threshold < s


cdef inline bint choose_triple(
    Group* group, double cutoff_squared, bitgen_t* generator
) noexcept nogil:
    cdef const Direction* directions = group.directions
    cdef double u[4]
    cdef int n, middle = 0, first = 0, last = 0
    two_uniforms(generator, u)
    two_uniforms(generator, u + 2)
    u[0] *= directions[group.size - 1].running
    for n in range(group.size - 1):
        middle += directions[n].running < u[0]
    u[1] *= directions[middle].spread
    u[2] *= directions[middle].spread
    cdef double running = 0
    for n in range(group.size - 1):
        running += _one_minus_cos(directions[n].v, directions[middle].v)
        first += running < u[1]
        last += running < u[2]
    group.chosen[0], group.chosen[1] = group.partons + first, group.partons + middle
    group.chosen[2] = group.partons + last
    cdef double s = 0
    for n in range(3):
        s += invariant(group.chosen[n].p, group.chosen[(n + 1) % 3].p)
    cdef double strength = triple_strength(s, group.screening_squared, cutoff_squared)
    # No branch here, so that the processor can overlap the candidates of several groups.
    cdef bint distinct = (first != last) & (first != middle) & (last != middle)
    return distinct & (u[3] * group.greatest_strength < strength)
