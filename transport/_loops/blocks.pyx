"""Cut uneven matter into blocks that are nearly even, and sort each by a grid of its own.

A box is halved until it holds few enough partons, evenly enough, and each half shrinks to fit its
partons. So empty space, and whatever lies beyond it, has no say in a lump's blocks.
"""

from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy, memset

from .partons cimport Parton, Partons, clamped

import numpy as np

cdef enum:
    # Evenness is judged from at most this many partons, in 4 x 4 x 4 bins.
    SAMPLE = 1024
    # Fewer are enough to choose an axis for a box that must be halved anyway.
    AXIS_SAMPLE = 256
    # Fewer partons than this say too little of their extent, and keep the box that they were in.
    FEW = 16

cdef double LEAST_EDGE = 0.02  # fm, or units of eta

NODE = np.dtype(
    [
        ("start", np.intp), ("end", np.intp),
        *[(name, "f8", 3) for name in ("low", "edges", "spans", "changes")],
        *[(name, "f8") for name in ("crowding", "volume", "screening", "split")],
        ("axis", "i4"), ("next", "i4"),
    ],
    align=True,
)

cdef struct Bounds:
    double least[3]
    double greatest[3]


cdef inline void _clear(Bounds* bounds) noexcept nogil:
    cdef int axis
    for axis in range(3):
        bounds.least[axis], bounds.greatest[axis] = INFINITY, -INFINITY


cdef inline void _include(Bounds* bounds, const double* x) noexcept nogil:
    cdef int axis
    for axis in range(3):
        bounds.least[axis] = min(bounds.least[axis], x[axis])
        bounds.greatest[axis] = max(bounds.greatest[axis], x[axis])


cdef void _fit(Node* node, const Bounds* bounds, double stretch) noexcept nogil:
    """n even points span (n - 1) / (n + 1) of their box, and show no flatness below 1/n."""
    cdef double count = node.end - node.start, longest = 0, edge
    cdef double least = LEAST_EDGE if count >= FEW else 1
    cdef int axis
    for axis in range(3):
        edge = bounds.greatest[axis] - bounds.least[axis]
        longest = max(longest, edge * (stretch if axis == 2 else 1))
    for axis in range(3):
        edge = (bounds.greatest[axis] - bounds.least[axis]) * (count + 1) / max(count - 1, 1.0)
        edge = max(edge, least, longest / count / (stretch if axis == 2 else 1))
        node.low[axis] = (bounds.greatest[axis] + bounds.least[axis] - edge) / 2
        # A half that shrinks this much was not joined to the rest.
        if edge < 0.7 * node.edges[axis]:
            node.spans[axis] = edge
        node.edges[axis] = edge


cdef void _set_volume(Node* node, double (*sums)[6], double count) noexcept nogil:
    """By axis, `sums` holds those of x at 0, of x^2 at 2, and of the other two's product at 5."""
    cdef double own[3]
    cdef double mixed[3]
    cdef double share
    cdef int axis
    for axis in range(3):
        own[axis] = sums[axis][2] - sums[axis][0] ** 2 / count
        mixed[axis] = sums[axis][5] - sums[(axis + 1) % 3][0] * sums[(axis + 2) % 3][0] / count
    cdef double determinant = own[0] * own[1] * own[2] + 2 * mixed[0] * mixed[1] * mixed[2]
    for axis in range(3):
        determinant -= own[axis] * mixed[axis] ** 2
    node.volume = node.edges[0] * node.edges[1] * node.edges[2]
    if count >= FEW and min(own[0], own[1], own[2]) > 1e-6 * count:
        # The covariance alone makes a triangle or a parabola 6 to 7% too narrow; this halves that.
        share = sqrt(max(determinant, 0.0) * (12 / (count - 2)) ** 3) / node.volume
        node.volume *= max(share, 1.0 / 64) ** 0.85


