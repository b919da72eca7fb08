# A few partons side by side, one in each lane.

from quarkamp._simd.lanes cimport (
    WIDTH, gather_four, greatest, lanes, least, load, scatter_four, splat, unless_equal,
)

from .partons cimport AHEAD, KIND_COUNT, Parton, Span, Traits, prefetch

cdef enum:
    # The place of p among the doubles of a Parton.
    MOMENTUM = 3

# Spare lanes repeat the last parton.
cdef struct PartonVector:
    Parton* partons[WIDTH]
    lanes present  # 1 or 0
    lanes x[4]  # the last is the old E, which follows x in a Parton
    lanes p[4]


cdef inline int vectors_for(int partons) noexcept nogil:
    return (partons + WIDTH - 1) // WIDTH


cdef inline int vectors_in(Span places) noexcept nogil:
    return vectors_for(places.end - places.start)


cdef inline lanes clamped_lanes(lanes index, double size) noexcept nogil:
    """This is `clamped` for several places, but for the rounding down."""
    return least(greatest(index, splat(0)), splat(size - 1))


cdef inline void gather_every(
    PartonVector* vector, const Parton* first, Py_ssize_t count, Py_ssize_t stride
) noexcept nogil:
    """Take up to WIDTH of `count` partons, which lie `stride` places apart."""
    cdef const double* rows[WIDTH]
    cdef double present[WIDTH]
    cdef Py_ssize_t n
    for n in range(WIDTH):
        vector.partons[n], present[n] = <Parton*>first + n * stride, 1
    if count < WIDTH:
        for n in range(WIDTH):
            vector.partons[n], present[n] = <Parton*>first + min(n, count - 1) * stride, n < count
    for n in range(WIDTH):
        rows[n] = <const double*>vector.partons[n]
        prefetch(first + (n + AHEAD) * stride)
    vector.present = load(present)
    gather_four(rows, 0, vector.x)
    gather_four(rows, MOMENTUM, vector.p)


cdef inline void gather(
    PartonVector* vector, const Parton* partons, Span places, int number
) noexcept nogil:
    """Take one of the vectors of these places."""
    cdef Py_ssize_t first = places.start + <Py_ssize_t>WIDTH * number
    gather_every(vector, partons + first, places.end - first, 1)


cdef inline void split_by_kind(
    const PartonVector* vector, const Traits* traits, lanes* out
) noexcept nogil:
    """For each kind, write 1 in the lanes of its partons and 0 in the others."""
    cdef double kinds[WIDTH]
    cdef int n
    for n in range(WIDTH):
        kinds[n] = traits[vector.partons[n].species].kind
    for n in range(KIND_COUNT):
        out[n] = vector.present - unless_equal(load(kinds), splat(n), vector.present)


cdef inline void put_back(const PartonVector* vector, bint moved, bint boosted) noexcept nogil:
    """Write the positions, the momenta or both."""
    cdef double* rows[WIDTH]
    cdef int n
    for n in range(WIDTH):
        rows[n] = <double*>vector.partons[n]
    if moved:
        scatter_four(rows, 0, vector.x)
    if boosted:
        scatter_four(rows, MOMENTUM, vector.p)
