from libc.stdint cimport uint32_t

from .cells cimport Buckets

cdef enum:
    # In place of an axis.
    NOT_SPLIT = -1
    UNDECIDED = -2

# A box around the partons from `start` to `end`. One that is not split is a leaf.
cdef struct Node:
    Py_ssize_t start
    Py_ssize_t end
    double low[3]
    double edges[3]
    # The size of the connected matter that it is part of.
    double spans[3]
    # How much the matter changes across it along each axis, as a relative variance.
    double changes[3]
    # The density that a parton sees over the mean density, less 1.
    double crowding
    # That of an even box with the same covariance.
    double volume
    # The sum of C/E per volume, in units of a quark's C, of its region. 0: it has none yet.
    double screening
    # Partons below `split` on `axis` are in the node `lower`, and the others in the one after it.
    double split
    int axis
    int lower
    # The number of a leaf, in the order of the partons.
    Py_ssize_t leaf


cdef class KdTree(Buckets):
    cdef readonly object array
    cdef Node* nodes
    # Where the partons of each leaf start, and where the last ones end.
    cdef readonly object starts
    # The nodes that the tasks start from, the pairs of halves so far, and the room for those.
    cdef const Py_ssize_t[::1] undecided
    cdef int pairs, most_pairs
    cdef Py_ssize_t largest
    cdef double softest, least_edge, siblings
    cdef bint listed
    # The length in fm of one unit of each coordinate.
    cdef double units[3]
    # How many of the axes, from the first, can be cut.
    cdef int axes
    # By leaf: its node, its cells along each axis, and the number of its first cell.
    cdef const Py_ssize_t[::1] leaf_nodes
    cdef const int[:, ::1] shapes
    cdef const Py_ssize_t[::1] first_cells
    cdef const Py_ssize_t[::1] first_leaves  # by bucket
    cdef uint32_t[::1] cell_starts

    cdef void _grow(self, Node* node) noexcept nogil
    cdef bint _survey(self, Node* node) noexcept nogil
    cdef double _screening(self, const Node* node) noexcept nogil


cdef inline int leaf_at(const Node* nodes, const double* x) noexcept nogil:
    cdef const Node* node = nodes
    while node.axis != NOT_SPLIT:
        node = nodes + (node.lower + 1 if x[node.axis] >= node.split else node.lower)
    return node.leaf
