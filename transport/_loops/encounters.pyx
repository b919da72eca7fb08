"""The geometric criterion's search for partons that pass close to each other within a step.

Positions are those at the middle of the step. Each parton joins one encounter at most.
"""

from libc.math cimport M_PI, rint

from quarkamp._envelopes cimport invariant, triple_envelope
from quarkamp._trials cimport pair_envelope

from .medium cimport screening_at
from .partons cimport Span, halted, related
from .routes cimport route_of

import numpy as np

from .. import _units

cdef enum:
    # A triple is sought among this many nearest free neighbours.
    NEAREST = 24
    # The block of cells that is searched for them grows up to this many cells each way.
    WIDEST = 4
    # Bounds the work where very many partons coincide.
    MOST_INSPECTED = 2048
    # Each row of a block is one span of partons, or two where it wraps around the grid.
    MOST_SPANS = 2 * (2 * WIDEST + 1) * (2 * WIDEST + 1)

cdef double HBARC = _units.HBARC
# Partons with less than this squared speed between them are parallel, and never meet.
cdef double LEAST_SPEED_SQUARED = 1e-14

# The partons in a block of neighbouring cells.
cdef struct Block:
    Span spans[MOST_SPANS]
    int span_count
    Py_ssize_t parton_count

cdef struct Neighbour:
    Py_ssize_t index
    double distance_squared
    double offset[3]
    double velocity[3]  # relative


cdef inline double _dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef class Encounters(Phase):
    def __init__(
        self, Step step, Cells cells, Integrals integrals, double reach, bint pairs, bint triples
    ):
        self.step, self.cells, self.integrals = step, cells, integrals
        self.half_step, self.pair_reach, self.tasks = step.duration / 2, reach, 1
        self.seeks_pairs, self.seeks_triples = pairs, triples
        self.period = cells.partons.space.periods[0]
        self.engaged = np.zeros(cells.partons.formed, np.uint8)
        self.found = <Encounter*>cells.partons.spare

    cdef void task(self, int number) noexcept nogil:
        cdef Py_ssize_t n, inside = self.cells.starts[self.cells.count]
        if self.seeks_pairs:
            for n in range(inside):
                if halted(self):
                    return
                if not self.engaged[n] and _seek_pair(self, n):
                    self.pairs += 1
        if self.seeks_triples:
            for n in range(inside):
                if halted(self):
                    return
                if not self.engaged[n] and _seek_triple(self, n):
                    self.triples += 1


cdef inline void _add_cells(
    Block* block, Cells cells, Py_ssize_t first, Py_ssize_t end, Py_ssize_t after
) noexcept nogil:
    cdef Span span = Span(max(<Py_ssize_t>cells.starts[first], after + 1), cells.starts[end])
    if span.start < span.end:
        block.spans[block.span_count] = span
        block.span_count += 1
        block.parton_count += span.end - span.start


cdef inline int _wrapped(int index, int size) noexcept nogil:
    return index - size if index >= size else index


cdef void _find_block(Cells cells, Py_ssize_t n, int width, Block* block) noexcept nogil:
    """List the partons after n that are within `width` cells of it."""
    cdef const int* shape = cells.shape
    cdef int low[3]
    cdef int high[3]
    cdef int axis, y, z
    cdef Py_ssize_t row, cell = cells.partons.cells[n]
    for axis in range(3):
        low[axis] = cell % shape[axis] - width
        high[axis] = cell % shape[axis] + width + 1
        cell //= shape[axis]
        if 2 * width + 1 >= shape[axis]:
            low[axis], high[axis] = 0, shape[axis]
        elif low[axis] < 0:
            low[axis] += shape[axis]
            high[axis] += shape[axis]
    block.span_count = block.parton_count = 0
    for z in range(low[2], high[2]):
        for y in range(low[1], high[1]):
            row = (<Py_ssize_t>_wrapped(z, shape[2]) * shape[1] + _wrapped(y, shape[1])) * shape[0]
            _add_cells(block, cells, row + low[0], row + min(high[0], shape[0]), n)
            if high[0] > shape[0]:
                _add_cells(block, cells, row, row + high[0] - shape[0], n)


