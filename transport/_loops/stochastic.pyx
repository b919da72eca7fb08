"""The stochastic criterion: one time step of 2->2 and 3->3 collisions, cell by cell.

A batch holds one trial from each of many groups. So every group sees its own collisions one after
another, with current momenta, while the amplitudes are still evaluated in vectors.
"""

from libc.math cimport M_PI
from libc.stdint cimport uint32_t

from quarkamp._random cimport bitgen_t, uniform
from quarkamp._simd.lanes cimport WIDTH, aligned, lanes
from quarkamp._trials cimport BATCH, CHANNELS, DRAW, WEIGH, WHOLE, Trial

from .bounds cimport greatest_strength, strength_up_to
from .cells cimport Buckets, Walk, next_cell, walk_through
from .collisions cimport Collisions, Rules, Tally, generator_of, tally_of
from .flight cimport mean_rapidity, to_common_frame, to_own_frames
from .groups cimport (
    Group, advance, count_gluons, read_momenta, read_species, set_frame, set_region, start_pace,
    width_in,
)
from .medium cimport Medium, region_of
from .occupation cimport Occupation
from .pairs cimport choose_any_pair, choose_scattering, weigh_scattering
from .partons cimport Parton, halted
from .routes cimport enter
from .strips cimport Strip
from .triples cimport TRIPLE_GROUP, TripleRules, choose_triple, weigh_triples

import numpy as np

from .._quarkamp import GLUON_OFFSET

cdef enum:
    # With gluons a pair's bound takes a pass over its group. Without, groups only fill the batches.
    GLUON_PAIR_GROUP = TRIPLE_GROUP
    PAIR_GROUP = 256
    STRIPS = TRIPLE_GROUP // WIDTH
    # The place of 2->2 in FAMILIES.
    PAIR_FAMILY = 0


cdef class Stochastic(Collisions):
    """`pace` holds the fields of a Pace."""

    cdef Buckets cells
    cdef const double[::1] cell_volumes  # fm^3, by region
    cdef double time_step
    cdef bint triples_first
    # A rehearsal weighs trials and changes no momentum.
    cdef public bint rehearsal
    # Whether a group's bound on pairs depends on its partons.
    cdef bint pair_bounds_change
    cdef int pair_group
    cdef double pair_scale, triple_scale
    cdef double[::1] greatest_strengths  # by region
    cdef TripleRules triple_rules

    def __init__(
        self, Buckets cells, cell_volumes, Rules rules, Medium medium, Occupation occupation, caps,
        pace, double time_step, bint triples_first,
    ):
        super().__init__(cells.partons, rules, medium, occupation, caps, cells.buckets)
        self.cells, self.cell_volumes = cells, cell_volumes
        self.time_step, self.triples_first = time_step, triples_first
        cdef double g2 = 4 * M_PI * rules.physics.alpha_s
        cdef double cutoff_squared = rules.physics.quark_cutoff ** 2

        # P22 / dt = I22 / (4 E1 E2 l V). A constant cross section has I22 = 2 s sigma.
        self.pair_scale = 2 * rules.cross_section if rules.constant else (g2 * rules.hbarc) ** 2
        self.pair_scale *= caps[PAIR_FAMILY]
        self.pair_bounds_change = not rules.constant and rules.routes.flat > 0
        self.pair_group = GLUON_PAIR_GROUP if self.pair_bounds_change else PAIR_GROUP

        # P33 / dt = I33 / (8 E1 E2 E3 l^2 V^2), of which `weigh_triples` has the 4 E1 E2 E3.
        self.triple_scale = g2 ** 4 * rules.hbarc ** 5 / 2
        self.triple_rules = TripleRules(
            traits=self.partons.traits, caps=&self.caps[0], pace=pace,
            with_gluons=pace["gluon"] > 0, cutoff_squared=cutoff_squared, gluon_offset=GLUON_OFFSET,
        )
        self.greatest_strengths = np.zeros(len(cell_volumes))
        cdef Py_ssize_t region
        if rules.triples:
            for region in range(len(cell_volumes)):
                self.greatest_strengths[region] = greatest_strength(
                    width_in(self, region), cutoff_squared
                )

    cdef void task(self, int number) noexcept nogil:
        self.cells.order(number)
        _shuffle_crowded_cells(self, number)
        if self.partons.space.collide_in_cell_frame:
            _change_frames(self, number, True)
        if self.rules.triples and self.triples_first:
            _collide(self, number, 3)
        if self.rules.pairs and (self.rules.bose or not self.rehearsal):
            _collide(self, number, 2)
        if self.rules.triples and not self.triples_first:
            _collide(self, number, 3)
        if self.partons.space.collide_in_cell_frame:
            _change_frames(self, number, False)


