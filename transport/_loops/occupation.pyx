"""The occupation number f of fermions or of gluons, by species, region, |p| and cos(theta)."""

from .medium cimport region_at
from .partons cimport Parton, clamped

import numpy as np

from .._quarkamp import SPECIES

cdef enum:
    SHELLS = 64
    SECTORS = 8
    # With fewer states in a bin, its count is too coarse to give 1 - f.
    LEAST_STATES = 8


cdef class Occupation(Phase):
    """`densities` holds each region's test states per GeV^3 for one species."""

    def __init__(
        self, Partons partons, Medium medium, densities, double shell_width, bint fermions
    ):
        self.fermions = fermions
        self.partons, self.medium, self.tasks = partons, medium, 1
        ball = 4 * np.pi / 3 * densities
        widths = np.maximum(shell_width, np.cbrt(LEAST_STATES / ball))
        shells = np.outer(ball * widths ** 3, np.diff(np.arange(SHELLS + 1) ** 3))
        sectors = np.clip(shells // LEAST_STATES, 1, SECTORS)
        self.shell_widths, self.sectors, self.states = widths, sectors, shells / sectors
        self.counts = np.zeros((len(widths), len(SPECIES) if fermions else 1, SHELLS, SECTORS))

    cdef double* _bin(
        self, int region, int species, const double* p, double* states
    ) noexcept nogil:
        """Return a bin's count, or NULL for the other statistics or beyond the last shell."""
        cdef double radius = p[0] / self.shell_widths[region]
        if radius >= SHELLS or self.partons.traits[species].fermion != self.fermions:
            return NULL
        cdef int shell = <int>radius
        cdef double sectors = self.sectors[region, shell]
        cdef int sector = clamped(0.5 * (1 + p[3] / p[0]) * sectors, <int>sectors)
        states[0] = self.states[region, shell]
        return &self.counts[region, species if self.fermions else 0, shell, sector]

    cdef void task(self, int number) noexcept nogil:
        cdef const Parton* parton
        cdef double* count
        cdef double states
        cdef Py_ssize_t n
        for n in range(self.partons.formed):
            parton = self.partons.items + n
            if self.partons.traits[parton.species].fermion != self.fermions:
                continue
            count = self._bin(region_at(self.medium, parton.x), parton.species, parton.p, &states)
            if count != NULL:
                count[0] += 1

    cdef double vacancy(self, const double* x, int species, const double* p) noexcept nogil:
        """Return 1 - f, or zero where f exceeds 1. Nothing blocks a boson."""
        cdef double states = 1
        cdef double* count = self._bin(region_at(self.medium, x), species, p, &states)
        return 1 if count == NULL else max(0.0, 1 - count[0] / states)

    def peak(self):
        """Return the greatest f, less four standard errors so that noise does not count."""
        counts = np.asarray(self.counts)
        region, _, shell, _ = found = np.unravel_index(np.flatnonzero(counts > 16), counts.shape)
        excess = counts[found] - 4 * np.sqrt(counts[found])
        return float(np.max(excess / np.asarray(self.states)[region, shell], initial=0))
