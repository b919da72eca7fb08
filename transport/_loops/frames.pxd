# In proper time a parton's third coordinate is eta, and its momentum is in the frame of that eta.

from libc.math cimport exp, fabs, log, sqrt

from .partons cimport Parton


cdef inline void boost_along(double* p, double rapidity) noexcept nogil:
    cdef double factor = exp(rapidity)
    cdef double plus = (p[0] + p[3]) * factor, minus = (p[0] - p[3]) / factor
    p[0], p[3] = (plus + minus) / 2, (plus - minus) / 2


cdef inline double mean_rapidity(const Parton* partons, Py_ssize_t count) noexcept nogil:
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


cdef inline void fly_in_proper_time(
    Parton* parton, double start, double end, double eta_unit
) noexcept nogil:
    """Follow the straight line from one tau to a later one. p_z tau is constant on it."""
    cdef double* p = parton.p
    cdef double across = p[1] * p[1] + p[2] * p[2], along = p[3] * start / end
    cdef double energy = sqrt(across + along * along)
    # The position moves by `length` times the momentum.
    cdef double length = (end - start) * (end + start) / (start * p[0] + end * energy)
    cdef double ahead = eta_unit * log((start + length * (p[0] + fabs(p[3]))) / end)
    parton.x[0] += length * p[1]
    parton.x[1] += length * p[2]
    parton.x[2] += ahead if p[3] > 0 else -ahead
    p[0], p[3] = energy, along
