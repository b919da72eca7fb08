"""The regions that share a screening mass."""

from .partons cimport Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of

import numpy as np


cdef class Medium:
    """The regions are leaves, or groups of radial bins. With neither, all is one region."""

    def __init__(self, masses, *, densities=None, tree=None, bins=None, region_of_bin=None):
        self.screening_masses = masses
        self.densities = np.zeros(len(masses)) if densities is None else densities
        if tree is not None:
            self.tree, self.leaf_starts = tree.array, tree.starts
            self.nodes = <const Node*><size_t>self.tree.ctypes.data
        if bins is not None:
            self.bins, self.region_of_bin = bins, region_of_bin


cdef class ScreeningSum(Phase):
    """Sum C/E over all formed partons, in units of a quark's C."""

    cdef Partons partons
    cdef double[::1] parts

    def __init__(self, Partons partons):
        self.partons, self.tasks = partons, chunk_count(partons.formed)
        self.parts = np.zeros(self.tasks)

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef const Traits* traits = self.partons.traits
        cdef const Parton* partons = self.partons.items
        cdef double total = 0
        cdef Py_ssize_t n
        for n in range(chunk.start, chunk.end):
            total += traits[partons[n].species].colour / partons[n].p[0]
        self.parts[number] = total

    def total(self):
        return sum(self.parts)
