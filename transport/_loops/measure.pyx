"""Sums over the partons, from which all observables follow."""

from libc.math cimport cos, exp, fabs, floor, sqrt
from libc.string cimport memset

from .frames cimport fly_in_proper_time
from .medium cimport Medium, screening_at
from .partons cimport Parton, Partons, Phase, Space, Traits, chunk_count, clamped, is_central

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
    CONSERVED
    TERMS

_TERM_NAMES = (
    "count", "E", "E2", "E3", "E4", "longitudinal", "transverse", "screening", "pT", "cos_2phi",
    "E_conserved",
)
# These are also kept for each kind of parton, as in "count_gluons".
_BY_KIND = (COUNT, LONGITUDINAL, TRANSVERSE, PT, COS_2PHI)
SUMS = (*_TERM_NAMES, *[f"{_TERM_NAMES[term]}_{kind}" for term in _BY_KIND for kind in KINDS])
FREE_SUMS = tuple(
    name + suffix
    for suffix in ("", *[f"_{kind}" for kind in KINDS])
    for name in ("longitudinal", "transverse")
)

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
        cdef double inverse, shell, across, boost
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
            terms[CONSERVED] = p[0]
            if space.comoving:
                boost = exp(parton.x[2])
                terms[CONSERVED] = ((p[0] + p[3]) * boost + (p[0] - p[3]) / boost) / 2
            shell = p[0] * self.bin_scale
            for region in range(1 + (n < formed and is_central(&space, parton.x))):
                sums = &self.sum_parts[number, traits[parton.species].kind, region, 0]
                for k in range(TERMS):
                    sums[k] += terms[k]
                if shell < self.spectrum_parts.shape[3]:
                    self.spectrum_parts[number, region, band, <int>shell] += 1

    def sums(self):
        """Return the sums by region, in the order of SUMS."""
        by_kind = np.add.reduce(self.sum_parts)
        return np.hstack([by_kind.sum(axis=0), *[by_kind[..., term].T for term in _BY_KIND]])

    def spectrum(self):
        return np.add.reduce(self.spectrum_parts)


cdef class FreeFlight(Phase):
    """Take FREE_SUMS as they would be after a flight from `start` to `end`.

    The last partons form at `formation_times`. In proper time they wait where they form.
    """

    cdef Partons partons
    cdef const double[::1] formation_times
    cdef Py_ssize_t total
    cdef double start, end
    cdef double[:, :, :, ::1] parts  # by task, region, kind and pressure

    def __init__(self, Partons partons, formation_times, double start, double end):
        self.partons, self.formation_times = partons, formation_times
        self.start, self.end, self.total = start, end, len(partons.array)
        self.tasks = chunk_count(self.total)
        self.parts = np.zeros((self.tasks, 2, len(KINDS), 2))

    cdef void task(self, int number) noexcept nogil:
        cdef Space space = self.partons.space
        cdef Py_ssize_t n, early = self.total - self.formation_times.shape[0]
        cdef Parton parton
        cdef double sums[2][4][2]
        cdef double* p = parton.p
        cdef double inverse, born
        cdef int axis, region, kind
        memset(sums, 0, sizeof(sums))
        for n in range(self.total * number // self.tasks, self.total * (number + 1) // self.tasks):
            parton = self.partons.items[n]
            born = self.start if n < early else self.formation_times[n - early]
            if space.eta_unit and born < self.end:
                fly_in_proper_time(&parton, born, self.end, space.eta_unit)
            inverse, kind = 1 / p[0], self.partons.traits[parton.species].kind
            for axis in range(3 * (not space.eta_unit)):
                parton.x[axis] += (self.end - self.start) * inverse * p[axis + 1]
            if space.box_length > 0:
                parton.x[2] -= space.box_length * floor(parton.x[2] / space.box_length)
            for region in range(1 + (born <= self.end and is_central(&space, parton.x))):
                sums[region][kind][0] += p[3] * p[3] * inverse
                sums[region][kind][1] += (p[1] * p[1] + p[2] * p[2]) * inverse
        for region in range(2):
            for kind in range(self.parts.shape[2]):
                for axis in range(2):
                    self.parts[number, region, kind, axis] = sums[region][kind][axis]

    def sums(self):
        by_kind = np.add.reduce(self.parts)
        return np.hstack([by_kind.sum(axis=1), by_kind.reshape(2, -1)])


def transverse_spectra(Partons partons, double bin_width, int bins, eta_edges):
    """Return counts and sums of cos 2 phi by region, bin of p_T and kind, and p_T by bin of eta."""
    cdef double[:, :, :, ::1] by_momentum = np.zeros((2, 2, bins, len(KINDS)))
    cdef double[:, ::1] by_eta = np.zeros((2, len(eta_edges) - 1))
    cdef double first = eta_edges[0], per_eta = 1 / (eta_edges[1] - first), across, place
    cdef const Parton* parton
    cdef Py_ssize_t n, total = len(partons.array)
    cdef int region, kind
    with nogil:
        for n in range(total):
            parton = partons.items + n
            across = sqrt(parton.p[1] ** 2 + parton.p[2] ** 2)
            kind, place = partons.traits[parton.species].kind, (parton.x[2] - first) * per_eta
            for region in range(1 + (n < partons.formed and is_central(&partons.space, parton.x))):
                if 0 < across < bins * bin_width:
                    by_momentum[0, region, clamped(across / bin_width, bins), kind] += 1
                    by_momentum[1, region, clamped(across / bin_width, bins), kind] += (
                        2 * (parton.p[1] / across) ** 2 - 1
                    )
                if 0 <= place < by_eta.shape[1]:
                    by_eta[region, <int>place] += across
    return np.asarray(by_momentum), np.asarray(by_eta)
