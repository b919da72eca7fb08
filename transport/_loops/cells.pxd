from libc.stdint cimport uint32_t

from .partons cimport Parton, Partons, Phase, Span, prefetch


# Partons divided into buckets, each a range of cells and a unit of parallel work.
cdef class Buckets(Phase):
    cdef Partons partons
    cdef readonly int buckets
    cdef Py_ssize_t[::1] bucket_starts

    # Sort one bucket by cell, and fill in its part of `partons.cells`.
    cdef void order(self, int bucket) noexcept nogil


cdef class Cells(Buckets):
    cdef double origin[3]
    cdef double edges[3]
    cdef int shape[3]
    # Cells are numbered with x fastest.
    cdef uint32_t count
    cdef uint32_t cells_per_bucket
    cdef int stage
    # By chunk and bucket: first how many partons go there, and then the place of the next one.
    cdef Py_ssize_t[:, ::1] cursors
    # Once its bucket is ordered: where each cell's partons start.
    cdef uint32_t[::1] starts

    # Fill in `partons.cells` for some partons.
    cdef void locate(self, Span chunk) noexcept nogil
    cdef void _count(self, int number) noexcept nogil
    cdef void _distribute(self, int number) noexcept nogil


# The way through a sorted bucket. The partons from `next` to the end of `cell` are still to come.
cdef struct Walk:
    const uint32_t* cells
    Span cell
    Py_ssize_t next
    Py_ssize_t end
    # The last one that was looked up.
    int region


cdef inline Walk walk_through(Buckets sorting, int bucket) noexcept nogil:
    cdef Py_ssize_t start = sorting.bucket_starts[bucket]
    cdef Py_ssize_t end = sorting.bucket_starts[bucket + 1]
    return Walk(&sorting.partons.cells[0], Span(start, start), start, end, 0)


cdef inline bint next_cell(Walk* walk) noexcept nogil:
    """Go on to the next cell that has partons. False: the bucket has no more."""
    cdef Py_ssize_t start = walk.cell.end, end = walk.cell.end + 1
    walk.next = start
    if start == walk.end:
        return False
    while end < walk.end and walk.cells[end] == walk.cells[start]:
        end += 1
    walk.cell = Span(start, end)
    return True


cdef inline void sort_from_spare(
    Partons partons, Span members, Span own_cells, uint32_t* starts
) noexcept nogil:
    """Bring some partons back from the spare array in the order of their cells, and set `starts`.

    No other parton may be in any of `own_cells`.
    """
    cdef const Parton* spare = partons.spare
    cdef const uint32_t* spare_cells = &partons.spare_cells[0]
    cdef Parton* items = partons.items
    cdef uint32_t* cells = &partons.cells[0]
    cdef uint32_t cell, place
    cdef Py_ssize_t n, total = members.start
    for n in range(own_cells.start, own_cells.end):
        starts[n] = 0
    for n in range(members.start, members.end):
        starts[spare_cells[n]] += 1
        # The last loop jumps about in these, and would wait for each.
        prefetch(spare + n)
        prefetch(items + n)
    # Each cell is filled backwards from its end, which leaves its start behind.
    for n in range(own_cells.start, own_cells.end):
        total += starts[n]
        starts[n] = total
    for n in range(members.end - 1, members.start - 1, -1):
        cell = spare_cells[n]
        place = starts[cell] - 1
        starts[cell] = place
        cells[place] = cell
        items[place] = spare[n]