cdef void _shuffle_crowded_cells(Stochastic step, int bucket) noexcept nogil:
    """Any run of partons in a cell that holds several groups is then a random part of it."""
    cdef bitgen_t* generator = generator_of(step, bucket)
    cdef Walk walk = walk_through(step.cells, bucket)
    cdef Parton* partons = step.partons.items
    cdef int smallest_group = step.pair_group
    cdef Py_ssize_t n, other
    cdef Parton held
    if step.rules.triples or step.rules.inelastic:
        smallest_group = TRIPLE_GROUP
    while next_cell(&walk):
        if walk.cell.end - walk.cell.start > smallest_group:
            for n in range(walk.cell.start + 1, walk.cell.end):
                other = walk.cell.start
                other += <Py_ssize_t>(uniform(generator) * (n - walk.cell.start + 1))
                held = partons[n]
                partons[n] = partons[other]
                partons[other] = held


cdef void _change_frames(Stochastic step, int bucket, bint to_common) noexcept nogil:
    """A cell's partons collide in the frame of their mean eta."""
    cdef Walk walk = walk_through(step.cells, bucket)
    cdef Parton* partons
    cdef Py_ssize_t count
    while next_cell(&walk):
        partons = step.partons.items + walk.cell.start
        count = walk.cell.end - walk.cell.start
        if to_common:
            to_common_frame(partons, count, mean_rapidity(partons, count))
        else:
            to_own_frames(partons, count, mean_rapidity(partons, count))


cdef inline void _set_pace(Stochastic step, Group* group, int legs) noexcept nogil:
    if legs == 3:
        group.interval = 1 / (group.scale * weigh_triples(group, &step.triple_rules))
    elif step.rules.constant:
        group.interval = 1 / group.scale
    else:
        group.gluons = count_gluons(group, step.partons.traits) if step.pair_bounds_change else 0
        if group.gluons:
            read_momenta(group)
            read_species(group, step.partons.traits)
        group.interval = 1 / (group.scale * weigh_scattering(group, step.rules.routes))


cdef inline bint _take_partons(Stochastic step, Walk* walk, Group* group, int legs) noexcept nogil:
    """Fill a group from the next cell that has enough partons. False: there is none."""
    while walk.next == walk.cell.end or walk.cell.end - walk.cell.start < legs:
        if not next_cell(walk):
            return False
    # What is left of the cell makes as few groups as it can, of equal size.
    cdef uint32_t left = walk.cell.end - walk.next
    cdef uint32_t largest = TRIPLE_GROUP if legs == 3 else step.pair_group
    cdef uint32_t groups = <uint32_t>(left + largest - 1) // largest
    group.size = left // groups
    group.partons = step.partons.items + walk.next
    walk.next += group.size
    return True


cdef inline void _prepare_triples(Stochastic step, Group* group, int region) noexcept nogil:
    cdef const TripleRules* rules = &step.triple_rules
    group.gluons = count_gluons(group, rules.traits) if rules.with_gluons else 0
    group.strength_bound = step.greatest_strengths[region]
    if group.gluons:
        # Parallel gluons keep their offsets, and would otherwise stall the run.
        group.strength_bound = strength_up_to(
            set_frame(group), group.strength_bound, group.screening_squared, rules.cutoff_squared
        )


cdef inline bint _open_group(
    Stochastic step, Walk* walk, Group* group, int legs, bitgen_t* generator
) noexcept nogil:
    """Start on the next group, if there is one."""
    if not _take_partons(step, walk, group, legs):
        return False
    walk.region = region_of(step.medium, step.partons.items, walk.next - group.size, walk.region)
    cdef int region = walk.region
    cdef double per_volume = 1 / (step.rules.subdivision * step.cell_volumes[region])
    cdef double in_cell = walk.cell.end - walk.cell.start, size = group.size
    set_region(group, step, region)
    # A group stands for its share, size / in_cell, of all the cell's pairs or triples.
    if legs == 2:
        group.scale = step.pair_scale * per_volume * (in_cell - 1) * size / 2
    else:
        group.scale = step.triple_scale * per_volume * per_volume * (
            (in_cell - 1) * (in_cell - 2) / ((size - 1) * (size - 2))
        )
        _prepare_triples(step, group, region)
    group.scale *= group.region_pace
    _set_pace(step, group, legs)
    start_pace(group, step.time_step, uniform(generator))
    return True


