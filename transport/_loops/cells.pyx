"""A stable two-level counting sort of the partons by the cells of a grid that repeats.

Partons go to buckets in the spare array, then each bucket comes back in order while it is in cache.
A stable sort has one result, whatever the number of threads.
"""

from libc.math cimport floor
from libc.string cimport memset

from .partons cimport chunk_count, clamped

import numpy as np

cdef enum:
    COUNT
    DISTRIBUTE
    ORDER


def bucket_count(Py_ssize_t partons):
    return min(1 + partons // 4096, 1024)


cdef class Buckets(Phase):
    cdef void order(self, int bucket) noexcept nogil:
        pass


cdef class Cells(Buckets):
    def __init__(self, Partons partons, origin, edges, shape, int buckets):
        self.origin = origin
        self.partons, self.edges, self.shape, self.buckets = partons, edges, shape, buckets
        self.count = self.shape[0] * self.shape[1] * self.shape[2]
        self.cells_per_bucket = (self.count - 1) // self.buckets + 1
        self.starts = np.empty(self.count + 1, np.uint32)

    def distribute(self, run):
        """Put the partons in buckets. Each bucket must then be ordered before any other use."""
        self.stage, self.taken, self.tasks = COUNT, 0, chunk_count(self.partons.formed)
        # Padding keeps rows a cache line apart.
        self.cursors = np.zeros((self.tasks, self.buckets + 9), np.intp)
        self.bucket_starts = np.empty(self.buckets + 1, np.intp)
        run(self)
        cdef Py_ssize_t bucket, chunk, size, total = 0
        for bucket in range(self.buckets + 1):
            self.bucket_starts[bucket] = total
            for chunk in range(self.tasks):
                size = self.cursors[chunk, bucket]
                self.cursors[chunk, bucket] = total
                total += size
        self.stage, self.taken = DISTRIBUTE, 0
        run(self)
        self.starts[self.count] = self.bucket_starts[self.buckets]

    def sort(self, run):
        self.distribute(run)
        self.stage, self.taken, self.tasks = ORDER, 0, self.buckets
        run(self)

    cdef void task(self, int number) noexcept nogil:
        if self.stage == COUNT:
            self._count(number)
        elif self.stage == DISTRIBUTE:
            self._distribute(number)
        else:
            self.order(number)

    cdef void _count(self, int chunk) noexcept nogil:
        cdef Py_ssize_t n, count = self.partons.formed
        cdef Py_ssize_t* sizes = &self.cursors[chunk, 0]
        # Local copies, which no store to a parton can change.
        cdef Parton* items = self.partons.items
        cdef double inverse[3]
        cdef double origin[3]
        cdef double shape[3]
        cdef double index, per_cell = 1.0 / self.cells_per_bucket
        cdef Py_ssize_t cell
        cdef int axis
        for axis in range(3):
            # Rounding must not send a parton on the far wall round to the near one.
            inverse[axis] = (1 - 1e-12) / self.edges[axis]
            origin[axis], shape[axis] = self.origin[axis], self.shape[axis]
        for n in range(count * chunk // self.tasks, count * (chunk + 1) // self.tasks):
            cell = 0
            for axis in range(2, -1, -1):
                index = (items[n].x[axis] - origin[axis]) * inverse[axis]
                if not 0 <= index < shape[axis]:
                    index -= shape[axis] * floor(index / shape[axis])
                    index = clamped(index, self.shape[axis])
                cell = cell * self.shape[axis] + <int>index
            items[n].cell = cell
            sizes[<int>((cell + 0.5) * per_cell)] += 1

    cdef void _distribute(self, int chunk) noexcept nogil:
        cdef Py_ssize_t n, count = self.partons.formed
        cdef Py_ssize_t* cursors = &self.cursors[chunk, 0]
        cdef double per_cell = 1.0 / self.cells_per_bucket
        cdef const Parton* items = self.partons.items
        cdef Parton* spare = self.partons.spare
        cdef uint32_t cell
        cdef int bucket
        for n in range(count * chunk // self.tasks, count * (chunk + 1) // self.tasks):
            cell = items[n].cell
            bucket = <int>((cell + 0.5) * per_cell)
            spare[cursors[bucket]] = items[n]
            cursors[bucket] += 1

    cdef void order(self, int bucket) noexcept nogil:
        cdef uint32_t first = min(bucket * self.cells_per_bucket, self.count)
        cdef uint32_t last = min(first + self.cells_per_bucket, self.count)
        cdef Py_ssize_t start = self.bucket_starts[bucket], end = self.bucket_starts[bucket + 1]
        cdef uint32_t* starts = &self.starts[0]
        cdef const Parton* spare = self.partons.spare
        cdef Parton* items = self.partons.items
        cdef Py_ssize_t n, total = start
        memset(starts + first, 0, (last - first) * sizeof(uint32_t))
        for n in range(start, end):
            starts[spare[n].cell] += 1
        for n in range(first, last):
            total += starts[n]
            starts[n] = total
        for n in range(end - 1, start - 1, -1):
            starts[spare[n].cell] -= 1
            items[starts[spare[n].cell]] = spare[n]
