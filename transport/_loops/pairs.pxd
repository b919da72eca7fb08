# Drawing a pair whose envelope over 4 E1 E2 is bounded by a constant, or by a product w_1 w_2.

from libc.math cimport INFINITY

from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._simd.lanes cimport lanes

from .collisions cimport SubCell
from .columns cimport Column, accumulate, draw_parton, entry, other_parton_at
from .partons cimport Parton, related
from .vectors cimport vectors_for

# A pair is drawn in proportion to the product of its weights. Those after the last parton are 0.
cdef struct Pairs:
    Column weight
    Column as_first
    Column as_second

# Here a weight is w times an importance.
cdef struct BoundedPairs:
    Column w
    Column importance
    Pairs weighted

# Two places in a sub-cell.
cdef struct Pair:
    int first
    int second


cdef inline double sum_over_pairs(Pairs* pairs, int size) noexcept nogil:
    """Return the sum of the products of two weights."""
    cdef int n
    for n in range(vectors_for(size)):
        pairs.as_second[n] = pairs.weight[n]
    cdef double total = accumulate(pairs.as_second, size)
    for n in range(vectors_for(size)):
        pairs.as_first[n] = pairs.weight[n] * (total - pairs.weight[n])
    return accumulate(pairs.as_first, size) / 2


cdef inline double sum_of_bounds(
    BoundedPairs* pairs, const lanes* present, int size
) noexcept nogil:
    """Return the sum of w_1 w_2 times their importance. `w` and `importance` must be set."""
    cdef int n
    for n in range(vectors_for(size)):
        pairs.weighted.weight[n] = present[n] * pairs.w[n] * pairs.importance[n]
    return sum_over_pairs(&pairs.weighted, size)


cdef inline Pair choose_pair(const Pairs* pairs, int size, bitgen_t* generator) noexcept nogil:
    cdef double u[2]
    two_uniforms(generator, u)
    cdef int first = draw_parton(pairs.as_first, size, u[0])
    cdef double own = entry(pairs.weight, first)
    cdef double pick = u[1] * (entry(pairs.as_second, size - 1) - own)
    return Pair(first, other_parton_at(pairs.as_second, size, first, own, pick))


cdef inline bint choose_two(SubCell* cell, Pair pair) noexcept nogil:
    """Make these the candidate. Return whether they are two partons that may meet."""
    cdef Parton** chosen = cell.candidate.chosen
    chosen[0], chosen[1] = cell.partons + pair.first, cell.partons + pair.second
    return pair.first != pair.second and not related(chosen[0], chosen[1])


cdef inline double _threshold(SubCell* cell, Pair pair, double u) noexcept nogil:
    """Choose them, and return u times 4 E1 E2, or infinity if the two may not meet."""
    if not choose_two(cell, pair):
        return INFINITY
    return 4 * u * cell.candidate.chosen[0].p[0] * cell.candidate.chosen[1].p[0]


cdef inline double draw_any_pair(SubCell* cell, bitgen_t* generator) noexcept nogil:
    """Return a uniform number up to 4 E1 E2, to be held against the envelope."""
    cdef double u[2]
    two_uniforms(generator, u)
    # What the first choice leaves of u[0] makes the second, among the others.
    cdef int first = <int>(u[0] * cell.size)
    cdef int second = <int>((u[0] * cell.size - first) * (cell.size - 1))
    second += second >= first
    return _threshold(cell, Pair(first, second), u[1])


cdef inline double draw_pair(
    const BoundedPairs* pairs, SubCell* cell, bitgen_t* generator
) noexcept nogil:
    """Return a uniform number up to 4 E1 E2 w_1 w_2."""
    cdef Pair pair = choose_pair(&pairs.weighted, cell.size, generator)
    cdef double importance = entry(pairs.importance, pair.first)
    cell.candidate.importance *= importance * entry(pairs.importance, pair.second)
    cdef double bound = entry(pairs.w, pair.first) * entry(pairs.w, pair.second)
    return _threshold(cell, pair, uniform(generator) * bound)
