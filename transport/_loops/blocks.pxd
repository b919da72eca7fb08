from libc.stdint cimport uint32_t

from .cells cimport Buckets

# A box around some partons. NODE in blocks.pyx is the same layout for numpy.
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
    # Partons below `split` on `axis` are in the node `next`, and the others in the one after it.
    double split
    int axis  # negative for a block, which is not split
    int next  # for a block: its number


cdef class Blocks(Buckets):
    cdef Node* nodes
    cdef readonly object tree
    cdef Py_ssize_t first_node, largest
    cdef double stretch, softest
    # By block: its node, its cells along each axis, and the number of its first cell.
    cdef const Py_ssize_t[::1] block_nodes
    cdef const int[:, ::1] shapes
    cdef const Py_ssize_t[::1] first_cells
    cdef const Py_ssize_t[::1] first_blocks  # by bucket
    cdef uint32_t[::1] counts


cdef inline int block_at(const Node* nodes, const double* x) noexcept nogil:
    cdef const Node* node = nodes
    while node.axis >= 0:
        node = nodes + node.next + (x[node.axis] >= node.split)
    return node.next
