"""The regions that share a screening mass."""

from .partons cimport Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of

import numpy as np


cdef class Medium:
    """The regions are blocks, or groups of rings. With neither, all is one region."""

    def __init__(self, masses, *, densities=None, blocks=None, rings=None, region_of_ring=None):
        self.screening_masses = masses
        self.densities = np.zeros(len(masses)) if densities is None else densities
        if blocks is not None:
            self.tree, self.block_starts = blocks.tree, blocks.starts
            self.nodes = <const Node*><size_t>self.tree.ctypes.data
        if rings is not None:
            self.rings, self.region_of_ring = rings, region_of_ring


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
