"""Sums over the partons, from which all observables follow."""

from libc.math cimport cos, fabs, floor, sqrt

from .medium cimport Medium, screening_at
from .partons cimport Parton, Partons, Phase, Space, Traits, chunk_count, is_central

import numpy as np

from .._quarkamp import KINDS

#: Bands of the angle to the z axis, in degrees. The first, third and fifth are 0, 45 and 90.
BAND_EDGES = (0.0, 15.0, 37.5, 52.5, 82.5, 90.0)

# What is summed, and in the same order the names under which the sums are stored.
cdef enum:
    COUNT
    E1
    E2
    E3
    E4
    LONGITUDINAL
    TRANSVERSE
    SCREENING
    PT
    COS_2PHI
    TERMS

_TERM_NAMES = (
    "count", "E", "E2", "E3", "E4", "longitudinal", "transverse", "screening", "pT", "cos_2phi"
)
# These are also kept for each kind of parton, as in "count_gluons".
_BY_KIND = (COUNT, LONGITUDINAL, TRANSVERSE)
SUMS = (*_TERM_NAMES, *[f"{_TERM_NAMES[term]}_{kind}" for term in _BY_KIND for kind in KINDS])
FREE_SUMS = ("longitudinal", "transverse")

cdef double BAND_COSINES[4]
BAND_COSINES[:] = [cos(np.radians(angle)) for angle in BAND_EDGES[1:5]]


cdef class Measurement(Phase):
    """Measure the whole system and the central region.

    Only partons that have formed can be central or screened.
    """

    cdef Partons partons
    cdef Medium medium
    cdef Py_ssize_t total
    cdef double bin_scale
    cdef double[:, :, :, ::1] sum_parts  # by task, kind, region and term
    cdef double[:, :, :, ::1] spectrum_parts

    def __init__(self, Partons partons, Medium medium, double bin_width, int bins):
        self.partons, self.medium = partons, medium
        self.total, self.bin_scale = len(partons.array), 1 / bin_width
        self.tasks = chunk_count(self.total)
        self.sum_parts = np.zeros((self.tasks, len(KINDS), 2, TERMS))
        self.spectrum_parts = np.zeros((self.tasks, 2, len(BAND_EDGES) - 1, bins))

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef const Traits* traits = self.partons.traits
        cdef double terms[TERMS]
        cdef double* p
        cdef double* sums
        cdef Parton* parton
        cdef double inverse, shell, across
        cdef Py_ssize_t n, formed = self.partons.formed
        cdef int k, band, region
        for n in range(self.total * number // self.tasks, self.total * (number + 1) // self.tasks):
            parton = self.partons.items + n
            p, inverse, band = parton.p, 1 / parton.p[0], 0
            terms[COUNT] = 1
            for k in range(4):
                terms[E1 + k] = terms[COUNT + k] * p[0]
                band += fabs(p[3]) * inverse < BAND_COSINES[k]
            across = p[1] * p[1] + p[2] * p[2]
            terms[LONGITUDINAL], terms[TRANSVERSE] = p[3] * p[3] * inverse, across * inverse
            terms[SCREENING] = screening_at(self.medium, parton.x) if n < formed else 0
            terms[PT] = sqrt(across)
            terms[COS_2PHI] = (p[1] * p[1] - p[2] * p[2]) / across if across > 0 else 0
            shell = p[0] * self.bin_scale
            for region in range(1 + (n < formed and is_central(&space, parton.x))):
                sums = &self.sum_parts[number, traits[parton.species].kind, region, 0]
                for k in range(TERMS):
                    sums[k] += terms[k]
                if shell < self.spectrum_parts.shape[3]:
                    self.spectrum_parts[number, region, band, <int>shell] += 1

    def sums(self):
        """Return the sums by region, in the order of SUMS."""
        by_kind = np.sum(self.sum_parts, axis=0)
        return np.hstack([by_kind.sum(axis=0), *[by_kind[..., term].T for term in _BY_KIND]])

    def spectrum(self):
        return np.sum(self.spectrum_parts, axis=0)


cdef class FreeFlight(Phase):
    """Take FREE_SUMS as they would be after a flight, by whose end `formed` partons have formed."""

    cdef Partons partons
    cdef Py_ssize_t formed, total
    cdef double flight
    cdef double[:, :, ::1] parts

    def __init__(self, Partons partons, Py_ssize_t formed, double flight):
        self.partons, self.formed, self.flight = partons, formed, flight
        self.total = len(partons.array)
        self.tasks = chunk_count(self.total)
        self.parts = np.zeros((self.tasks, 2, len(FREE_SUMS)))

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef double along[2]
        cdef double across[2]
        cdef double x[3]
        cdef double* p
        cdef double inverse
        cdef Py_ssize_t n
        cdef int axis, region
        along[0] = along[1] = across[0] = across[1] = 0
        for n in range(self.total * number // self.tasks, self.total * (number + 1) // self.tasks):
            p = self.partons.items[n].p
            inverse = 1 / p[0]
            for axis in range(3):
                x[axis] = self.partons.items[n].x[axis] + self.flight * inverse * p[axis + 1]
            if space.box_length > 0:
                x[2] -= space.box_length * floor(x[2] / space.box_length)
            for region in range(1 + (n < self.formed and is_central(&space, x))):
                along[region] += p[3] * p[3] * inverse
                across[region] += (p[1] * p[1] + p[2] * p[2]) * inverse
        for region in range(2):
            self.parts[number, region, 0] = along[region]
            self.parts[number, region, 1] = across[region]

    def sums(self):
        return np.sum(self.parts, axis=0)
