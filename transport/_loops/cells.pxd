from libc.stdint cimport uint32_t

from .partons cimport Phase, Partons


cdef class Cells(Phase):
    cdef Partons partons
    cdef double origin[3]
    cdef double edges[3]
    cdef int shape[3]
    # Cells are numbered with x fastest. Partons outside the grid get the number `count`.
    cdef uint32_t count
    # A bucket is a range of cells, and the unit of parallel work.
    cdef readonly int buckets
    cdef uint32_t cells_per_bucket
    cdef int stage
    cdef Py_ssize_t[:, ::1] cursors
    cdef Py_ssize_t[::1] bucket_starts
    # Once its bucket is ordered: where each cell's partons start.
    cdef uint32_t[::1] starts

    cdef void _count(self, int chunk) noexcept nogil
    cdef void _distribute(self, int chunk) noexcept nogil
    cdef void order(self, int bucket) noexcept nogil
