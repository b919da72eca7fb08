# Drawing a pair whose envelope over 4 E1 E2 is bounded by a constant, or by a product w_1 w_2.

from libc.math cimport INFINITY

from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._simd.lanes cimport lanes

from .collisions cimport SubCell
from .columns cimport Column, accumulate, draw_parton, entry, parton_at
from .partons cimport Parton, related
from .vectors cimport vectors_for

cdef struct Pairs:
    Column w
    Column importance
    Column as_first
    Column as_second


cdef inline double sum_over_pairs(Pairs* pairs, const lanes* present, int size) noexcept nogil:
    """Return the sum of w_1 w_2 times their importance. `w` and `importance` must be set."""
    cdef int n
    for n in range(vectors_for(size)):
        pairs.as_first[n] = pairs.as_second[n] = present[n] * pairs.w[n] * pairs.importance[n]
    cdef double total = accumulate(pairs.as_second, size)
    for n in range(vectors_for(size)):
        pairs.as_first[n] *= total - pairs.as_first[n]
    return accumulate(pairs.as_first, size) / 2


cdef inline double _choose_two(SubCell* cell, int first, int second, double u) noexcept nogil:
    """Return u times 4 E1 E2, or infinity if the two may not meet."""
    cdef Parton** chosen = cell.candidate.chosen
    chosen[0], chosen[1] = cell.partons + first, cell.partons + second
    if first == second or related(chosen[0], chosen[1]):
        return INFINITY
    return 4 * u * chosen[0].p[0] * chosen[1].p[0]


cdef inline double draw_any_pair(SubCell* cell, bitgen_t* generator) noexcept nogil:
    """Return a uniform number up to 4 E1 E2, to be held against the envelope."""
    cdef double u[2]
    two_uniforms(generator, u)
    # What the first choice leaves of u[0] makes the second, among the others.
    cdef int first = <int>(u[0] * cell.size)
    cdef int second = <int>((u[0] * cell.size - first) * (cell.size - 1))
    if second >= first:
        second += 1
    return _choose_two(cell, first, second, u[1])


cdef inline double draw_pair(const Pairs* pairs, SubCell* cell, bitgen_t* generator) noexcept nogil:
    """Return a uniform number up to 4 E1 E2 w_1 w_2."""
    cdef double u[2]
    two_uniforms(generator, u)
    cdef int first = draw_parton(pairs.as_first, cell.size, u[0])
    # The second number skips the first parton's share.
    cdef double own = entry(pairs.w, first) * entry(pairs.importance, first)
    cdef double pick = u[1] * (entry(pairs.as_second, cell.size - 1) - own)
    pick += own if pick >= entry(pairs.as_second, first) - own else 0
    cdef int second = parton_at(pairs.as_second, cell.size, pick)
    cell.candidate.importance *= entry(pairs.importance, first) * entry(pairs.importance, second)
    cdef double bound = entry(pairs.w, first) * entry(pairs.w, second)
    return _choose_two(cell, first, second, uniform(generator) * bound)