cdef inline void _locate(
    Encounters search, Py_ssize_t n, Py_ssize_t other, Neighbour* out
) noexcept nogil:
    cdef const Parton* items = search.cells.partons.items
    cdef double offset, length = search.period
    cdef int axis
    for axis in range(3):
        offset = items[other].x[axis] - items[n].x[axis]
        # Only the nearest image counts.
        if length > 0 and 4 * offset * offset > length * length:
            offset -= length * rint(offset / length)
        out.offset[axis] = offset
    out.index, out.distance_squared = other, _dot(out.offset, out.offset)


cdef inline void _set_velocity(const Parton* a, const Parton* b, Neighbour* out) noexcept nogil:
    cdef double first = 1 / a.p[0], second = 1 / b.p[0]
    cdef int axis
    for axis in range(3):
        out.velocity[axis] = b.p[axis + 1] * second - a.p[axis + 1] * first


cdef inline bint _engage(Encounters search, const Encounter* found, int legs) noexcept nogil:
    cdef int leg
    search.found[search.pairs + search.triples] = found[0]
    for leg in range(legs):
        search.engaged[found.partons[leg] - search.cells.partons.items] = True
    return True


cdef inline bint _in_step(Encounters search, double time) noexcept nogil:
    """Partons that are closest as the step begins were born together, and only separate."""
    return -search.half_step < time - 1e-9 <= search.half_step


cdef inline void _note_range(Encounters search, double area) noexcept nogil:
    if search.period > 0 and 4 * area > M_PI * search.period ** 2:
        search.beyond_box += 1


cdef inline double _cross_section(
    Encounters search, Parton** partons, double screening_squared
) noexcept nogil:
    """Return it in fm^2. From the amplitudes it is I22 / 2s."""
    if search.step.rules.constant:
        return search.step.rules.cross_section
    cdef double s = invariant(partons[0].p, partons[1].p)
    cdef bint identical = partons[0].species == partons[1].species
    cdef double integral = pair_envelope(
        route_of(search.step.routes, partons, 2, 2).reaction, s, screening_squared
    ) * search.integrals.pair_mean(s, screening_squared, identical)
    return (4 * M_PI * search.step.rules.physics.alpha_s * HBARC) ** 2 * integral / (2 * s)


cdef bint _pair_meets(Encounters search, Parton* a, Parton* b, Neighbour* near) noexcept nogil:
    """Test the distance of closest approach in the pair's rest frame against sqrt(sigma / pi)."""
    if related(a, b):
        return False
    _set_velocity(a, b, near)
    cdef double speed2 = _dot(near.velocity, near.velocity)
    cdef Encounter found
    found.time = -_dot(near.offset, near.velocity) / speed2
    if not (speed2 > LEAST_SPEED_SQUARED and _in_step(search, found.time)):
        return False
    cdef double along = _dot(near.offset, a.p + 1) * _dot(near.offset, b.p + 1) / (a.p[0] * b.p[0])
    cdef double impact2 = near.distance_squared + 4 * along / speed2
    found.partons[0], found.partons[1] = a, b
    found.screening_squared, found.mean_weight = screening_at(search.step.medium, a.x) ** 2, 1
    cdef double sigma = _cross_section(search, found.partons, found.screening_squared)
    if not M_PI * impact2 * search.step.rules.subdivision < sigma:
        return False
    _note_range(search, sigma / search.step.rules.subdivision)
    return _engage(search, &found, 2)


cdef bint _seek_pair(Encounters search, Py_ssize_t n) noexcept nogil:
    cdef Parton* items = search.cells.partons.items
    cdef Block block
    cdef Py_ssize_t other, inspected = 0
    cdef Neighbour near
    cdef int row
    _find_block(search.cells, n, 1, &block)
    for row in range(block.span_count):
        for other in range(block.spans[row].start, block.spans[row].end):
            inspected += 1
            if inspected > MOST_INSPECTED:
                search.cut_short += 1
                return False
            if not search.engaged[other]:
                _locate(search, n, other, &near)
                if near.distance_squared < search.pair_reach ** 2 and _pair_meets(
                    search, items + n, items + other, &near
                ):
                    return True
    return False


