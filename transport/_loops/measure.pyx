"""Sums over the partons, from which all observables follow."""

from libc.math cimport cos, fabs, floor

from .medium cimport Medium, screening_at
from .partons cimport Phase, Parton, Partons, Space, chunk_count, is_central

import numpy as np

#: Bands of the angle to the z axis, in degrees. The first, third and fifth are 0, 45 and 90.
BAND_EDGES = (0.0, 15.0, 37.5, 52.5, 82.5, 90.0)
SUMS = ("count", "E", "E2", "E3", "E4", "longitudinal", "transverse", "screening")

cdef double BAND_COSINES[4]
BAND_COSINES[:] = [cos(np.radians(angle)) for angle in BAND_EDGES[1:5]]


cdef class Measurement(Phase):
    """Measure the whole system and the central region, as they would be after a free flight.

    Only the first `formed` partons can be central or screened.
    """

    cdef Partons partons
    cdef Medium medium
    cdef Py_ssize_t formed, total
    cdef double flight, bin_scale
    cdef double[:, :, ::1] sum_parts
    cdef double[:, :, :, ::1] spectrum_parts

    def __init__(
        self, Partons partons, Medium medium, Py_ssize_t formed, double flight, double bin_width,
        int bins,
    ):
        self.partons, self.medium, self.formed, self.flight = partons, medium, formed, flight
        self.total, self.bin_scale = len(partons.array), 1 / bin_width
        self.tasks = chunk_count(self.total)
        self.sum_parts = np.zeros((self.tasks, 2, len(SUMS)))
        self.spectrum_parts = np.zeros((self.tasks, 2, len(BAND_EDGES) - 1, bins))

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef double sums[2][8]
        cdef double terms[8]
        cdef double x[3]
        cdef double* p
        cdef Parton* parton
        cdef double inverse, shell
        cdef Py_ssize_t n
        cdef int k, band, region
        for k in range(8):
            sums[0][k] = sums[1][k] = 0
        for n in range(self.total * number // self.tasks, self.total * (number + 1) // self.tasks):
            parton = self.partons.items + n
            p, inverse, band = parton.p, 1 / parton.p[0], 0
            for k in range(3):
                x[k] = parton.x[k] + self.flight * inverse * p[k + 1]
            if space.box_length > 0:
                x[2] -= space.box_length * floor(x[2] / space.box_length)
            terms[0] = 1
            for k in range(4):
                terms[k + 1] = terms[k] * p[0]
                band += fabs(p[3]) * inverse < BAND_COSINES[k]
            terms[5], terms[6] = p[3] * p[3] * inverse, (p[1] * p[1] + p[2] * p[2]) * inverse
            terms[7] = screening_at(self.medium, x) if n < self.formed else 0
            shell = p[0] * self.bin_scale
            for region in range(1 + (n < self.formed and is_central(&space, x))):
                for k in range(8):
                    sums[region][k] += terms[k]
                if shell < self.spectrum_parts.shape[3]:
                    self.spectrum_parts[number, region, band, <int>shell] += 1
        for region in range(2):
            for k in range(8):
                self.sum_parts[number, region, k] = sums[region][k]

    def sums(self):
        return np.sum(self.sum_parts, axis=0)

    def spectrum(self):
        return np.sum(self.spectrum_parts, axis=0)
