# Straight flight, and the change between the frames of eta.

from libc.math cimport exp, fabs, log, sqrt

from .partons cimport Parton
from .space cimport Space


cdef inline void boost_along(double* p, double rapidity) noexcept nogil:
    cdef double factor = exp(rapidity)
    cdef double plus = (p[0] + p[3]) * factor
    cdef double minus = (p[0] - p[3]) / factor
    p[0] = (plus + minus) / 2
    p[3] = (plus - minus) / 2


cdef inline double mean_rapidity(const Parton* partons, Py_ssize_t count) noexcept nogil:
    """The third coordinate must be eta itself, here and in the next two."""
    cdef double total = 0
    cdef Py_ssize_t n
    for n in range(count):
        total += partons[n].x[2]
    return total / count


cdef inline void to_common_frame(Parton* partons, Py_ssize_t count, double frame) noexcept nogil:
    cdef Py_ssize_t n
    for n in range(count):
        boost_along(partons[n].p, partons[n].x[2] - frame)


cdef inline void to_own_frames(Parton* partons, Py_ssize_t count, double frame) noexcept nogil:
    cdef Py_ssize_t n
    for n in range(count):
        boost_along(partons[n].p, frame - partons[n].x[2])


cdef inline void fly_in_time(Parton* parton, double duration) noexcept nogil:
    cdef double length = duration / parton.p[0]
    cdef int axis
    for axis in range(3):
        parton.x[axis] += length * parton.p[axis + 1]


cdef inline void fly_in_proper_time(
    Parton* parton, double start, double end, double units_per_eta
) noexcept nogil:
    """Follow the straight line from one tau to a later one. p_z tau is constant on it."""
    cdef double* p = parton.p
    cdef double along = p[3] * start / end
    cdef double energy = sqrt(p[1] * p[1] + p[2] * p[2] + along * along)
    # The position moves by `length` times the momentum.
    cdef double length = (end - start) * (end + start) / (start * p[0] + end * energy)
    cdef double ahead = units_per_eta * log((start + length * (p[0] + fabs(p[3]))) / end)
    parton.x[0] += length * p[1]
    parton.x[1] += length * p[2]
    parton.x[2] += ahead if p[3] > 0 else -ahead
    p[0] = energy
    p[3] = along


cdef inline void fly(Parton* parton, const Space* space, double start, double end) noexcept nogil:
    if not space.proper_time:
        fly_in_time(parton, end - start)
    elif start < end:
        fly_in_proper_time(parton, start, end, space.units_per_eta)
