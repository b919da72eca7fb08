from libc.stdint cimport uint32_t

from .partons cimport Parton, Partons, Phase


# Partons dealt into buckets, each a range of cells and a unit of parallel work.
cdef class Buckets(Phase):
    cdef Partons partons
    cdef readonly int buckets
    cdef Py_ssize_t[::1] bucket_starts

    # Sort one bucket by cell.
    cdef void order(self, int bucket) noexcept nogil


cdef class Cells(Buckets):
    cdef double origin[3]
    cdef double edges[3]
    cdef int shape[3]
    # Cells are numbered with x fastest.
    cdef uint32_t count
    cdef uint32_t cells_per_bucket
    cdef int stage
    cdef Py_ssize_t[:, ::1] cursors
    # Once its bucket is ordered: where each cell's partons start.
    cdef uint32_t[::1] starts

    cdef void _count(self, int chunk) noexcept nogil
    cdef void _distribute(self, int chunk) noexcept nogil


cdef inline Py_ssize_t cell_end(const Parton* partons, Py_ssize_t n, Py_ssize_t end) noexcept nogil:
    cdef Py_ssize_t last = n + 1
    while last + 7 < end and partons[last + 7].cell == partons[n].cell:
        last += 8
    while last < end and partons[last].cell == partons[n].cell:
        last += 1
    return last
