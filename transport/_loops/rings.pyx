"""The sums from which the built-in cylinder's grid and regions are drawn."""

from libc.math cimport INFINITY

from .partons cimport Parton, Partons, Phase, Traits, chunk_count

import numpy as np


cdef class Moments(Phase):
    cdef Partons partons
    cdef double[:, :, ::1] parts

    def __init__(self, Partons partons):
        self.partons, self.tasks = partons, chunk_count(partons.formed)
        self.parts = np.empty((self.tasks, 4, 3))

    cdef void task(self, int number) noexcept nogil:
        cdef Py_ssize_t n, count = self.partons.formed
        cdef const Parton* partons = self.partons.items
        cdef double moments[4][3]
        cdef double x
        cdef int axis
        for axis in range(3):
            moments[0][axis] = moments[1][axis] = 0
            moments[2][axis], moments[3][axis] = INFINITY, -INFINITY
        for n in range(count * number // self.tasks, count * (number + 1) // self.tasks):
            for axis in range(3):
                x = partons[n].x[axis]
                moments[0][axis] += x
                moments[1][axis] += x * x
                moments[2][axis] = min(moments[2][axis], x)
                moments[3][axis] = max(moments[3][axis], x)
        for n in range(4):
            for axis in range(3):
                self.parts[number, n, axis] = moments[n][axis]

    def extent(self):
        """Return the mean, the standard deviation, the least and the greatest of x, y and z."""
        moments = np.asarray(self.parts)
        mean, square = moments[:, :2].sum(axis=0) / self.partons.formed
        spread = np.sqrt(np.maximum(square - mean * mean, 0))
        return mean, spread, moments[:, 2].min(axis=0), moments[:, 3].max(axis=0)


cdef class Profile(Phase):
    """Sum 1, colour/E, z, z^2, r^2 and r^4 over the partons of each ring."""

    cdef Partons partons
    cdef Rings rings
    cdef double[:, :, ::1] parts

    def __init__(self, Partons partons, Rings rings):
        self.partons, self.rings, self.tasks = partons, rings, min(chunk_count(partons.formed), 16)
        self.parts = np.zeros((self.tasks, rings.z_bins * rings.r2_bins, 6))

    cdef void task(self, int number) noexcept nogil:
        cdef Py_ssize_t n, count = self.partons.formed
        cdef Rings rings = self.rings
        cdef double* table = &self.parts[number, 0, 0]
        cdef const Traits* traits = self.partons.traits
        cdef const Parton* parton
        cdef double* sums
        cdef double z, r2
        for n in range(count * number // self.tasks, count * (number + 1) // self.tasks):
            parton = self.partons.items + n
            z = parton.x[2] - rings.first_z
            r2 = (parton.x[0] - rings.axis_x) ** 2 + (parton.x[1] - rings.axis_y) ** 2
            sums = table + 6 * ring_of(&rings, parton.x)
            sums[0] += 1
            sums[1] += traits[parton.species].colour / parton.p[0]
            sums[2] += z
            sums[3] += z * z
            sums[4] += r2
            sums[5] += r2 * r2

    def sums(self):
        return np.add.reduce(self.parts).reshape(self.rings.z_bins, self.rings.r2_bins, 6)
