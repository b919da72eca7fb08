from .blocks cimport Node, block_at
from .partons cimport Parton
from .rings cimport Rings, ring_of


cdef class Medium:
    cdef object tree
    cdef const Node* nodes
    # Where the partons of each block start, and where the last ones end.
    cdef const Py_ssize_t[::1] block_starts
    cdef Rings rings
    cdef const int[::1] region_of_ring
    cdef const double[::1] screening_masses  # GeV, by region
    cdef const double[::1] densities  # test partons per fm^3, by region


cdef inline int region_at(Medium medium, const double* x) noexcept nogil:
    if medium.nodes != NULL:
        return block_at(medium.nodes, x)
    if medium.rings.z_bins:
        return medium.region_of_ring[ring_of(&medium.rings, x)]
    return 0


cdef inline int region_of(
    Medium medium, const Parton* partons, Py_ssize_t place, int guess
) noexcept nogil:
    """A good guess spares the way down the tree. The partons must still be in order of blocks."""
    if medium.nodes != NULL:
        if medium.block_starts[guess] <= place < medium.block_starts[guess + 1]:
            return guess
    return region_at(medium, partons[place].x)


cdef inline double screening_at(Medium medium, const double* x) noexcept nogil:
    return medium.screening_masses[region_at(medium, x)]
