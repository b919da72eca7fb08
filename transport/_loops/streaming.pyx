"""Free flight, and the extent of the quarks after it."""

from libc.math cimport INFINITY, floor

from quarkamp.transport._loops.quarks cimport Phase, Quark, Quarks, Space, chunk_count, is_central

import numpy as np


cdef class Streaming(Phase):
    """Move the formed quarks for `time`. A box wraps them, and then `extent` is not measured."""

    cdef Quarks quarks
    cdef double time
    cdef double[:, :, ::1] moments
    cdef double[::1] central_counts

    def __init__(self, Quarks quarks, double time):
        self.quarks, self.time, self.tasks = quarks, time, chunk_count(quarks.formed)
        self.moments = np.empty((self.tasks, 4, 3))
        self.central_counts = np.empty(self.tasks)

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.quarks.space
        cdef double length = space.box_length, time = self.time, step, x
        cdef double moments[4][3]
        cdef Py_ssize_t n, central = 0, count = self.quarks.formed
        cdef Quark* quark
        cdef int axis
        for axis in range(3):
            moments[0][axis] = moments[1][axis] = 0
            moments[2][axis], moments[3][axis] = INFINITY, -INFINITY
        for n in range(count * number // self.tasks, count * (number + 1) // self.tasks):
            quark = self.quarks.items + n
            step = time / quark.p[0]
            for axis in range(3):
                x = quark.x[axis] + step * quark.p[axis + 1]
                if length == 0:
                    moments[0][axis] += x
                    moments[1][axis] += x * x
                    moments[2][axis] = min(moments[2][axis], x)
                    moments[3][axis] = max(moments[3][axis], x)
                elif x < 0 or x >= length:
                    x -= length * floor(x / length)
                quark.x[axis] = x
            central += is_central(&space, quark.x)
        self.central_counts[number] = central
        for n in range(4):
            for axis in range(3):
                self.moments[number, n, axis] = moments[n][axis]

    def central(self):
        return sum(self.central_counts)

    def extent(self):
        """Return the mean, the standard deviation, the least and the greatest of x, y and z."""
        moments = np.asarray(self.moments)
        mean, square = moments[:, :2].sum(axis=0) / self.quarks.formed
        spread = np.sqrt(np.maximum(square - mean * mean, 0))
        return mean, spread, moments[:, 2].min(axis=0), moments[:, 3].max(axis=0)