cdef bint _is_even(Node* node, const Parton* partons, bint comoving, int sample) noexcept nogil:
    """Also set the node's crowding, changes and volume."""
    cdef Py_ssize_t n = node.start, stride = 1 + (node.end - node.start - 1) // sample
    cdef int bins[64]
    cdef double sums[3][6]
    cdef double scales[3]
    cdef double place_in[3]
    cdef double x, v, inverse, count = 0, pairs = 0, rows, noise
    cdef int axis, place, other, row
    memset(bins, 0, sizeof(bins))
    memset(sums, 0, sizeof(sums))
    for axis in range(3):
        scales[axis] = 4 / node.edges[axis]
    while n < node.end:
        place, inverse = 0, 1 / partons[n].p[0]
        for axis in range(3):
            x, v = partons[n].x[axis] - node.low[axis], partons[n].p[axis + 1] * inverse
            place |= clamped(x * scales[axis], 4) << 2 * axis
            if comoving and axis == 2:
                v += x
            sums[axis][0] += x
            sums[axis][1] += v
            sums[axis][2] += x * x
            sums[axis][3] += v * v
            sums[axis][4] += x * v
            place_in[axis] = x
        for axis in range(3):
            sums[axis][5] += place_in[(axis + 1) % 3] * place_in[(axis + 2) % 3]
        bins[place] += 1
        count += 1
        n += stride
    _set_volume(node, sums, count)
    for place in range(64):
        pairs += bins[place] * (bins[place] - 1.0)
    inverse = 1 / max(count * (count - 1), 1.0)
    node.crowding = 64 * pairs * inverse - 1 if count >= FEW else 0
    for axis in range(3):
        rows = 0
        for place in range(64):
            if not place >> 2 * axis & 3:
                row = 0
                for other in range(4):
                    row += bins[place | other << 2 * axis]
                rows += row * (row - 1.0)
        # Following the noise would put walls where they raise the rates, so it is taken off.
        noise = 2 * sqrt(96.0) / count
        node.changes[axis] = max((64 * pairs - 16 * rows) * inverse - noise, 0.0)
        x = sums[axis][2] - sums[axis][0] ** 2 / count
        v = sums[axis][3] - sums[axis][1] ** 2 / count
        rows = (sums[axis][4] - sums[axis][0] * sums[axis][1] / count) ** 2
        if x * v > 1e-9 * count:
            node.changes[axis] += max(rows / max(x * v - rows, 1e-3 * x * v) - 3 / count, 0.0)
    # Small samples are noisy, and the quarks of one hadron must not get a block to themselves.
    return node.crowding < 0.25 + 35 / count + 2500 / (count * count)


cdef inline bint _divisible(const Node* node, const Parton* partons, int axis) noexcept nogil:
    """A flat sheet keeps its thickness when it is fitted, so halving that would never end."""
    cdef double middle = node.low[axis] + node.edges[axis] / 2
    cdef Py_ssize_t first = node.start, last = node.end - 1
    if node.edges[axis] <= 2 * LEAST_EDGE or last - first + 1 < FEW:
        return node.edges[axis] > 2 * LEAST_EDGE
    while first < last and (partons[first].x[axis] < middle) == (partons[last].x[axis] < middle):
        first += 1
    return first < last


cdef void _halve(Node* node, Node* halves, Parton* partons, double stretch) noexcept nogil:
    cdef Bounds below, above
    cdef Parton held
    cdef int n, axis = node.axis
    cdef double split = node.split
    cdef Py_ssize_t left = node.start, right = node.end - 1
    _clear(&below)
    _clear(&above)
    while True:
        while left <= right and partons[left].x[axis] < split:
            _include(&below, partons[left].x)
            left += 1
        while left <= right and not partons[right].x[axis] < split:
            _include(&above, partons[right].x)
            right -= 1
        if left > right:
            break
        held = partons[left]
        partons[left] = partons[right]
        partons[right] = held
    for n in range(2):
        halves[n] = node[0]
        halves[n].edges[axis] /= 2
    halves[0].end = halves[1].start = left
    halves[1].low[axis] = split
    for n in range(2):
        if halves[n].end - halves[n].start >= FEW:
            _fit(halves + n, &above if n else &below, stretch)


