"""Free flight, in Cartesian or in proper time."""

from libc.string cimport memset

from quarkamp._simd.lanes cimport lanes, splat, sum_of

from .flight cimport Starts, fly, starts_of
from .vectors cimport PartonVector, vectors_in, gather, put_back, split_by_kind
from .partons cimport KIND_COUNT, Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of
from .space cimport CENTRAL, SCOPES, WHOLE, Space, central_lanes

import numpy as np


cdef class Streaming(Phase):
    """Move the formed partons from `start` to `end`, but the last ones from their own `starts`."""

    cdef Partons partons
    cdef double start, end
    cdef const double[::1] starts
    cdef double[:, :, ::1] counts  # by task, scope and kind
    cdef double[::1] losses, squares  # by task

    def __init__(self, Partons partons, double start, double end, const double[::1] starts):
        self.partons = partons
        self.start, self.end, self.starts = start, end, starts
        self.tasks = chunk_count(partons.formed)
        self.counts = np.zeros((self.tasks, SCOPES, KIND_COUNT))
        self.losses, self.squares = np.zeros((2, self.tasks))

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef Py_ssize_t first_new = self.partons.formed - self.starts.shape[0]
        # Local copies, which no store to a parton can change.
        cdef Space space = self.partons.space
        cdef Parton* items = self.partons.items
        cdef const Traits* traits = self.partons.traits
        cdef Starts starts = Starts(self.start, &self.starts[0], items + first_new)
        cdef double end = self.end
        cdef PartonVector vector
        cdef lanes counts[SCOPES][KIND_COUNT]
        cdef lanes of_kind[KIND_COUNT]
        cdef lanes before, central, lost = splat(0), squares = splat(0)
        cdef int n, kind, scope
        memset(counts, 0, sizeof(counts))
        for n in range(vectors_in(chunk)):
            gather(&vector, items, chunk, n)
            split_by_kind(&vector, traits, of_kind)
            before = vector.p[0]
            fly(&vector, &space, starts_of(&vector, &starts), end)
            put_back(&vector, True, space.proper_time)
            lost += vector.present * (before - vector.p[0])
            squares += vector.present * vector.p[0] * vector.p[0]
            central = central_lanes(&space, vector.x)
            for kind in range(KIND_COUNT):
                counts[<int>WHOLE][kind] += of_kind[kind]
                counts[<int>CENTRAL][kind] += of_kind[kind] * central
        self.losses[number], self.squares[number] = sum_of(lost), sum_of(squares)
        for scope in range(SCOPES):
            for kind in range(KIND_COUNT):
                self.counts[number, scope, kind] = sum_of(counts[scope][kind])

    def census(self):
        """Return the formed partons by scope and kind."""
        return np.add.reduce(self.counts)

    def work_done(self):
        """Return the energy that they lost to the expansion, in the frames of their eta."""
        return sum(self.losses)

    def squared_energies(self):
        return sum(self.squares)
