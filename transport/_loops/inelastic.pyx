"""One time step of 2->3 and 3->2 collisions, after the cells have been sorted and shuffled.

Each parton of a cell joins one of K groups at random, and each group is a cell of volume V / K.
Both directions run in one sequence there, so that even the softest gluons keep detailed balance.
From the next step on, a gluon does not meet its parent, with which it would share cell after cell.
In the small cells of a heavy-ion event, that holds at once.
"""

from libc.math cimport M_PI, exp, log1p
from libc.stdint cimport uint16_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from quarkamp._envelopes cimport RADIATION, absorption_of, invariant, shape_of
from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._simd.lanes cimport WIDTH, aligned, lanes
from quarkamp._trials cimport DRAW, WEIGH, Trial

from .absorption cimport draw_absorption, weigh_absorption
from .cells cimport Buckets, Walk, next_cell, walk_through
from .changes cimport Changes, append, contents
from .collisions cimport ABSORBED, Collisions, Rules, generator_of, tally_of
from .flight cimport mean_rapidity, to_common_frame, to_own_frames
from .groups cimport (
    Group, advance, count_gluons, read_momenta, read_species, set_frame, set_region, start_pace,
)
from .medium cimport Medium, region_of
from .occupation cimport Occupation
from .pairs cimport choose_emission, weigh_emission
from .partons cimport Parton, halted
from .routes cimport triple_route
from .strips cimport Strip, entry
from .triples cimport enter_with_shapes

import numpy as np

from .partons import PARTON

cdef enum:
    # The groups that each give one trial to a batch.
    TOGETHER = 32
    # The mean size of a group at most, its greatest size at first, and its greatest ever.
    MEAN_SIZE = 16
    GREATEST_SIZE = 64
    ROOM = 128
    STRIPS = ROOM // WIDTH
    RADIATION_LABELS = 65535

cdef enum Direction:
    EMISSION
    MERGING
    # In place of a direction.
    FINISHED

# A group works on a copy of its partons, since their number changes.
cdef struct Copy:
    Group group
    # Where the partons came from, and how many they were.
    Py_ssize_t source
    int source_size
    bint changed
    double rapidity  # of the frame in which they collide
    double volume  # fm^3, times the subdivision
    Parton partons[ROOM]
    Strip strips[STRIPS + 1]
    # The label of radiation that each new gluon gets at the end of the step; 0 for other partons.
    uint16_t new_labels[ROOM]

# The way through a bucket, with what the groups of the present cell share.
cdef struct Dealing:
    Walk walk
    Py_ssize_t groups_left
    double volume
    double rapidity

# The trials of one direction in a batch, and the group of each.
cdef struct Batch:
    Trial trials[TOGETHER]
    Copy* owners[TOGETHER]
    int count


cdef inline int _binomial(Py_ssize_t count, double chance, bitgen_t* generator) noexcept nogil:
    """Count the successes, by adding up their probabilities until a random number is reached."""
    cdef double probability = exp(count * log1p(-chance)), odds = chance / (1 - chance)
    cdef double left = uniform(generator) - probability
    cdef int found = 0
    while left > 0 and found < min(count, <Py_ssize_t>GREATEST_SIZE):
        probability *= odds * (count - found) / (found + 1)
        left -= probability
        found += 1
    return found


cdef inline Parton* _parent(Parton** chosen) noexcept nogil:
    """Return which of the first two is nearer in angle to the third: 1 - cos is s / 2 E E'."""
    cdef double from_first = invariant(chosen[0].p, chosen[2].p) / chosen[0].p[0]
    cdef double from_second = invariant(chosen[1].p, chosen[2].p) / chosen[1].p[0]
    return chosen[1] if from_second < from_first else chosen[0]


