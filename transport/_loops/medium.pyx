"""The regions that share a screening mass, and the sums from which they are drawn."""

from .partons cimport Parton, Partons, Phase, Traits, chunk_count

import numpy as np


cdef class Medium:
    def __init__(self, Rings rings, const int[::1] region_of_ring, const double[::1] masses):
        self.rings, self.region_of_ring, self.screening_masses = rings, region_of_ring, masses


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
        return np.sum(self.parts, axis=0).reshape(self.rings.z_bins, self.rings.r2_bins, 6)
