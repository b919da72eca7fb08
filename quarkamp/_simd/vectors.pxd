# Trials side by side in the lanes of a vector.

from quarkamp._random cimport bitgen_t, two_uniforms
from quarkamp._simd.lanes cimport WIDTH, gather_four, lanes, lanes_below, load, splat
from quarkamp._trials cimport Trial

cdef enum:
    MOST_UNIFORMS = 8

# One trial for each lane. Spare lanes repeat the last, and their results are dropped.
cdef struct Vector:
    Trial* trials[WIDTH]
    int count
    lanes screening_squared


cdef inline void fill_vector(Vector* vector, Trial** trials, int count) noexcept nogil:
    cdef double screening[WIDTH]
    cdef int n
    vector.count = min(count, WIDTH)
    for n in range(WIDTH):
        vector.trials[n] = trials[min(n, count - 1)]
        screening[n] = vector.trials[n].screening_squared
    vector.screening_squared = load(screening)


cdef inline void gather_legs(const Vector* vector, int count, lanes* p) noexcept nogil:
    """Write the components of the first `count` momenta."""
    cdef const double* rows[WIDTH]
    cdef int n
    for n in range(WIDTH):
        rows[n] = vector.trials[n].p[0]
    for n in range(count):
        gather_four(rows, 4 * n, p + 4 * n)


cdef inline void draw_uniforms(bitgen_t* generator, int count, int wanted, lanes* u) noexcept nogil:
    """Draw `wanted` numbers for each of `count` lanes. `u` needs room for MOST_UNIFORMS."""
    cdef double draws[WIDTH][MOST_UNIFORMS]
    cdef const double* rows[WIDTH]
    cdef int n, k
    for n in range(WIDTH):
        rows[n] = draws[min(n, count - 1)]
        for k in range(0, MOST_UNIFORMS, 2):
            if k < wanted and n < count:
                two_uniforms(generator, draws[n] + k)
            else:
                draws[n][k] = draws[n][k + 1] = 0
    for k in range(0, wanted, 4):
        gather_four(rows, k, u + k)


cdef inline int lanes_inside(lanes sign, lanes last_energy) noexcept nogil:
    """Return the set of lanes whose final state lies in phase space, where `sign` is positive.

    The energy catches the NaN that exactly parallel partons can give.
    """
    return lanes_below(splat(0), sign) & lanes_below(splat(0), last_energy)