cdef inline void _boost_shapes(Group* group, Trial* trial) noexcept nogil:
    """The boost of 3->2 depends on which gluon merges, so it goes into the trial's own density."""
    cdef double as_partner[3]
    cdef int leg
    group.boost = 1
    for leg in range(3):
        as_partner[leg] = entry(&group.strips.partner_boost, group.chosen[leg] - group.partons)
    for leg in range(3):
        trial.shapes[shape_of(RADIATION, leg)] *= (
            entry(&group.strips.absorbed_boost, group.chosen[leg] - group.partons)
            * as_partner[(leg + 1) % 3] * as_partner[(leg + 2) % 3]
        )


cdef class Inelastic(Collisions):
    """`families` are those of 2->3 and of 3->2."""

    cdef Buckets cells
    cdef const double[::1] cell_volumes  # fm^3, by region
    cdef double time_step, emission_scale, merging_scale
    cdef int emission_family, merging_family
    # A rehearsal weighs trials and changes no momentum.
    cdef public bint rehearsal
    cdef Changes* changes  # by task

    def __init__(
        self, Buckets cells, cell_volumes, Rules rules, Medium medium, Occupation occupation, caps,
        families, double time_step,
    ):
        super().__init__(cells.partons, rules, medium, occupation, caps, cells.buckets)
        self.cells, self.cell_volumes, self.time_step = cells, cell_volumes, time_step
        self.emission_family, self.merging_family = families
        # P23 / dt = I23 / (4 E1 E2 l V), and P32 / dt = I32 / (8 E1 E2 E3 l^2 V^2).
        cdef double coupling = (4 * M_PI * rules.physics.alpha_s) ** 3
        self.emission_scale = coupling * rules.hbarc ** 2 * caps[self.emission_family]
        self.merging_scale = coupling * rules.hbarc ** 5 * caps[self.merging_family] / 8
        self.merging_scale *= rules.routes.absorption[self.merging_family]
        self.changes = <Changes*>calloc(self.tasks, sizeof(Changes))
        if self.changes == NULL:
            raise MemoryError

    def __dealloc__(self):
        if self.changes != NULL:
            for task in range(self.tasks):
                free(self.changes[task].born.items)
                free(self.changes[task].gone.items)
            free(self.changes)

    def born_and_gone(self):
        """Return the new partons, and the indices of those that were absorbed."""
        born = b"".join([contents(&self.changes[task].born) for task in range(self.tasks)])
        gone = b"".join([contents(&self.changes[task].gone) for task in range(self.tasks)])
        return np.frombuffer(born, PARTON), np.frombuffer(gone, np.intp)

    cdef void task(self, int number) noexcept nogil:
        # The stack of a thread may be too small for these.
        cdef Copy* space = <Copy*>malloc(TOGETHER * sizeof(Copy))
        if space == NULL:
            self.changes[number].born.out_of_memory = True
        else:
            self._collide(number, space)
        free(space)

    cdef void _collide(self, int number, Copy* space) noexcept nogil:
        cdef Dealing dealing = Dealing(walk_through(self.cells, number), 0, 0, 0)
        cdef Copy* copies[TOGETHER]
        cdef Batch batches[2]  # by direction
        cdef Batch* batch
        cdef int n, direction, count = TOGETHER
        for n in range(TOGETHER):
            copies[n] = space + n
            space[n].changed = False
            space[n].group.time_left = space[n].group.interval = 0
        while count > 0 and not halted(self):
            batches[<int>EMISSION].count = batches[<int>MERGING].count = 0
            n = 0
            while n < count:
                direction = self._next_trial(number, &dealing, copies[n], batches)
                if direction == FINISHED:
                    count -= 1
                    copies[n] = copies[count]
                else:
                    batch = batches + direction
                    batch.owners[batch.count] = copies[n]
                    batch.count += 1
                    n += 1
            self._resolve(number, batches + <int>EMISSION, EMISSION)
            self._resolve(number, batches + <int>MERGING, MERGING)

    cdef Direction _next_trial(
        self, int task, Dealing* dealing, Copy* copy, Batch* batches
    ) noexcept nogil:
        """Put the next candidate under the envelope at the end of the batch of its direction."""
        cdef bitgen_t* generator = generator_of(self, task)
        cdef Batch* emissions = batches + <int>EMISSION
        cdef Batch* mergings = batches + <int>MERGING
        cdef Group* group = &copy.group
        while True:
            if not advance(group, tally_of(self, task)):
                self._close(task, copy)
                if halted(self) or not self._open(dealing, copy, generator):
                    return FINISHED
            elif uniform(generator) < group.absorbing:
                if self._choose_merging(group, mergings.trials + mergings.count, generator):
                    return MERGING
            elif choose_emission(group, self.rules.routes, generator):
                enter_with_shapes(group, emissions.trials + emissions.count, 2, 0)
                return EMISSION

    cdef int _deal(self, Dealing* dealing, bitgen_t* generator) noexcept nogil:
        """Return the size of the group that starts at `walk.next`, or -1 at the bucket's end."""
        cdef Walk* walk = &dealing.walk
        cdef const Parton* first
        cdef Py_ssize_t in_cell
        if walk.next == walk.cell.end:
            if not next_cell(walk):
                return -1
            first, in_cell = self.partons.items + walk.next, walk.cell.end - walk.cell.start
            dealing.groups_left = 1 + (in_cell - 1) // MEAN_SIZE
            walk.region = region_of(self.medium, self.partons.items, walk.next, walk.region)
            dealing.volume = self.cell_volumes[walk.region]
            dealing.volume *= self.rules.subdivision / dealing.groups_left
            if self.partons.space.collide_in_cell_frame:
                dealing.rapidity = mean_rapidity(first, in_cell)
        if dealing.groups_left == 1:
            return min(walk.cell.end - walk.next, <Py_ssize_t>GREATEST_SIZE)
        dealing.groups_left -= 1
        return _binomial(walk.cell.end - walk.next, 1.0 / (dealing.groups_left + 1), generator)

    cdef bint _open(self, Dealing* dealing, Copy* copy, bitgen_t* generator) noexcept nogil:
        """Start on the next group of two or more, if there is one."""
        cdef Group* group = &copy.group
        cdef int size = 0
        while size < 2:
            size = self._deal(dealing, generator)
            if size < 0:
                return False
            copy.source = dealing.walk.next
            dealing.walk.next += size
        copy.source_size, copy.volume, copy.rapidity = size, dealing.volume, dealing.rapidity
        memcpy(copy.partons, self.partons.items + copy.source, size * sizeof(Parton))
        memset(copy.new_labels, 0, size * sizeof(uint16_t))
        if self.partons.space.collide_in_cell_frame:
            to_common_frame(copy.partons, size, copy.rapidity)
        group.partons, group.size = copy.partons, size
        group.strips = <Strip*>aligned(<lanes*>copy.strips)
        set_region(group, self, dealing.walk.region)
        set_frame(group)
        self._set_pace(copy)
        start_pace(group, self.time_step, uniform(generator))
        return True

    cdef void _close(self, int task, Copy* copy) noexcept nogil:
        """Put a group's partons back. Note those that do not fit, or the places left empty."""
        if not copy.changed:
            return
        copy.changed = False
        cdef int n, size = copy.group.size
        cdef Py_ssize_t place
        for n in range(size):
            if copy.new_labels[n]:
                copy.partons[n].radiation = copy.new_labels[n]
        if self.partons.space.collide_in_cell_frame:
            to_own_frames(copy.partons, size, copy.rapidity)
        memcpy(
            self.partons.items + copy.source, copy.partons,
            min(size, copy.source_size) * sizeof(Parton),
        )
        for n in range(copy.source_size, size):
            append(&self.changes[task].born, copy.partons + n, sizeof(Parton))
        for place in range(copy.source + size, copy.source + copy.source_size):
            append(&self.changes[task].gone, &place, sizeof(place))

    cdef void _set_pace(self, Copy* copy) noexcept nogil:
        cdef Group* group = &copy.group
        group.gluons = count_gluons(group, self.partons.traits)
        read_momenta(group)
        read_species(group, self.partons.traits)
        cdef double merging = weigh_absorption(group, self.rules.routes.gluon_colour, True)
        merging *= self.merging_scale / (group.screening_squared * copy.volume * copy.volume)
        cdef double bound = weigh_emission(group, self.rules.routes)
        cdef double pairs = group.size * (group.size - 1) / 2.0
        cdef double emission = self.emission_scale * bound * pairs / copy.volume
        group.interval = 1 / ((merging + emission) * group.region_pace)
        group.absorbing = merging / (merging + emission)

    cdef bint _choose_merging(self, Group* group, Trial* trial, bitgen_t* generator) noexcept nogil:
        # Three uniforms choose the partons, and the last decides whether they are kept.
        cdef double u[4]
        two_uniforms(generator, u)
        two_uniforms(generator, u + 2)
        if not u[3] < draw_absorption(group, u, True):
            return False
        group.route = triple_route(self.rules.routes, group.chosen, 2)
        enter_with_shapes(group, trial, 3, 0)
        _boost_shapes(group, trial)
        trial.allowed = absorption_of(group.route.slots[0])
        return True

    cdef void _resolve(self, int task, Batch* batch, Direction direction) noexcept nogil:
        """Weigh a batch, and carry out the trials that are accepted."""
        cdef Copy* copy
        cdef double weight
        cdef bint happened
        cdef int n
        self.try_out(task, batch.trials, batch.count, DRAW)
        if self.rules.bose:
            for n in range(batch.count):
                copy = batch.owners[n]
                self.enhance(task, copy.group.region, copy.group.route, batch.trials + n)
        self.try_out(task, batch.trials, batch.count, WEIGH)
        for n in range(batch.count):
            copy = batch.owners[n]
            weight = batch.trials[n].weight / (copy.group.boost * copy.group.region_pace)
            if not self.accept(task, copy.group.route, weight) or self.rehearsal:
                continue
            if direction == EMISSION:
                happened = self._emit(task, copy, batch.trials + n)
            else:
                happened = self._merge(task, copy, batch.trials + n)
            if happened:
                copy.changed = True
                self._set_pace(copy)

    cdef bint _emit(self, int task, Copy* copy, const Trial* trial) noexcept nogil:
        cdef bitgen_t* generator = generator_of(self, task)
        cdef Group* group = &copy.group
        cdef Parton** chosen = group.chosen
        cdef Parton* gluon = group.partons + group.size
        cdef int axis
        if group.size == ROOM:
            tally_of(self, task).lost[self.emission_family] += 1
            return False
        # The gluon is born between its parents, and is no copy of either.
        cdef double share = uniform(generator)
        memset(gluon, 0, sizeof(Parton))
        for axis in range(3):
            gluon.x[axis] = chosen[0].x[axis] + share * (chosen[1].x[axis] - chosen[0].x[axis])
        if self.partons.space.even_in_eta:
            gluon.x[2] = chosen[0].x[2]
        chosen[2] = gluon
        if not self.scatter(task, trial, group.route, chosen):
            return False
        cdef uint16_t label = 1 + <int>(RADIATION_LABELS * uniform(generator))
        _parent(chosen).radiation = label
        copy.new_labels[group.size] = label
        if self.rules.gluons_leave_at_once:
            gluon.radiation = label
        group.size += 1
        return True

    cdef bint _merge(self, int task, Copy* copy, const Trial* trial) noexcept nogil:
        cdef Group* group = &copy.group
        cdef int leg, place
        if not self.scatter(task, trial, group.route, group.chosen):
            return False
        # The last parton takes the place of the one that has gone.
        group.size -= 1
        for leg in range(3):
            if group.chosen[leg].species == ABSORBED:
                place = group.chosen[leg] - copy.partons
                copy.partons[place] = copy.partons[group.size]
                copy.new_labels[place] = copy.new_labels[group.size]
                break
        return True
