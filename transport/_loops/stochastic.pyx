"""The stochastic criterion: one time step of collisions, cell by cell.

A batch holds one trial from each of many groups. So every group sees its own collisions one after
another, with current momenta, while the amplitudes are still evaluated in vectors.
"""

from libc.math cimport M_PI
from numpy.random cimport bitgen_t

from quarkamp._trials cimport BATCH, Trial, greatest_triple_strength, uniform
from .cells cimport Cells
from .collisions cimport Collisions, Rules, generator_of, set_incoming
from .groups cimport (
    PAIR_GROUP, TRIPLE_GROUP, Direction, Group, choose_pair, choose_triple, set_direction,
    weigh_middles,
)
from .medium cimport Medium, region_at
from .occupation cimport Occupation
from .partons cimport Parton

import numpy as np

# The way through a bucket: the partons from `next` to `cell_end` have yet to join a group.
cdef struct Walk:
    Py_ssize_t next
    Py_ssize_t cell_end
    Py_ssize_t end
    double cell_size


cdef inline Py_ssize_t _cell_end(const Parton* items, Py_ssize_t n, Py_ssize_t end) noexcept nogil:
    cdef Py_ssize_t last = n + 1
    while last < end and items[last].cell == items[n].cell:
        last += 1
    return last


cdef void _shuffle_crowded_cells(
    Parton* partons, Py_ssize_t start, Py_ssize_t end, int crowd, bitgen_t* generator
) noexcept nogil:
    cdef Py_ssize_t n, other, stop
    cdef Parton held
    while start + crowd < end:
        if partons[start + crowd].cell != partons[start].cell:
            # A crowded cell that starts in between still holds this parton.
            start += crowd
            while partons[start - 1].cell == partons[start].cell:
                start -= 1
            continue
        stop = _cell_end(partons, start, end)
        for n in range(start + 1, stop):
            other = start + <Py_ssize_t>(uniform(generator) * (n - start + 1))
            held = partons[n]
            partons[n] = partons[other]
            partons[other] = held
        start = stop


cdef class Stochastic(Collisions):
    cdef Cells cells
    cdef double time_step
    cdef bint triples_first
    # A rehearsal weighs three-body trials and changes no momentum.
    cdef public bint rehearsal
    cdef double pair_scale, triple_scale
    cdef double[::1] greatest_strengths  # by region

    def __init__(
        self, Cells cells, Rules rules, Medium medium, Occupation occupation, double cap,
        double time_step, bint triples_first,
    ):
        super().__init__(cells.partons, rules, medium, occupation, cap, cells.buckets)
        self.cells, self.time_step, self.triples_first = cells, time_step, triples_first
        cdef double volume = rules.subdivision * cells.edges[0] * cells.edges[1] * cells.edges[2]
        cdef double g2 = 4 * M_PI * rules.physics.alpha_s
        # P22 / dt = I22 / (4 E1 E2 l V) and P33 / dt = I33 / (8 E1 E2 E3 l^2 V^2), at their bounds.
        if rules.cross_section >= 0:
            self.pair_scale = 2 * rules.cross_section / volume
        else:
            self.pair_scale = (g2 * rules.hbarc) ** 2 / (9 * M_PI * volume)
        self.triple_scale = cap * g2 ** 4 * rules.hbarc ** 5 / (2 * volume ** 2)
        self.greatest_strengths = np.array(
            [
                greatest_triple_strength(mass ** 2, rules.physics.quark_cutoff ** 2)
                for mass in medium.screening_masses
            ]
        )

    cdef void task(self, int number) noexcept nogil:
        self.cells.order(number)
        _shuffle_crowded_cells(
            self.partons.items, self.cells.bucket_starts[number],
            self.cells.bucket_starts[number + 1],
            TRIPLE_GROUP if self.rules.triples else PAIR_GROUP, generator_of(self, number),
        )
        if self.rules.triples and self.triples_first:
            _collide(self, number, 3)
        if self.rules.pairs and not self.rehearsal:
            _collide(self, number, 2)
        if self.rules.triples and not self.triples_first:
            _collide(self, number, 3)


