# Straight flight, and the change between the frames of eta.

from quarkamp._simd.lanes cimport (
    WIDTH, exponential, greatest, if_negative, lanes, load, logarithm, magnitude, root, splat,
)

from .vectors cimport PartonVector, vectors_in, gather, put_back
from .partons cimport Parton, Span
from .space cimport Space, wrap

# When the partons set out: all at one time, but those from `first_late` on at their own.
cdef struct Starts:
    double usual
    const double* late
    const Parton* first_late


cdef inline void _boost(Parton* partons, Py_ssize_t count, double frame, int sign) noexcept nogil:
    """Boost each by `sign` times its eta in this frame."""
    cdef Span places = Span(0, count)
    cdef PartonVector vector
    cdef lanes factor, plus, minus
    cdef int n
    for n in range(vectors_in(places)):
        gather(&vector, partons, places, n)
        factor = exponential(<double>sign * (vector.x[2] - frame))
        plus, minus = (vector.p[0] + vector.p[3]) * factor, (vector.p[0] - vector.p[3]) / factor
        vector.p[0], vector.p[3] = 0.5 * (plus + minus), 0.5 * (plus - minus)
        put_back(&vector, False, True)


cdef inline double mean_rapidity(const Parton* partons, Py_ssize_t count) noexcept nogil:
    """The third coordinate must be eta itself, here and in the next two."""
    cdef double total = 0
    cdef Py_ssize_t n
    for n in range(count):
        total += partons[n].x[2]
    return total / count


cdef inline void to_common_frame(Parton* partons, Py_ssize_t count, double frame) noexcept nogil:
    _boost(partons, count, frame, 1)


cdef inline void to_own_frames(Parton* partons, Py_ssize_t count, double frame) noexcept nogil:
    _boost(partons, count, frame, -1)


cdef inline void _fly_in_time(PartonVector* vector, lanes duration) noexcept nogil:
    cdef lanes length = duration / vector.p[0]
    cdef int axis
    for axis in range(3):
        vector.x[axis] += length * vector.p[axis + 1]


cdef inline void _fly_in_proper_time(
    PartonVector* vector, lanes start, lanes end, double units_per_eta
) noexcept nogil:
    """Follow the straight line from one tau to a later one. p_z tau is constant on it."""
    cdef lanes* p = vector.p
    cdef lanes along = p[3] * (start / end)
    cdef lanes energy = root(p[1] * p[1] + p[2] * p[2] + along * along)
    # The position moves by `length` times the momentum.
    cdef lanes length = (end - start) * (end + start) / (start * p[0] + end * energy)
    cdef lanes ahead = units_per_eta * logarithm((start + length * (p[0] + magnitude(p[3]))) / end)
    vector.x[0] += length * p[1]
    vector.x[1] += length * p[2]
    vector.x[2] += if_negative(p[3], -ahead, ahead)
    p[0], p[3] = energy, along


cdef inline lanes starts_of(const PartonVector* vector, const Starts* starts) noexcept nogil:
    cdef double times[WIDTH]
    cdef Py_ssize_t late
    cdef int n
    if vector.partons[WIDTH - 1] < starts.first_late:
        return splat(starts.usual)
    for n in range(WIDTH):
        late = vector.partons[n] - starts.first_late
        times[n] = starts.usual if late < 0 else starts.late[late]
    return load(times)


cdef inline void fly(
    PartonVector* vector, const Space* space, lanes start, double end
) noexcept nogil:
    """In proper time no parton goes backwards."""
    if space.proper_time:
        _fly_in_proper_time(vector, start, greatest(start, splat(end)), space.units_per_eta)
    else:
        _fly_in_time(vector, end - start)
    wrap(space, vector.x)
