"""Free flight."""

from libc.math cimport floor

from .partons cimport Phase, Parton, Partons, Space, chunk_count, is_central

import numpy as np


cdef class Streaming(Phase):
    """Move the formed partons for `time`. A box wraps them."""

    cdef Partons partons
    cdef double time
    cdef double[::1] central_counts

    def __init__(self, Partons partons, double time):
        self.partons, self.time, self.tasks = partons, time, chunk_count(partons.formed)
        self.central_counts = np.empty(self.tasks)

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef double length = space.box_length, time = self.time, step, x
        cdef Py_ssize_t n, central = 0, count = self.partons.formed
        cdef Parton* parton
        cdef int axis
        for n in range(count * number // self.tasks, count * (number + 1) // self.tasks):
            parton = self.partons.items + n
            step = time / parton.p[0]
            for axis in range(3):
                x = parton.x[axis] + step * parton.p[axis + 1]
                if length > 0 and (x < 0 or x >= length):
                    x -= length * floor(x / length)
                parton.x[axis] = x
            central += is_central(&space, parton.x)
        self.central_counts[number] = central

    def central(self):
        return sum(self.central_counts)
