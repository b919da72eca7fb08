from .kd_tree cimport Node, leaf_at
from .partons cimport Parton
from .radial_bins cimport RadialBins, radial_bin_of


cdef class Medium:
    cdef object tree
    cdef const Node* nodes
    # Where the partons of each leaf start, and where the last ones end.
    cdef const Py_ssize_t[::1] leaf_starts
    cdef RadialBins bins
    cdef const int[::1] region_of_bin
    cdef const double[::1] screening_masses  # GeV, by region
    cdef const double[::1] densities  # test partons per fm^3, by region


cdef inline int region_at(Medium medium, const double* x) noexcept nogil:
    if medium.nodes != NULL:
        return leaf_at(medium.nodes, x)
    if medium.bins.z_bins:
        return medium.region_of_bin[radial_bin_of(&medium.bins, x)]
    return 0


cdef inline int region_of(
    Medium medium, const Parton* partons, Py_ssize_t place, int guess
) noexcept nogil:
    """A good guess spares the way down the tree. The partons must still be in order of leaves."""
    if medium.nodes != NULL:
        if medium.leaf_starts[guess] <= place < medium.leaf_starts[guess + 1]:
            return guess
    return region_at(medium, partons[place].x)


cdef inline double screening_at(Medium medium, const double* x) noexcept nogil:
    return medium.screening_masses[region_at(medium, x)]
