# What a group keeps about each of its partons. A strip holds WIDTH of them side by side, so that
# their bounds are worked out at once. The lanes after the last parton repeat it, with weight 0.
#
# A field `as_...` is the running sum, up to this parton, of the weights for being drawn in a role.

from quarkamp._simd.lanes cimport WIDTH, count_below, lane, lanes, running_sums, splat

from .flocks cimport vectors_for

cdef struct Strip:
    lanes p[4]
    lanes present  # 1 or 0
    # These are left out in triples without gluons.
    lanes gluon  # 1 or 0
    lanes colour
    lanes per_energy  # see `floored`
    # Only the copies of one listed parton share this number.
    lanes family

    # For pairs.pxd: the parton's w and its boost.
    lanes pair_bound
    lanes pair_boost
    lanes as_first
    lanes as_second

    # For triples.pxd.
    lanes velocity[3]
    lanes as_middle
    lanes as_outer  # beside the present middle line
    # With gluons: how much the parton counts, and half its offset over E.
    lanes line_weight
    lanes offset

    # For absorption.pxd.
    lanes e  # 2 E / m_D in the rest frame of the group
    lanes partner_weight  # how much it counts as a partner, over E
    lanes partner_boost
    lanes absorbed_boost
    lanes balance  # the d of bounds.pxd, when this gluon merges
    lanes as_absorbed
    # Beside the gluon `Group.last_absorbed`.
    lanes u
    lanes as_partner


# A column is one field of all strips. It is named by that of the first, as in `&strips.colour`.


cdef inline lanes* _in_strip(const lanes* column, size_t strip) noexcept nogil:
    return <lanes*>(<char*>column + strip * sizeof(Strip))


cdef inline double* place_of(const lanes* column, size_t parton) noexcept nogil:
    return <double*>_in_strip(column, parton // WIDTH) + parton % WIDTH


cdef inline double entry(const lanes* column, size_t parton) noexcept nogil:
    return place_of(column, parton)[0]


cdef inline double accumulate(lanes* column, int size) noexcept nogil:
    """Turn the weights of `size` partons into running sums, and return the last."""
    cdef lanes sums = splat(0)
    cdef int n
    for n in range(vectors_for(size)):
        sums = running_sums(sums, _in_strip(column, n)[0])
        _in_strip(column, n)[0] = sums
    return lane(sums, WIDTH - 1)


cdef inline int parton_at(const lanes* running, int size, double pick) noexcept nogil:
    """Return whose share of the running sums holds `pick`.

    Counting the sums below a random number takes no branch that could be mispredicted.
    """
    cdef int n, below = 0
    for n in range(vectors_for(size)):
        below += count_below(_in_strip(running, n)[0], splat(pick))
    return min(below, size - 1)


cdef inline int draw_parton(const lanes* running, int size, double u) noexcept nogil:
    return parton_at(running, size, u * entry(running, size - 1))