cdef class Blocks(Buckets):
    """Blocks hold up to `largest` partons. A unit of the third coordinate is `stretch` fm.

    In the screening, no energy counts as below `softest`.
    """

    def __init__(
        self, Partons partons, Py_ssize_t largest, run, double stretch=1, double softest=0
    ):
        self.partons, self.largest = partons, largest
        self.stretch, self.softest = stretch, softest
        cdef Bounds bounds
        cdef Py_ssize_t n, count = 1, end
        self._reserve(64)
        _clear(&bounds)
        with nogil:
            for n in range(partons.formed):
                _include(&bounds, partons.items[n].x)
        self.nodes.end, self.nodes.edges = partons.formed, [INFINITY] * 3
        _fit(self.nodes, &bounds, stretch)
        # Each pass does one level. A node's halves come to lie at twice its place in the level.
        while self.first_node < count:
            self.taken, self.tasks, end = 0, count - self.first_node, count
            self._reserve(count + 2 * self.tasks)
            run(self)
            for n in range(self.first_node, end):
                if self.nodes[n].axis >= 0:
                    self.nodes[count] = self.nodes[self.nodes[n].next]
                    self.nodes[count + 1] = self.nodes[self.nodes[n].next + 1]
                    self.nodes[n].next = count
                    count += 2
            self.first_node = end
        self.tree = self.tree[:count]
        blocks = np.flatnonzero(self.tree["axis"] < 0)
        blocks = blocks[np.argsort(self.tree["start"][blocks], kind="stable")]
        self.tree["next"][blocks] = np.arange(len(blocks))
        self.block_nodes = blocks

    def _reserve(self, Py_ssize_t count):
        if self.tree is None or len(self.tree) < count:
            old, self.tree = self.tree, np.zeros(2 * count, NODE)
            if old is not None:
                memcpy(<void*><size_t>self.tree.ctypes.data, self.nodes, old.nbytes)
            self.nodes = <Node*><size_t>self.tree.ctypes.data

    def blocks(self):
        return self.tree[np.asarray(self.block_nodes)]

    cdef void task(self, int number) noexcept nogil:
        cdef Node* node = self.nodes + self.first_node + number
        cdef Parton* partons = self.partons.items
        cdef double lengths[3]
        cdef double longest = 0, total = 0
        cdef int axis, best = -1
        cdef Py_ssize_t n
        cdef bint small = node.end - node.start <= self.largest
        cdef bint done = _is_even(
            node, partons, self.partons.space.comoving, SAMPLE if small else AXIS_SAMPLE
        )
        for axis in range(3):
            lengths[axis] = node.edges[axis] * (self.stretch if axis == 2 else 1)
            longest = max(longest, lengths[axis])
        for axis in range(3):
            # Where nothing is seen to change, cubes are best.
            node.changes[axis] += 0.004 * (lengths[axis] / longest) ** 2
            if _divisible(node, partons, axis) and (
                best < 0 or node.changes[axis] > node.changes[best]
            ):
                best = axis
        node.axis = -1 if done and small else best
        # The copies of a listed parton form a clump, which must not screen itself. So a region is
        # allowed more crowding than a block.
        if not node.screening and (node.axis < 0 or (small and node.crowding < 1.5)):
            for n in range(node.start, node.end):
                total += self.partons.traits[partons[n].species].colour / max(
                    partons[n].p[0], self.softest
                )
            node.screening = total / node.volume
        if node.axis >= 0:
            node.split = node.low[best] + node.edges[best] / 2
            node.next = self.first_node + self.tasks + 2 * number
            _halve(node, self.nodes + node.next, partons, self.stretch)

    def lay_grids(self, shapes, int buckets):
        """Give each block its numbers of cells along the axes, and deal the blocks into buckets."""
        self.shapes, self.buckets = np.ascontiguousarray(shapes, np.intc), buckets
        self.first_cells = np.concatenate([[0], np.prod(shapes, axis=1).cumsum()]).astype(np.intp)
        self.counts = np.empty(self.first_cells[len(shapes)], np.uint32)
        starts = np.append(self.blocks()["start"], self.partons.formed)
        first = np.searchsorted(starts, np.arange(buckets + 1) * self.partons.formed // buckets)
        self.first_blocks, self.bucket_starts = first, starts[first]

    cdef void order(self, int bucket) noexcept nogil:
        cdef Parton* items = self.partons.items
        cdef Parton* spare = self.partons.spare
        cdef uint32_t* counts = &self.counts[0]
        cdef const Node* node
        cdef const int* shape
        cdef double scales[3]
        cdef Py_ssize_t block, n, first, last
        cdef uint32_t cell, total
        cdef int axis
        for block in range(self.first_blocks[bucket], self.first_blocks[bucket + 1]):
            node, shape = self.nodes + self.block_nodes[block], &self.shapes[block, 0]
            first, last = self.first_cells[block], self.first_cells[block + 1]
            memset(counts + first, 0, (last - first) * sizeof(uint32_t))
            for axis in range(3):
                scales[axis] = shape[axis] / node.edges[axis]
            for n in range(node.start, node.end):
                cell = 0
                for axis in range(3):
                    cell = cell * shape[axis] + clamped(
                        (items[n].x[axis] - node.low[axis]) * scales[axis], shape[axis]
                    )
                spare[n] = items[n]
                spare[n].cell = first + cell
                counts[first + cell] += 1
            total = node.start
            for n in range(first, last):
                counts[n], total = total, total + counts[n]
            for n in range(node.start, node.end):
                items[counts[spare[n].cell]] = spare[n]
                counts[spare[n].cell] += 1
