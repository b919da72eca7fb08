"""A stable two-level counting sort of the partons by the cells of a grid that repeats.

Partons go to buckets in the spare array, then each bucket comes back in order while it is in cache.
A stable sort has one result, whatever the number of threads.
"""

from quarkamp._simd.lanes cimport WIDTH, count_below, lane, lanes, rounded_down, splat

from .vectors cimport PartonVector, clamped_lanes, vectors_in, gather
from .partons cimport AHEAD, chunk_count, chunk_of, prefetch

import numpy as np

cdef enum Stage:
    COUNT
    DISTRIBUTE
    ORDER

cdef enum:
    # A bucket of this size fits in the cache.
    PARTONS_PER_BUCKET = 4096
    MOST_BUCKETS = 1024
    # Keeps the cursors of two threads a cache line apart.
    PADDING = 8


def bucket_count(Py_ssize_t partons):
    return min(1 + partons // PARTONS_PER_BUCKET, <Py_ssize_t>MOST_BUCKETS)


cdef inline int _bucket_of(uint32_t cell, double buckets_per_cell) noexcept nogil:
    """This is cell // cells_per_bucket, without the cost of a division."""
    return <int>((cell + 0.5) * buckets_per_cell)


cdef inline lanes _repeating(lanes index, double size) noexcept nogil:
    """Return the place in a row of cells that repeats."""
    index = rounded_down(index)
    if count_below(splat(-1), index) + count_below(index, splat(size)) == 2 * WIDTH:
        return index
    index -= size * rounded_down((index + 0.5) * (1 / size))
    # A stray can be beyond the reach of whole numbers.
    return clamped_lanes(index, size)


cdef class Buckets(Phase):
    cdef void order(self, int bucket) noexcept nogil:
        pass


cdef class Cells(Buckets):
    def __init__(self, Partons partons, origin, edges, shape, int buckets):
        self.partons, self.buckets = partons, buckets
        self.origin = origin
        self.edges = edges
        self.shape = shape
        self.count = self.shape[0] * self.shape[1] * self.shape[2]
        self.cells_per_bucket = (self.count - 1) // self.buckets + 1
        self.starts = np.empty(self.count + 1, np.uint32)

    def _run_stage(self, run, int stage, int tasks):
        self.stage, self.tasks, self.taken = stage, tasks, 0
        run(self)

    def distribute(self, run):
        """Put the partons in buckets. Each bucket must then be ordered before any other use."""
        cdef int bucket, chunk, chunks = chunk_count(self.partons.formed)
        cdef Py_ssize_t size, total = 0
        self.cursors = np.zeros((chunks, self.buckets + PADDING), np.intp)
        self.bucket_starts = np.empty(self.buckets + 1, np.intp)
        self._run_stage(run, COUNT, chunks)
        for bucket in range(self.buckets):
            self.bucket_starts[bucket] = total
            for chunk in range(chunks):
                size = self.cursors[chunk, bucket]
                self.cursors[chunk, bucket] = total
                total += size
        self.bucket_starts[self.buckets] = self.starts[self.count] = total
        self._run_stage(run, DISTRIBUTE, chunks)

    def sort(self, run):
        self.distribute(run)
        self._run_stage(run, ORDER, self.buckets)

    cdef void task(self, int number) noexcept nogil:
        if self.stage == COUNT:
            self._count(number)
        elif self.stage == DISTRIBUTE:
            self._distribute(number)
        else:
            self.order(number)

    cdef void _count(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef Py_ssize_t* sizes = &self.cursors[number, 0]
        cdef const uint32_t* cells = &self.partons.cells[0]
        cdef double buckets_per_cell = 1.0 / self.cells_per_bucket
        cdef Py_ssize_t n
        self.locate(chunk)
        for n in range(chunk.start, chunk.end):
            sizes[_bucket_of(cells[n], buckets_per_cell)] += 1

    cdef void locate(self, Span chunk) noexcept nogil:
        # Local copies, which no store in the loop can change.
        cdef const Parton* items = self.partons.items
        cdef uint32_t* cells = &self.partons.cells[0]
        cdef double per_length[3]
        cdef double origin[3]
        cdef double shape[3]
        cdef PartonVector vector
        cdef lanes found, index
        cdef int n, k, axis
        for axis in range(3):
            # Rounding must not send a parton on the far wall round to the near one.
            per_length[axis] = (1 - 1e-12) / self.edges[axis]
            origin[axis], shape[axis] = self.origin[axis], self.shape[axis]
        for n in range(vectors_in(chunk)):
            gather(&vector, items, chunk, n)
            found = splat(0)
            for axis in range(2, -1, -1):
                index = (vector.x[axis] - origin[axis]) * per_length[axis]
                found = found * shape[axis] + _repeating(index, shape[axis])
            for k in range(min(<Py_ssize_t>WIDTH, chunk.end - (vector.partons[0] - items))):
                cells[vector.partons[k] - items] = <uint32_t>lane(found, k)

    cdef void _distribute(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef Py_ssize_t* cursors = &self.cursors[number, 0]
        cdef double buckets_per_cell = 1.0 / self.cells_per_bucket
        cdef const Parton* items = self.partons.items
        cdef const uint32_t* cells = &self.partons.cells[0]
        cdef Parton* spare = self.partons.spare
        cdef uint32_t* spare_cells = &self.partons.spare_cells[0]
        cdef Py_ssize_t n, place
        cdef int bucket
        for n in range(chunk.start, chunk.end):
            bucket = _bucket_of(cells[n], buckets_per_cell)
            place = cursors[bucket]
            cursors[bucket] = place + 1
            spare_cells[place] = cells[n]
            spare[place] = items[n]
            prefetch(items + n + <int>AHEAD)
            prefetch(spare + place + <int>AHEAD)

    cdef void order(self, int bucket) noexcept nogil:
        cdef uint32_t first = min(bucket * self.cells_per_bucket, self.count)
        cdef uint32_t last = min(first + self.cells_per_bucket, self.count)
        cdef Span members = Span(self.bucket_starts[bucket], self.bucket_starts[bucket + 1])
        sort_from_spare(self.partons, members, Span(first, last), &self.starts[0])
