from .blocks cimport Node, block_at
from .rings cimport Rings, ring_of


cdef class Medium:
    cdef object tree
    cdef const Node* nodes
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


cdef inline double screening_at(Medium medium, const double* x) noexcept nogil:
    return medium.screening_masses[region_at(medium, x)]
