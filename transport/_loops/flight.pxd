# Straight flight, and the change between the frames of eta.

from quarkamp._simd.lanes cimport (
    WIDTH, exponential, greatest, if_negative, lanes, load, logarithm, magnitude, root, splat,
)

from .flocks cimport Flock, flocks_in, gather, put_back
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
    cdef Flock flock
    cdef lanes factor, plus, minus
    cdef int n
    for n in range(flocks_in(places)):
        gather(&flock, partons, places, n)
        factor = exponential(<double>sign * (flock.x[2] - frame))
        plus, minus = (flock.p[0] + flock.p[3]) * factor, (flock.p[0] - flock.p[3]) / factor
        flock.p[0], flock.p[3] = 0.5 * (plus + minus), 0.5 * (plus - minus)
        put_back(&flock, False, True)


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


cdef inline void _fly_in_time(Flock* flock, lanes duration) noexcept nogil:
    cdef lanes length = duration / flock.p[0]
    cdef int axis
    for axis in range(3):
        flock.x[axis] += length * flock.p[axis + 1]


cdef inline void _fly_in_proper_time(
    Flock* flock, lanes start, lanes end, double units_per_eta
) noexcept nogil:
    """Follow the straight line from one tau to a later one. p_z tau is constant on it."""
    cdef lanes* p = flock.p
    cdef lanes along = p[3] * (start / end)
    cdef lanes energy = root(p[1] * p[1] + p[2] * p[2] + along * along)
    # The position moves by `length` times the momentum.
    cdef lanes length = (end - start) * (end + start) / (start * p[0] + end * energy)
    cdef lanes ahead = units_per_eta * logarithm((start + length * (p[0] + magnitude(p[3]))) / end)
    flock.x[0] += length * p[1]
    flock.x[1] += length * p[2]
    flock.x[2] += if_negative(p[3], -ahead, ahead)
    p[0], p[3] = energy, along


cdef inline lanes starts_of(const Flock* flock, const Starts* starts) noexcept nogil:
    cdef double times[WIDTH]
    cdef Py_ssize_t late
    cdef int n
    if flock.partons[WIDTH - 1] < starts.first_late:
        return splat(starts.usual)
    for n in range(WIDTH):
        late = flock.partons[n] - starts.first_late
        times[n] = starts.usual if late < 0 else starts.late[late]
    return load(times)


cdef inline void fly(Flock* flock, const Space* space, lanes start, double end) noexcept nogil:
    """In proper time no parton goes backwards."""
    if space.proper_time:
        _fly_in_proper_time(flock, start, greatest(start, splat(end)), space.units_per_eta)
    else:
        _fly_in_time(flock, end - start)
    wrap(space, flock.x)
