"""The geometric criterion's search for partons that pass close to each other within a step.

Positions are those at the middle of the step. Each parton joins one encounter at most.
"""

from libc.math cimport M_PI, rint

from quarkamp._envelopes cimport invariant, triple_envelope
from quarkamp._trials cimport pair_envelope
from .medium cimport screening_at
from .partons cimport related

import numpy as np

cdef enum:
    # A triple is sought among this many nearest free neighbours.
    NEAREST = 24
    # The block of cells that is searched for them grows up to this many cells each way.
    WIDEST = 4
    # Bounds the work where very many partons coincide.
    MOST_INSPECTED = 2048
    # Each row of a block is one range of partons, or two where it wraps around the grid.
    RANGES = 2 * (2 * WIDEST + 1) * (2 * WIDEST + 1)

cdef struct Neighbour:
    Py_ssize_t index
    double distance_squared
    double offset[3]
    double velocity[3]  # relative


cdef inline double _dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef class Encounters(Phase):
    def __init__(
        self, Cells cells, Rules rules, Medium medium, Integrals integrals, double time_step,
        double pair_reach,
    ):
        self.cells, self.rules, self.medium, self.integrals = cells, rules, medium, integrals
        self.half_step, self.pair_reach, self.tasks = time_step / 2, pair_reach, 1
        self.box_length = cells.partons.space.box_length
        self.engaged = np.zeros(cells.partons.formed, np.uint8)
        self.found = <Encounter*>cells.partons.spare

    cdef void task(self, int number) noexcept nogil:
        cdef Py_ssize_t n, inside = self.cells.starts[self.cells.count]
        if self.rules.pairs:
            for n in range(inside):
                if not self.engaged[n]:
                    self.pairs += _seek_pair(self, n)
        if self.rules.triples:
            for n in range(inside):
                if not self.engaged[n]:
                    self.triples += _seek_triple(self, n)


cdef int _block(Encounters search, Py_ssize_t n, int width, Py_ssize_t* ranges) noexcept nogil:
    """List the ranges of partons after n within `width` cells of it. Return twice their number."""
    cdef const int* shape = search.cells.shape
    cdef int low[3]
    cdef int high[3]
    cdef int axis, y, z, x, last, size = 0
    cdef Py_ssize_t row, cell = search.cells.partons.items[n].cell
    for axis in range(3):
        low[axis], high[axis] = cell % shape[axis] - width, cell % shape[axis] + width + 1
        cell //= shape[axis]
        if 2 * width + 1 >= shape[axis]:
            low[axis], high[axis] = 0, shape[axis]
        elif low[axis] < 0:
            low[axis] += shape[axis]
            high[axis] += shape[axis]
    for z in range(low[2], high[2]):
        for y in range(low[1], high[1]):
            row = (z - shape[2] if z >= shape[2] else z) * shape[1]
            row = (row + (y - shape[1] if y >= shape[1] else y)) * shape[0]
            x, last = low[0], high[0]
            while last > 0:
                ranges[size] = max(<Py_ssize_t>search.cells.starts[row + x], n + 1)
                ranges[size + 1] = search.cells.starts[row + min(last, shape[0])]
                size += 2 * (ranges[size] < ranges[size + 1])
                x, last = 0, last - shape[0]
    return size


cdef inline void _locate(
    Encounters search, Py_ssize_t n, Py_ssize_t other, Neighbour* out
) noexcept nogil:
    cdef const Parton* items = search.cells.partons.items
    cdef double offset, length = search.box_length
    cdef int axis
    for axis in range(3):
        offset = items[other].x[axis] - items[n].x[axis]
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
    search.beyond_box += search.box_length > 0 and 4 * area > M_PI * search.box_length ** 2


cdef bint _pair_meets(Encounters search, Parton* a, Parton* b, Neighbour* near) noexcept nogil:
    """Test the distance of closest approach in the pair's rest frame against sqrt(sigma / pi)."""
    if related(a, b):
        return False
    _set_velocity(a, b, near)
    cdef double speed2 = _dot(near.velocity, near.velocity)
    cdef Encounter found
    found.time = -_dot(near.offset, near.velocity) / speed2
    if not (speed2 > 1e-14 and _in_step(search, found.time)):
        return False
    cdef double along = _dot(near.offset, a.p + 1) * _dot(near.offset, b.p + 1) / (a.p[0] * b.p[0])
    cdef double impact2 = near.distance_squared + 4 * along / speed2
    cdef double s = invariant(a.p, b.p), sigma = search.rules.cross_section
    found.screening_squared, found.mean_weight = screening_at(search.medium, a.x) ** 2, 1
    if sigma < 0:
        sigma = (4 * M_PI * search.rules.physics.alpha_s * search.rules.hbarc) ** 2 * (
            pair_envelope(
                search.rules.routes.table[0][0][a.species][b.species][0].reaction, s,
                found.screening_squared,
            ) / (2 * s)
            * search.integrals.pair_mean(s, found.screening_squared, a.species == b.species)
        )
    if not M_PI * impact2 * search.rules.subdivision < sigma:
        return False
    found.partons[0], found.partons[1] = a, b
    _note_range(search, sigma / search.rules.subdivision)
    return _engage(search, &found, 2)


cdef bint _seek_pair(Encounters search, Py_ssize_t n) noexcept nogil:
    cdef Parton* items = search.cells.partons.items
    cdef Py_ssize_t ranges[2 * RANGES + 2]
    cdef Py_ssize_t other, inspected = 0
    cdef Neighbour near
    cdef int row
    for row in range(0, _block(search, n, 1, ranges), 2):
        for other in range(ranges[row], ranges[row + 1]):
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
    if not (speed2 > 1e-14 and closing * closing < (1.1 * search.half_step * speed2) ** 2):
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
    cdef double mass = screening_at(search.medium, q[0].x)
    found.screening_squared = mass * mass
    found.mean_weight = search.integrals.triple_mean(q, mass, &exchanges)
    cdef double area = found.mean_weight * exchanges / 6 * triple_envelope(
        invariant(q[0].p, q[1].p), invariant(q[1].p, q[2].p), invariant(q[2].p, q[0].p),
        mass * mass, search.rules.physics.quark_cutoff ** 2,
    )
    area *= (4 * M_PI * search.rules.physics.alpha_s) ** 4
    area *= (search.rules.hbarc / search.rules.subdivision) ** 2
    if not M_PI * max(from_a, from_b, from_c) < area:
        return False
    _note_range(search, area)
    return _engage(search, &found, 3)


cdef bint _seek_triple(Encounters search, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t ranges[2 * RANGES + 2]
    cdef Py_ssize_t other, end, inspected = 0
    cdef int width, row, size = 0, place, count = 0
    for width in range(1, WIDEST + 1):
        size, other = _block(search, n, width, ranges), 0
        for row in range(0, size, 2):
            other += ranges[row + 1] - ranges[row]
        if other >= 2 * NEAREST:
            break

    cdef Neighbour nearest[NEAREST + 1]
    cdef Neighbour near
    for row in range(0, size, 2):
        end = min(ranges[row + 1], ranges[row] + MOST_INSPECTED - inspected)
        for other in range(ranges[row], end):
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

    cdef Parton* items = search.cells.partons.items
    for place in range(count):
        _set_velocity(items + n, items + nearest[place].index, nearest + place)
        for row in range(place):
            if _triple_meets(search, n, nearest + row, nearest + place):
                return True
    return False