cdef bint _triple_meets(
    Encounters search, Py_ssize_t n, const Neighbour* b, const Neighbour* c
) noexcept nogil:
    """Test whether all three are within r_hs of their centre when they are closest to it."""
    cdef double closing = (
        _dot(b.offset, b.velocity) + _dot(c.offset, c.velocity)
        - (_dot(b.offset, c.velocity) + _dot(c.offset, b.velocity)) / 2
    )
    cdef double speed2 = (
        _dot(b.velocity, b.velocity) + _dot(c.velocity, c.velocity) - _dot(b.velocity, c.velocity)
    )
    if not speed2 > LEAST_SPEED_SQUARED:
        return False
    # Most triples are closest far outside the step, which shows without a division.
    if not closing * closing < (1.1 * search.half_step * speed2) ** 2:
        return False
    if not _in_step(search, -closing / speed2):
        return False
    cdef Parton* items = search.cells.partons.items
    cdef Encounter found
    cdef Parton** q = found.partons
    q[0], q[1], q[2] = items + n, items + b.index, items + c.index
    if related(q[0], q[1]) and related(q[1], q[2]):
        return False
    found.time = -closing / speed2
    cdef double second, third, centre, from_a = 0, from_b = 0, from_c = 0
    cdef int axis, exchanges
    for axis in range(3):
        second = b.offset[axis] + found.time * b.velocity[axis]
        third = c.offset[axis] + found.time * c.velocity[axis]
        centre = (second + third) / 3
        from_a += centre ** 2
        from_b += (second - centre) ** 2
        from_c += (third - centre) ** 2

    # Eq. (6): pi r_hs^2 = I33 / l^2, with 1/3! in place of 1/S for every flavour.
    cdef double mass = screening_at(search.step.medium, q[0].x)
    found.screening_squared = mass * mass
    found.mean_weight = search.integrals.triple_mean(q, mass, &exchanges)
    cdef double area = found.mean_weight * exchanges / 6 * triple_envelope(
        invariant(q[0].p, q[1].p), invariant(q[1].p, q[2].p), invariant(q[2].p, q[0].p),
        mass * mass, search.step.rules.physics.quark_cutoff ** 2,
    )
    area *= (4 * M_PI * search.step.rules.physics.alpha_s) ** 4
    area *= (HBARC / search.step.rules.subdivision) ** 2
    if not M_PI * max(from_a, from_b, from_c) < area:
        return False
    _note_range(search, area)
    return _engage(search, &found, 3)


cdef int _find_nearest(Encounters search, Py_ssize_t n, Neighbour* nearest) noexcept nogil:
    """List a parton's nearest free neighbours by their distance, and return how many there are."""
    cdef Block block
    cdef Neighbour near
    cdef Py_ssize_t other, end, inspected = 0
    cdef int width, row, place, count = 0
    for width in range(1, WIDEST + 1):
        _find_block(search.cells, n, width, &block)
        if block.parton_count >= 2 * NEAREST:
            break
    for row in range(block.span_count):
        end = min(block.spans[row].end, block.spans[row].start + MOST_INSPECTED - inspected)
        for other in range(block.spans[row].start, end):
            inspected += 1
            if search.engaged[other]:
                continue
            _locate(search, n, other, &near)
            place = count
            while place > 0 and nearest[place - 1].distance_squared > near.distance_squared:
                nearest[place] = nearest[place - 1]
                place -= 1
            nearest[place] = near
            count = min(count + 1, NEAREST)
    return count


cdef bint _seek_triple(Encounters search, Py_ssize_t n) noexcept nogil:
    cdef Parton* items = search.cells.partons.items
    # The last place takes the neighbour that drops out.
    cdef Neighbour nearest[NEAREST + 1]
    cdef int nearer, farther
    for farther in range(_find_nearest(search, n, nearest)):
        _set_velocity(items + n, items + nearest[farther].index, nearest + farther)
        for nearer in range(farther):
            if _triple_meets(search, n, nearest + nearer, nearest + farther):
                return True
    return False
