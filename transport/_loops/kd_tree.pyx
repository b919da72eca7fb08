"""A k-d tree whose leaves are nearly even. Each is sorted by a grid of its own.

A box is halved until it holds few enough partons, evenly enough, and each half shrinks to fit its
partons. So empty space, and whatever lies beyond it, has no say in a lump's leaves.
"""

from libc.math cimport INFINITY

from quarkamp._simd.lanes cimport WIDTH, greatest, lanes, least, load, splat

from .cells cimport sort_from_spare
from .partons cimport AHEAD, Parton, Partons, Span, clamped, prefetch, take_next
from .survey cimport (
    FEW, Survey, change_of_density, change_of_flow, crowding_of, filled_volume, is_even,
    take_survey,
)

import numpy as np

cdef enum:
    # Evenness is judged from at most this many partons.
    SAMPLE = 1024
    # Fewer are enough to choose an axis for a box that must be halved anyway.
    AXIS_SAMPLE = 256
    # One task finishes a box of up to this many, while they are in the cache.
    IN_CACHE = 12000

# In fm, or units of eta: the least edge of a box around too few partons to tell.
cdef double LEAST_EDGE_OF_FEW = 1
# A half that shrinks to this share of its edge was not joined to the rest.
cdef double DETACHED = 0.7
# Where nothing is seen to change, cubes are best. So the longest edge counts as this much change.
cdef double CUBE_PREFERENCE = 0.004
# The copies of a listed parton form a clump, which must not screen itself. So a screening region
# is allowed this much crowding, which is more than a leaf.
cdef double REGION_CROWDING = 1.5

cdef Node _node
NODE = np.asarray(<Node[:1]>&_node).dtype

# Of the three coordinates, and of the E that follows them in a Parton and fills the vectors.
cdef struct Bounds:
    lanes least[2]
    lanes greatest[2]


cdef inline void _clear(Bounds* bounds) noexcept nogil:
    cdef int n
    for n in range(2):
        bounds.least[n], bounds.greatest[n] = splat(INFINITY), splat(-INFINITY)


