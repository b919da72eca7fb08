"""Free flight, in Cartesian or in proper time."""

from libc.math cimport floor

from .frames cimport fly_in_proper_time
from .partons cimport Parton, Partons, Phase, Space, Traits, chunk_count, is_central

import numpy as np

from .._quarkamp import KINDS


cdef inline void _fly(Parton* parton, double time) noexcept nogil:
    cdef double step = time / parton.p[0]
    cdef int axis
    for axis in range(3):
        parton.x[axis] += step * parton.p[axis + 1]


cdef inline void _wrap_and_count(
    Parton* parton, const Space* space, const Traits* traits, Py_ssize_t* counts
) noexcept nogil:
    cdef double length = space.box_length
    cdef double* x = parton.x
    cdef int axis
    if length > 0 and (min(x[0], x[1], x[2]) < 0) | (max(x[0], x[1], x[2]) >= length):
        for axis in range(3):
            x[axis] -= length * floor(x[axis] / length)
    counts[2 * traits[parton.species].kind + is_central(space, x)] += 1


cdef class Streaming(Phase):
    """Move the formed partons from `start` to `end`, but the last ones from their own `starts`."""

    cdef Partons partons
    cdef double start, end
    cdef const double[::1] starts
    cdef double[:, :, ::1] counts
    cdef double[::1] losses

    def __init__(self, Partons partons, double start, double end, const double[::1] starts):
        self.partons, self.start, self.end, self.starts = partons, start, end, starts
        self.tasks = chunk_count(partons.formed)
        self.counts, self.losses = np.zeros((self.tasks, 2, len(KINDS))), np.zeros(self.tasks)

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef Py_ssize_t n, count = self.partons.formed, old = count - self.starts.shape[0]
        cdef Py_ssize_t first = count * number // self.tasks
        cdef Py_ssize_t last = count * (number + 1) // self.tasks
        cdef Parton* items = self.partons.items
        cdef const Traits* traits = self.partons.traits
        cdef Py_ssize_t counts[8]
        cdef double start = self.start, end = self.end, lost = 0
        for n in range(8):
            counts[n] = 0
        if not space.eta_unit:
            for n in range(first, min(old, last)):
                _fly(items + n, end - start)
                _wrap_and_count(items + n, &space, traits, counts)
            first = max(first, old)
        for n in range(first, last):
            start = self.start if n < old else self.starts[n - old]
            if not space.eta_unit:
                _fly(items + n, end - start)
            elif start < end:
                lost += items[n].p[0]
                fly_in_proper_time(items + n, start, end, space.eta_unit)
                lost -= items[n].p[0]
            _wrap_and_count(items + n, &space, traits, counts)
        self.losses[number] = lost
        for n in range(self.counts.shape[2]):
            self.counts[number, 0, n] = counts[2 * n] + counts[2 * n + 1]
            self.counts[number, 1, n] = counts[2 * n + 1]

    def census(self):
        """Return the formed partons by region and kind."""
        return np.add.reduce(self.counts)

    def work_done(self):
        """Return the energy that they lost to the expansion, in the frames of their eta."""
        return sum(self.losses)
