"""The stochastic criterion: one time step of collisions, cell by cell.

A batch holds one trial from each of many groups. So every group sees its own collisions one after
another, with current momenta, while the amplitudes are still evaluated in vectors.
"""

from libc.math cimport M_PI
from numpy.random cimport bitgen_t

from quarkamp._envelopes cimport STAR_ONSET, greatest_triple_strength, triple_strength
from quarkamp._trials cimport BATCH, CHANNELS, Trial, uniform

from .absorption cimport Absorber, set_frame
from .cells cimport Buckets, cell_end
from .collisions cimport Collisions, Rules, generator_of
from .frames cimport mean_rapidity, to_common_frame, to_own_frames
from .groups cimport Group, count_gluons
from .medium cimport Medium, region_at
from .occupation cimport Occupation
from .pairs cimport choose_pair, pair_bound
from .partons cimport Parton
from .routes cimport enter
from .triples cimport TRIPLE_GROUP, Weights, choose_triple, set_direction, weigh_triples

import numpy as np

from .._quarkamp import GLUON_OFFSET

cdef enum:
    # With gluons a pair's bound takes a pass over its group. Without, groups only fill the batches.
    GLUON_PAIR_GROUP = 32
    PAIR_GROUP = 256

# The way through a bucket: the partons from `next` to `cell_end` have yet to join a group.
cdef struct Walk:
    Py_ssize_t next
    Py_ssize_t cell_end
    Py_ssize_t end
    double cell_size


cdef void _shuffle_crowded_cells(
    Parton* partons, Py_ssize_t start, Py_ssize_t end, int crowd, bitgen_t* generator
) noexcept nogil:
    cdef Py_ssize_t n, other, stop, first = start
    cdef Parton held
    while start + crowd < end:
        if partons[start + crowd].cell != partons[start].cell:
            # A crowded cell that starts in between still holds this parton.
            start += crowd
            while start >= 8 + first and partons[start - 8].cell == partons[start].cell:
                start -= 8
            while partons[start - 1].cell == partons[start].cell:
                start -= 1
            continue
        stop = cell_end(partons, start, end)
        for n in range(start + 1, stop):
            other = start + <Py_ssize_t>(uniform(generator) * (n - start + 1))
            held = partons[n]
            partons[n] = partons[other]
            partons[other] = held
        start = stop


cdef class Stochastic(Collisions):
    """`pace` holds the bases and the factors of Weights."""

    cdef Buckets cells
    cdef const double[::1] cell_volumes  # fm^3, by region
    cdef double time_step
    cdef bint triples_first
    # A rehearsal weighs three-body trials and changes no momentum.
    cdef public bint rehearsal
    cdef int pair_group
    cdef double pair_scale, triple_scale
    cdef double[::1] greatest_strengths  # by region
    cdef Weights triple_weights

    def __init__(
        self, Buckets cells, cell_volumes, Rules rules, Medium medium, Occupation occupation, caps,
        pace, double time_step, bint triples_first,
    ):
        super().__init__(cells.partons, rules, medium, occupation, caps, cells.buckets)
        self.cells, self.time_step, self.triples_first = cells, time_step, triples_first
        self.cell_volumes = cell_volumes
        cdef double g2 = 4 * M_PI * rules.physics.alpha_s
        cdef double cutoff_squared = rules.physics.quark_cutoff ** 2
        # P22 / dt = I22 / (4 E1 E2 l V) and P33 / dt = I33 / (8 E1 E2 E3 l^2 V^2), at their bounds.
        self.pair_group = PAIR_GROUP
        if rules.cross_section >= 0:
            self.pair_scale = 2 * rules.cross_section
        else:
            self.pair_scale = (g2 * rules.hbarc) ** 2
            self.pair_group = GLUON_PAIR_GROUP if rules.routes.flat else PAIR_GROUP
        self.triple_scale = g2 ** 4 * rules.hbarc ** 5 / 2
        self.triple_weights = Weights(
            self.partons.traits, &self.caps[0], pace[0], pace[1], pace[2], pace[3], cutoff_squared,
            GLUON_OFFSET,
        )
        self.greatest_strengths = np.empty(len(cell_volumes))
        cdef Py_ssize_t n
        for n in range(len(cell_volumes) * rules.triples):
            self.greatest_strengths[n] = greatest_triple_strength(
                medium.screening_masses[n] ** 2, cutoff_squared
            )

    cdef void task(self, int number) noexcept nogil:
        self.cells.order(number)
        _shuffle_crowded_cells(
            self.partons.items, self.cells.bucket_starts[number],
            self.cells.bucket_starts[number + 1],
            TRIPLE_GROUP if self.rules.triples or self.rules.inelastic else self.pair_group,
            generator_of(self, number),
        )
        if self.partons.space.comoving:
            _change_frames(self, number, True)
        if self.rules.triples and self.triples_first:
            _collide(self, number, 3)
        if self.rules.pairs and not self.rehearsal:
            _collide(self, number, 2)
        if self.rules.triples and not self.triples_first:
            _collide(self, number, 3)
        if self.partons.space.comoving:
            _change_frames(self, number, False)


cdef void _change_frames(Stochastic step, int bucket, bint common) noexcept nogil:
    """A cell's partons collide in the frame of their mean eta."""
    cdef Py_ssize_t count, start = step.cells.bucket_starts[bucket]
    cdef Py_ssize_t end = step.cells.bucket_starts[bucket + 1]
    cdef Parton* cell
    while start < end:
        cell, count = step.partons.items + start, cell_end(step.partons.items, start, end) - start
        if common:
            to_common_frame(cell, count, mean_rapidity(cell, count))
        else:
            to_own_frames(cell, count, mean_rapidity(cell, count))
        start += count


