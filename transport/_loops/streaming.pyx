"""Free flight, in Cartesian or in proper time."""

from libc.math cimport floor

from .frames cimport fly_in_proper_time
from .partons cimport Parton, Partons, Phase, Space, Traits, chunk_count, is_central

import numpy as np

from .._quarkamp import KINDS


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
        cdef const Traits* traits = self.partons.traits
        cdef double length = space.box_length, start, step, lost = 0
        cdef Py_ssize_t n, count = self.partons.formed, old = count - self.starts.shape[0]
        cdef Py_ssize_t counts[8]
        cdef Parton* parton
        cdef int axis
        for n in range(8):
            counts[n] = 0
        for n in range(count * number // self.tasks, count * (number + 1) // self.tasks):
            parton, start = self.partons.items + n, self.start if n < old else self.starts[n - old]
            if not space.eta_unit:
                step = (self.end - start) / parton.p[0]
                for axis in range(3):
                    parton.x[axis] += step * parton.p[axis + 1]
            elif start < self.end:
                step = parton.p[0]
                fly_in_proper_time(parton, start, self.end, space.eta_unit)
                lost += step - parton.p[0]
            for axis in range(3 * (length > 0)):
                if not 0 <= parton.x[axis] < length:
                    parton.x[axis] -= length * floor(parton.x[axis] / length)
            counts[2 * traits[parton.species].kind + is_central(&space, parton.x)] += 1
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