cdef inline bint _open_group(
    Stochastic step, Walk* walk, Group* group, int legs, bitgen_t* generator
) noexcept nogil:
    """Start on the next group that is large enough, if there is one."""
    cdef Parton* items = step.partons.items
    while walk.next == walk.cell_end:
        if walk.next == walk.end:
            return False
        walk.cell_end = _cell_end(items, walk.next, walk.end)
        walk.cell_size = walk.cell_end - walk.next
        if walk.cell_size < legs:
            walk.next = walk.cell_end
    cdef Py_ssize_t left = walk.cell_end - walk.next
    cdef int largest = TRIPLE_GROUP if legs == 3 else PAIR_GROUP
    cdef int n, size = left if left <= largest else left // (1 + (left - 1) // largest)
    group.partons, group.size = items + walk.next, size
    group.directions = <Direction*>(step.partons.spare + walk.next)
    walk.next += size

    # A group stands for its share of all the cell's pairs or triples.
    cdef int region = region_at(step.medium, group.partons.x)
    cdef double m2 = step.medium.screening_masses[region] ** 2
    group.screening_squared = m2
    if legs == 2:
        group.scale = step.pair_scale * (walk.cell_size - 1) * size / 2
        group.interval = (m2 if step.rules.cross_section < 0 else 1) / group.scale
    else:
        group.greatest_strength = step.greatest_strengths[region]
        group.scale = step.triple_scale * group.greatest_strength * (
            (walk.cell_size - 1) * (walk.cell_size - 2) / ((size - 1) * (size - 2))
        )
        for n in range(size):
            set_direction(group, n)
        group.interval = 1 / (group.scale * weigh_middles(group))
    # The pace starts at a random phase; `_next_candidate` takes one interval off first.
    group.time_left = step.time_step + uniform(generator) * group.interval
    return True


cdef inline bint _next_candidate(
    Stochastic step, Walk* walk, Group* group, int legs, bitgen_t* generator
) noexcept nogil:
    """Advance to a candidate, in a new group if this one's time is up. False: none is left."""
    group.time_left -= group.interval
    # An infinite interval, from parallel partons, gives NaN and ends the group too.
    while not group.time_left > 0:
        if not _open_group(step, walk, group, legs, generator):
            group.size = 0
            return False
        group.time_left -= group.interval
    return True


cdef inline void _choose_partons(
    Stochastic step, Walk* walk, Group* groups, int count, int legs, bitgen_t* generator
) noexcept nogil:
    """Go round the groups until each has a candidate under the envelope, or has size zero."""
    cdef double cutoff_squared = step.rules.physics.quark_cutoff ** 2
    cdef bint screened = step.rules.cross_section < 0
    cdef Group* waiting[BATCH]
    cdef Group* group
    cdef int n, left
    for n in range(count):
        waiting[n] = groups + n
    while count > 0:
        left = 0
        for n in range(count):
            group = waiting[n]
            if _next_candidate(step, walk, group, legs, generator):
                waiting[left] = group
                if legs == 2:
                    left += not choose_pair(group, screened, generator)
                else:
                    left += not choose_triple(group, cutoff_squared, generator)
        count = left


cdef inline void _collide(Stochastic step, int bucket, int legs) noexcept nogil:
    cdef bitgen_t* generator = generator_of(step, bucket)
    cdef Py_ssize_t start = step.cells.bucket_starts[bucket]
    cdef Walk walk = Walk(start, start, step.cells.bucket_starts[bucket + 1], 0)
    cdef Group groups[BATCH]
    cdef Trial trials[BATCH]
    cdef Group* group
    cdef int n, leg, count = BATCH
    for n in range(BATCH):
        groups[n].time_left = groups[n].interval = 0
    while count > 0:
        _choose_partons(step, &walk, groups, count, legs, generator)
        n = 0
        while n < count:
            if groups[n].size:
                set_incoming(trials + n, groups[n].chosen, legs)
                trials[n].screening_squared = groups[n].screening_squared
                n += 1
            else:
                count -= 1
                groups[n] = groups[count]
        step.weigh(bucket, trials, count, legs)
        for n in range(count):
            group = groups + n
            if (
                step.accept(bucket, trials[n].weight, legs)
                and not step.rehearsal
                and step.scatter(bucket, trials + n, group.chosen, legs)
                and legs == 3
            ):
                for leg in range(3):
                    set_direction(group, group.chosen[leg] - group.partons)
                group.interval = 1 / (group.scale * weigh_middles(group))