cdef inline bint _next_candidate(
    Stochastic step, Walk* walk, Group* group, int legs, bitgen_t* generator, Tally* tally
) noexcept nogil:
    """Advance to a candidate, in a new group if this one's time is up. False: none is left."""
    while not advance(group, tally):
        if halted(step) or not _open_group(step, walk, group, legs, generator):
            group.size = 0
            return False
    return True


cdef inline bint _choose(
    Stochastic step, Group* group, Trial* trial, int legs, bitgen_t* generator
) noexcept nogil:
    """Draw a candidate, and say whether it lies under the envelope."""
    if legs == 3:
        return choose_triple(group, step.rules.routes, &step.triple_rules, trial, generator)
    if step.rules.constant:
        return choose_any_pair(group, step.rules.routes, generator)
    return choose_scattering(group, step.rules.routes, generator)


cdef inline void _choose_in_all(
    Stochastic step, Walk* walk, Group* groups, Trial* trials, int count, int legs,
    bitgen_t* generator, Tally* tally,
) noexcept nogil:
    """Go round the groups until each has a candidate under the envelope, or has size zero."""
    cdef int waiting[BATCH]
    cdef int n, place, left
    for n in range(count):
        waiting[n] = n
    while count > 0:
        left = 0
        for n in range(count):
            place = waiting[n]
            if _next_candidate(step, walk, groups + place, legs, generator, tally):
                # The outcome is random, so it is counted and not branched on.
                waiting[left] = place
                left += not _choose(step, groups + place, trials + place, legs, generator)
        count = left


cdef inline int _fill_trials(
    Stochastic step, Group* groups, Trial* trials, int count, int legs
) noexcept nogil:
    """Drop the groups of size zero, and enter the others' candidates. Return how many remain."""
    cdef bint some_are_entered = legs == 3 and step.triple_rules.with_gluons
    cdef int n = 0
    while n < count:
        if groups[n].size == 0:
            count -= 1
            groups[n] = groups[count]
            if some_are_entered:
                trials[n] = trials[count]
            continue
        if legs == 2 or groups[n].route.reaction.method != CHANNELS:
            enter(trials + n, groups[n].route, groups[n].chosen, legs)
            trials[n].screening_squared = groups[n].screening_squared
            trials[n].bath = groups[n].bath
        n += 1
    return count


cdef inline void _weigh(
    Stochastic step, int bucket, const Group* groups, Trial* trials, int count
) noexcept nogil:
    cdef int n
    if not step.rules.bose:
        step.try_out(bucket, trials, count, WHOLE)
        return
    step.try_out(bucket, trials, count, DRAW)
    for n in range(count):
        step.enhance(bucket, groups[n].region, groups[n].route, trials + n)
    step.try_out(bucket, trials, count, WEIGH)


cdef inline void _collide(Stochastic step, int bucket, int legs) noexcept nogil:
    cdef bitgen_t* generator = generator_of(step, bucket)
    cdef Walk walk = walk_through(step.cells, bucket)
    cdef Group groups[BATCH]
    cdef Trial trials[BATCH]
    cdef Strip space[BATCH * STRIPS + 1]
    cdef Strip* strips = <Strip*>aligned(<lanes*>space)
    cdef Group* group
    cdef double weight
    cdef int n, count = BATCH
    for n in range(BATCH):
        groups[n].time_left = groups[n].interval = 0
        groups[n].strips = strips + n * STRIPS
    while count > 0 and not halted(step):
        _choose_in_all(step, &walk, groups, trials, count, legs, generator, tally_of(step, bucket))
        count = _fill_trials(step, groups, trials, count, legs)
        _weigh(step, bucket, groups, trials, count)
        for n in range(count):
            group = groups + n
            weight = trials[n].weight * group.excess / (group.boost * group.region_pace)
            if not step.accept(bucket, group.route, weight):
                continue
            if not step.rehearsal and step.scatter(bucket, trials + n, group.route, group.chosen):
                if legs == 3 or step.pair_bounds_change:
                    _set_pace(step, group, legs)
