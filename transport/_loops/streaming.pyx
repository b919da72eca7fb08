"""Free flight, in Cartesian or in proper time."""

from libc.string cimport memset

from .flight cimport fly
from .partons cimport KIND_COUNT, Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of
from .space cimport CENTRAL, SCOPES, WHOLE, Space, is_central, wrap

import numpy as np


cdef class Streaming(Phase):
    """Move the formed partons from `start` to `end`, but the last ones from their own `starts`."""

    cdef Partons partons
    cdef double start, end
    cdef const double[::1] starts
    cdef double[:, :, ::1] counts  # by task, scope and kind
    cdef double[::1] losses  # by task

    def __init__(self, Partons partons, double start, double end, const double[::1] starts):
        self.partons = partons
        self.start, self.end, self.starts = start, end, starts
        self.tasks = chunk_count(partons.formed)
        self.counts = np.zeros((self.tasks, SCOPES, KIND_COUNT))
        self.losses = np.zeros(self.tasks)

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef Py_ssize_t n, first_new = self.partons.formed - self.starts.shape[0]
        # Local copies, which no store to a parton can change.
        cdef Space space = self.partons.space
        cdef Parton* items = self.partons.items
        cdef const Traits* traits = self.partons.traits
        cdef double start = self.start, end = self.end, lost = 0
        # By kind, and by whether they are central.
        cdef Py_ssize_t counts[KIND_COUNT][2]
        memset(counts, 0, sizeof(counts))
        for n in range(chunk.start, chunk.end):
            if n >= first_new:
                start = self.starts[n - first_new]
            if space.proper_time:
                lost += items[n].p[0]
                fly(items + n, &space, start, end)
                lost -= items[n].p[0]
            else:
                fly(items + n, &space, start, end)
            wrap(&space, items[n].x)
            counts[traits[items[n].species].kind][is_central(&space, items[n].x)] += 1
        self.losses[number] = lost
        for n in range(KIND_COUNT):
            self.counts[number, <int>WHOLE, n] = counts[n][False] + counts[n][True]
            self.counts[number, <int>CENTRAL, n] = counts[n][True]

    def census(self):
        """Return the formed partons by scope and kind."""
        return np.add.reduce(self.counts)

    def work_done(self):
        """Return the energy that they lost to the expansion, in the frames of their eta."""
        return sum(self.losses)
