"""Free flight, and the extent of the partons after it."""

from libc.math cimport INFINITY, floor

from .partons cimport Phase, Parton, Partons, Space, chunk_count, is_central

import numpy as np


cdef class Streaming(Phase):
    """Move the formed partons for `time`. A box wraps them, and then `extent` is not measured."""

    cdef Partons partons
    cdef double time
    cdef double[:, :, ::1] moments
    cdef double[::1] central_counts

    def __init__(self, Partons partons, double time):
        self.partons, self.time, self.tasks = partons, time, chunk_count(partons.formed)
        self.moments = np.empty((self.tasks, 4, 3))
        self.central_counts = np.empty(self.tasks)

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef double length = space.box_length, time = self.time, step, x
        cdef double moments[4][3]
        cdef Py_ssize_t n, central = 0, count = self.partons.formed
        cdef Parton* parton
        cdef int axis
        for axis in range(3):
            moments[0][axis] = moments[1][axis] = 0
            moments[2][axis], moments[3][axis] = INFINITY, -INFINITY
        for n in range(count * number // self.tasks, count * (number + 1) // self.tasks):
            parton = self.partons.items + n
            step = time / parton.p[0]
            for axis in range(3):
                x = parton.x[axis] + step * parton.p[axis + 1]
                if length == 0:
                    moments[0][axis] += x
                    moments[1][axis] += x * x
                    moments[2][axis] = min(moments[2][axis], x)
                    moments[3][axis] = max(moments[3][axis], x)
                elif x < 0 or x >= length:
                    x -= length * floor(x / length)
                parton.x[axis] = x
            central += is_central(&space, parton.x)
        self.central_counts[number] = central
        for n in range(4):
            for axis in range(3):
                self.moments[number, n, axis] = moments[n][axis]

    def central(self):
        return sum(self.central_counts)

    def extent(self):
        """Return the mean, the standard deviation, the least and the greatest of x, y and z."""
        moments = np.asarray(self.moments)
        mean, square = moments[:, :2].sum(axis=0) / self.partons.formed
        spread = np.sqrt(np.maximum(square - mean * mean, 0))
        return mean, spread, moments[:, 2].min(axis=0), moments[:, 3].max(axis=0)