cdef inline void _include(Bounds* bounds, const Parton* parton) noexcept nogil:
    cdef lanes x
    cdef int n
    for n in range(4 // WIDTH):
        x = load(<const double*>parton + n * WIDTH)
        bounds.least[n] = least(bounds.least[n], x)
        bounds.greatest[n] = greatest(bounds.greatest[n], x)


cdef void _fit(KdTree tree, Node* node, const Bounds* bounds) noexcept nogil:
    """Shrink a box to its partons."""
    cdef double count = node.end - node.start, longest = 0, edge
    cdef double least_edge = tree.least_edge if count >= FEW else LEAST_EDGE_OF_FEW
    cdef const double* low = <const double*>bounds.least
    cdef const double* high = <const double*>bounds.greatest
    cdef const double* units = tree.units
    cdef int axis, axes = tree.axes
    for axis in range(axes):
        longest = max(longest, (high[axis] - low[axis]) * units[axis])
    for axis in range(axes):
        # n even points span (n - 1) / (n + 1) of their box, and show no flatness below 1/n.
        edge = (high[axis] - low[axis]) * (count + 1) / max(count - 1, 1.0)
        edge = max(edge, least_edge, longest / count / units[axis])
        node.low[axis] = (high[axis] + low[axis] - edge) / 2
        if edge < DETACHED * node.edges[axis]:
            node.spans[axis] = edge
        node.edges[axis] = edge


cdef bint _divisible(KdTree tree, const Node* node, int axis) noexcept nogil:
    cdef const Parton* partons = tree.partons.items
    if node.edges[axis] <= 2 * tree.least_edge:
        return False
    if node.end - node.start < FEW:
        return True
    # A flat sheet keeps its thickness when it is fitted, so halving that would never end.
    cdef double middle = node.low[axis] + node.edges[axis] / 2
    cdef bint last_is_below = partons[node.end - 1].x[axis] < middle
    cdef Py_ssize_t n
    for n in range(node.start, node.end):
        if (partons[n].x[axis] < middle) != last_is_below:
            return True
    return False


cdef int _best_axis(KdTree tree, const Node* node) noexcept nogil:
    """Return the axis along which the matter changes most, among those that can be halved."""
    cdef int axis, best = NOT_SPLIT
    for axis in range(tree.axes):
        if best == NOT_SPLIT or node.changes[axis] > node.changes[best]:
            if _divisible(tree, node, axis):
                best = axis
    return best


cdef Py_ssize_t _partition(
    const Node* node, Parton* partons, Bounds* below, Bounds* above
) noexcept nogil:
    """Put the partons below the split before the others, and return where those start."""
    cdef Parton held
    cdef int axis = node.axis
    cdef double split = node.split
    cdef Py_ssize_t left = node.start, right = node.end - 1
    # Local ones can stay in registers.
    cdef Bounds lower, upper
    _clear(&lower)
    _clear(&upper)
    while True:
        while left <= right and partons[left].x[axis] < split:
            prefetch(partons + left + <int>AHEAD)
            _include(&lower, partons + left)
            left += 1
        while left <= right and not partons[right].x[axis] < split:
            prefetch(partons + right - <int>AHEAD)
            _include(&upper, partons + right)
            right -= 1
        if left > right:
            below[0], above[0] = lower, upper
            return left
        held = partons[left]
        partons[left] = partons[right]
        partons[right] = held


cdef void _halve(KdTree tree, const Node* node, Node* lower, Node* upper) noexcept nogil:
    cdef Bounds below, above
    lower[0] = node[0]
    lower.axis = UNDECIDED
    lower.edges[node.axis] /= 2
    upper[0] = lower[0]
    upper.low[node.axis] = node.split
    lower.end = upper.start = _partition(node, tree.partons.items, &below, &above)
    # A few partons keep the box that they were in.
    if lower.end - lower.start >= FEW:
        _fit(tree, lower, &below)
    if upper.end - upper.start >= FEW:
        _fit(tree, upper, &above)


cdef class KdTree(Buckets):
    """Leaves hold up to `largest` partons. A unit of the third coordinate is `stretch` fm.

    In the screening, no energy counts as below `softest`. Partons that are not `listed` were drawn
    from a smooth density, so each leaf has its own screening, however small it is. No edge is
    below `least_edge`, and a parton may have `siblings` at its place in even matter.
    """

    def __init__(
        self, Partons partons, Py_ssize_t largest, run, double stretch=1, double softest=0,
        bint listed=True, double least_edge=0.02, double siblings=0,
    ):
        self.partons, self.largest, self.softest = partons, largest, softest
        self.listed, self.least_edge, self.siblings = listed, least_edge, siblings
        self.units = [1, 1, stretch]
        self.axes = 2 if partons.space.even_in_eta else 3
        self._plant()
        while len(undecided := np.flatnonzero(self._in_use()["axis"] == UNDECIDED)):
            self._reserve(2 * self.pairs + len(undecided) + partons.formed // 128)
            self.undecided, self.tasks, self.taken = undecided, len(undecided), 0
            run(self)
            self.pairs = min(self.pairs, self.most_pairs)
        self.array = self._in_use()
        # The order of the nodes depends on the threads. That of the leaves must not.
        leaves = np.flatnonzero(self.array["axis"] == NOT_SPLIT)
        leaves = leaves[np.lexsort((self.array["end"][leaves], self.array["start"][leaves]))]
        self.array["leaf"][leaves] = np.arange(len(leaves))
        self.leaf_nodes = leaves
        self.starts = np.append(self.array["start"][leaves], partons.formed)

    def _plant(self):
        """Make the first node, around all formed partons."""
        cdef Bounds bounds
        cdef Py_ssize_t n
        self.array = np.zeros(1, NODE)
        self.nodes = <Node*><size_t>self.array.ctypes.data
        _clear(&bounds)
        with nogil:
            for n in range(self.partons.formed):
                prefetch(self.partons.items + n + <int>AHEAD)
                _include(&bounds, self.partons.items + n)
        self.nodes.end, self.nodes.axis = self.partons.formed, UNDECIDED
        self.nodes.edges = [INFINITY, INFINITY, INFINITY]
        if self.partons.space.even_in_eta:
            self.nodes.edges[2], self.nodes.spans[2] = self.partons.space.periods[2], INFINITY
        _fit(self, self.nodes, &bounds)

    def _in_use(self):
        return self.array[:1 + 2 * self.pairs]

    def _reserve(self, int pairs):
        if self.most_pairs < pairs:
            larger, in_use = np.zeros(1 + 4 * pairs, NODE), self._in_use()
            larger.view(np.uint8)[:in_use.nbytes] = in_use.view(np.uint8)
            self.array, self.most_pairs = larger, 2 * pairs
            self.nodes = <Node*><size_t>larger.ctypes.data

    cdef void task(self, int number) noexcept nogil:
        self._grow(self.nodes + self.undecided[number])

    cdef void _grow(self, Node* node) noexcept nogil:
        """Halve a node if it needs that. Without room for the halves, it stays undecided."""
        cdef bint small = node.end - node.start <= self.largest
        cdef bint even = self._survey(node)
        cdef int axis = NOT_SPLIT
        if not (small and even):
            axis = _best_axis(self, node)
        cdef bint is_leaf = axis == NOT_SPLIT
        cdef bint is_region = self.listed and small and node.crowding < REGION_CROWDING
        if not node.screening and (is_leaf or is_region):
            node.screening = self._screening(node)
        if is_leaf:
            node.axis = NOT_SPLIT
            return
        cdef int pair = take_next(&self.pairs)
        if pair >= self.most_pairs:
            return
        node.axis, node.lower = axis, 1 + 2 * pair
        node.split = node.low[axis] + node.edges[axis] / 2
        cdef Node* halves = self.nodes + node.lower
        _halve(self, node, halves, halves + 1)
        if node.end - node.start <= IN_CACHE:
            self._grow(halves)
            self._grow(halves + 1)

    cdef bint _survey(self, Node* node) noexcept nogil:
        """Fill in what a sample of its partons says of a node. Return whether it is even."""
        cdef Survey survey
        cdef double longest = 0
        cdef int axis
        take_survey(
            &survey, self.partons.items, Span(node.start, node.end),
            SAMPLE if node.end - node.start <= self.largest else AXIS_SAMPLE, node.low, node.edges,
            self.partons.space.collide_in_cell_frame,
        )
        node.volume = filled_volume(&survey, node.edges)
        node.crowding = crowding_of(&survey)
        for axis in range(self.axes):
            longest = max(longest, node.edges[axis] * self.units[axis])
        for axis in range(3):
            node.changes[axis] = (
                change_of_density(&survey, axis) + change_of_flow(&survey, axis)
                + CUBE_PREFERENCE * (node.edges[axis] * self.units[axis] / longest) ** 2
            )
        return is_even(&survey, self.siblings)

    cdef double _screening(self, const Node* node) noexcept nogil:
        cdef const Parton* parton
        cdef double total = 0
        cdef Py_ssize_t n
        for n in range(node.start, node.end):
            parton = self.partons.items + n
            total += self.partons.traits[parton.species].colour / max(parton.p[0], self.softest)
        return total / node.volume

    def leaves(self):
        return self.array[np.asarray(self.leaf_nodes)]

    def leaves_at(self, const double[:, ::1] places):
        cdef Py_ssize_t[::1] found = np.empty(places.shape[0], np.intp)
        cdef Py_ssize_t n
        for n in range(places.shape[0]):
            found[n] = leaf_at(self.nodes, &places[n, 0])
        return np.asarray(found)

    def lay_grids(self, shapes, int buckets):
        """Give each leaf its cells along the axes, and divide the leaves into buckets."""
        self.shapes, self.buckets = np.ascontiguousarray(shapes, np.intc), buckets
        self.first_cells = np.concatenate([[0], np.prod(shapes, axis=1).cumsum()]).astype(np.intp)
        self.cell_starts = np.empty(self.first_cells[len(shapes)], np.uint32)
        shares = np.arange(buckets + 1) * self.partons.formed // buckets
        first = np.searchsorted(self.starts, shares)
        self.first_leaves, self.bucket_starts = first, self.starts[first]

    cdef void order(self, int bucket) noexcept nogil:
        cdef const Parton* items = self.partons.items
        cdef Parton* spare = self.partons.spare
        cdef uint32_t* spare_cells = &self.partons.spare_cells[0]
        cdef const Node* node
        cdef const int* shape
        cdef Span own_cells
        cdef double cells_per_length[3]
        cdef Py_ssize_t leaf, n
        cdef uint32_t cell
        cdef int axis
        for leaf in range(self.first_leaves[bucket], self.first_leaves[bucket + 1]):
            node = self.nodes + self.leaf_nodes[leaf]
            shape = &self.shapes[leaf, 0]
            own_cells = Span(self.first_cells[leaf], self.first_cells[leaf + 1])
            for axis in range(3):
                cells_per_length[axis] = shape[axis] / node.edges[axis]
            for n in range(node.start, node.end):
                prefetch(items + n + <int>AHEAD)
                prefetch(spare + n + <int>AHEAD)
                cell = 0
                for axis in range(3):
                    cell = cell * shape[axis] + clamped(
                        (items[n].x[axis] - node.low[axis]) * cells_per_length[axis], shape[axis]
                    )
                spare[n] = items[n]
                spare_cells[n] = own_cells.start + cell
            sort_from_spare(
                self.partons, Span(node.start, node.end), own_cells, &self.cell_starts[0]
            )