cdef inline void _set_pace(Stochastic step, Group* group, int legs) noexcept nogil:
    if legs == 3:
        group.interval = 1 / (group.scale * weigh_triples(group, &step.triple_weights))
    elif step.rules.cross_section >= 0:
        group.interval = 1 / group.scale
    else:
        group.bound = pair_bound(group, step.rules.routes, step.partons.traits)
        group.interval = group.screening_squared / (group.scale * group.bound)


cdef inline bint _open_group(
    Stochastic step, Walk* walk, Group* group, int legs, bitgen_t* generator
) noexcept nogil:
    """Start on the next group that is large enough, if there is one."""
    cdef Parton* items = step.partons.items
    while walk.next == walk.cell_end:
        if walk.next == walk.end:
            return False
        walk.cell_end = cell_end(items, walk.next, walk.end)
        walk.cell_size = walk.cell_end - walk.next
        if walk.cell_size < legs:
            walk.next = walk.cell_end
    cdef Py_ssize_t left = walk.cell_end - walk.next
    cdef int largest = TRIPLE_GROUP if legs == 3 else step.pair_group
    cdef int n, size = left if left <= largest else left // (1 + (left - 1) // largest)
    group.partons, group.size, group.excess = items + walk.next, size, 1
    group.scratch = step.partons.spare + walk.next
    walk.next += size

    # A group stands for its share of all the cell's pairs or triples.
    cdef int region = region_at(step.medium, group.partons.x)
    group.screening_squared = step.medium.screening_masses[region] ** 2
    cdef double most, inverse = 1 / (step.rules.subdivision * step.cell_volumes[region])
    if legs == 2:
        group.scale = step.pair_scale * inverse * (walk.cell_size - 1) * size / 2
    else:
        group.bound = step.greatest_strengths[region]
        group.scale = step.triple_scale * inverse * inverse * (
            (walk.cell_size - 1) * (walk.cell_size - 2) / ((size - 1) * (size - 2))
        )
        group.gluons = step.triple_weights.gluon > 0 and count_gluons(group, step.partons.traits)
        if group.gluons:
            # Up to this s the strength only rises. Parallel gluons would otherwise stall the run.
            most = set_frame(group)
            if most < STAR_ONSET * group.screening_squared:
                group.bound = triple_strength(
                    most, group.screening_squared, step.triple_weights.cutoff_squared
                )
        for n in range(size):
            set_direction(group, &step.triple_weights, group.partons + n)
    _set_pace(step, group, legs)
    # The pace starts at a random phase; `_next_candidate` takes one interval off first.
    group.time_left = step.time_step + uniform(generator) * group.interval
    return True


cdef inline bint _next_candidate(
    Stochastic step, Walk* walk, Group* group, int legs, bitgen_t* generator
) noexcept nogil:
    """Advance to a candidate, in a new group if this one's time is up. False: none is left."""
    group.time_left -= group.interval
    # An infinite interval, from parallel quarks, gives NaN and ends the group too.
    while not group.time_left > 0:
        if not _open_group(step, walk, group, legs, generator):
            group.size = 0
            return False
        group.time_left -= group.interval
    return True


cdef inline void _choose_partons(
    Stochastic step, Walk* walk, Group* groups, Trial* trials, int count, int legs,
    bitgen_t* generator,
) noexcept nogil:
    """Go round the groups until each has a candidate under the envelope, or has size zero."""
    cdef bint screened = step.rules.cross_section < 0
    cdef int waiting[BATCH]
    cdef int n, place, left
    for n in range(count):
        waiting[n] = n
    while count > 0:
        left = 0
        for n in range(count):
            place = waiting[n]
            if _next_candidate(step, walk, groups + place, legs, generator):
                waiting[left] = place
                if legs == 2:
                    left += not choose_pair(groups + place, step.rules.routes, screened, generator)
                else:
                    left += not choose_triple(
                        groups + place, step.rules.routes, &step.triple_weights, trials + place,
                        generator,
                    )
        count = left


cdef inline void _collide(Stochastic step, int bucket, int legs) noexcept nogil:
    cdef bitgen_t* generator = generator_of(step, bucket)
    cdef Py_ssize_t start = step.cells.bucket_starts[bucket]
    cdef Walk walk = Walk(start, start, step.cells.bucket_starts[bucket + 1], 0)
    cdef Group groups[BATCH]
    cdef Trial trials[BATCH]
    cdef Absorber absorbers[BATCH][TRIPLE_GROUP]
    cdef Group* group
    cdef int n, leg, count = BATCH
    for n in range(BATCH):
        groups[n].time_left = groups[n].interval = 0
        groups[n].absorbers = absorbers[n]
    while count > 0:
        _choose_partons(step, &walk, groups, trials, count, legs, generator)
        n = 0
        while n < count:
            group = groups + n
            if not group.size:
                count -= 1
                groups[n] = groups[count]
                if legs == 3 and step.triple_weights.gluon > 0:
                    trials[n] = trials[count]
                continue
            if legs == 2 or group.route.reaction.method != CHANNELS:
                enter(trials + n, group.route, group.chosen, legs)
                trials[n].screening_squared = group.screening_squared
            n += 1
        step.weigh(bucket, trials, count)
        for n in range(count):
            group = groups + n
            if (
                step.accept(bucket, group.route, trials[n].weight * group.excess)
                and not step.rehearsal
                and step.scatter(bucket, trials + n, group.route, group.chosen)
            ):
                if legs == 3:
                    for leg in range(3):
                        set_direction(group, &step.triple_weights, group.chosen[leg])
                if legs == 3 or step.pair_group == GLUON_PAIR_GROUP:
                    _set_pace(step, group, legs)
