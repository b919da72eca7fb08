"""One time step of 2->3 and 3->2 collisions, after the cells have been sorted and shuffled.

Each parton of a cell joins one of K groups at random, and each group is a cell of volume V / K.
Both directions run in one sequence there, so that even the softest gluons keep detailed balance.
From the next step on, a gluon does not meet its parent, with which it would share cell after cell.
"""

from libc.math cimport M_PI, log, log1p, sqrt
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy
from numpy.random cimport bitgen_t

from quarkamp._envelopes cimport RADIATION, emission_shape, invariant
from quarkamp._trials cimport Trial, envelope, two_uniforms, uniform

from .absorption cimport Absorber, draw_absorption, set_frame, weigh_absorption
from .cells cimport Buckets, cell_end
from .collisions cimport ABSORBED, Collisions, Rules, Tally, generator_of
from .frames cimport mean_rapidity, to_common_frame, to_own_frames
from .groups cimport Group, count_gluons, draw_two
from .medium cimport Medium, region_at
from .occupation cimport Occupation
from .partons cimport RADIATED, Parton
from .routes cimport enter

import numpy as np

from .partons import PARTON

cdef enum:
    TOGETHER = 32
    # The mean size of a group at most, and the room that it has to grow.
    MEAN_SIZE = 16
    ROOM = 128
    # Beyond any cell's number. In a new gluon's `cell`, it is added to the mark that it will get.
    NEW = 1 << 30

# A group works on a copy of its partons.
cdef struct Copy:
    Group group
    Parton* source
    int given
    bint changed
    double rapidity
    double volume  # fm^3, times the subdivision
    Parton partons[ROOM]
    Absorber absorbers[ROOM]

cdef struct Walk:
    Py_ssize_t next
    Py_ssize_t cell_end
    Py_ssize_t end
    Py_ssize_t groups_left
    double volume
    double rapidity

# New partons, and in their place ABSORBED ones whose x[0] is the index of a vacancy.
cdef struct Changes:
    Parton* items
    Py_ssize_t count
    Py_ssize_t room
    bint failed


cdef inline void _note(Changes* changes, const Parton* parton) noexcept nogil:
    cdef Parton* larger
    if changes.count == changes.room:
        larger = <Parton*>realloc(changes.items, (2 * changes.room + 256) * sizeof(Parton))
        if larger == NULL:
            changes.failed = True
            return
        changes.items, changes.room = larger, 2 * changes.room + 256
    changes.items[changes.count] = parton[0]
    changes.count += 1


cdef inline int _binomial(Py_ssize_t count, double chance, bitgen_t* generator) noexcept nogil:
    """Count the successes, by skipping from each to the next."""
    cdef double passed = 0, scale = 1 / log1p(-chance)
    cdef int found = -1
    while passed <= count and found < ROOM // 2:
        passed += 1 + <Py_ssize_t>(scale * log(1 - uniform(generator)))
        found += 1
    return found


cdef inline void _relate(Parton** partons, bint keep, bitgen_t* generator) noexcept nogil:
    """The third is new, and its parent is the nearer in angle. `keep` the mark that this has."""
    cdef Parton* parent = partons[
        invariant(partons[1].p, partons[2].p) * partons[0].p[0]
        < invariant(partons[0].p, partons[2].p) * partons[1].p[0]
    ]
    if not (keep and parent.mark):
        parent.mark = RADIATED + <int>(RADIATED * uniform(generator))
    partons[2].mark, partons[2].cell = 0, NEW + parent.mark


cdef class Inelastic(Collisions):
    """`families` are those of 2->3 and of 3->2."""

    cdef Buckets cells
    cdef const double[::1] cell_volumes  # fm^3, by region
    cdef double time_step, emission_scale, absorption_scale
    cdef int emitting, absorbing
    cdef public bint rehearsal
    cdef Changes* changes

    def __init__(
        self, Buckets cells, cell_volumes, Rules rules, Medium medium, Occupation occupation, caps,
        families, double time_step,
    ):
        super().__init__(cells.partons, rules, medium, occupation, caps, cells.buckets)
        self.cells, self.cell_volumes, self.time_step = cells, cell_volumes, time_step
        self.emitting, self.absorbing = families
        cdef double coupling = (4 * M_PI * rules.physics.alpha_s) ** 3
        self.emission_scale = coupling * rules.hbarc ** 2 * caps[self.emitting]
        self.absorption_scale = coupling * rules.hbarc ** 5 * caps[self.absorbing] / 8
        self.changes = <Changes*>calloc(self.tasks, sizeof(Changes))
        if self.changes == NULL:
            raise MemoryError

    def __dealloc__(self):
        for n in range(self.tasks if self.changes != NULL else 0):
            free(self.changes[n].items)
        free(self.changes)

    def born_and_gone(self):
        """Return the new partons, and the indices of those that were absorbed."""
        found = np.empty(sum([self.changes[n].count for n in range(self.tasks)]), PARTON)
        cdef Parton* next_free = <Parton*><size_t>found.ctypes.data
        for n in range(self.tasks):
            if self.changes[n].failed:
                raise MemoryError
            memcpy(next_free, self.changes[n].items, self.changes[n].count * sizeof(Parton))
            next_free += self.changes[n].count
        gone = found["species"] == ABSORBED
        return found[~gone], found["x"][gone, 0].astype(np.intp)

    cdef void task(self, int number) noexcept nogil:
        cdef bitgen_t* generator = generator_of(self, number)
        cdef Py_ssize_t start = self.cells.bucket_starts[number]
        cdef Walk walk = Walk(start, start, self.cells.bucket_starts[number + 1], 0, 0, 0)
        cdef Copy space[TOGETHER]
        cdef Copy* copies[TOGETHER]
        # By direction: 0 emits and 1 absorbs.
        cdef Trial trials[2][TOGETHER]
        cdef Copy* owners[2][TOGETHER]
        cdef int counts[2]
        cdef int n, way, count = TOGETHER
        for n in range(TOGETHER):
            copies[n] = space + n
            space[n].changed, space[n].group.time_left, space[n].group.interval = False, 0, 0
        while count > 0:
            n = counts[0] = counts[1] = 0
            while n < count:
                way = self._next_trial(
                    number, &walk, copies[n], trials[0] + counts[0], trials[1] + counts[1]
                )
                if way < 0:
                    count -= 1
                    copies[n] = copies[count]
                    continue
                owners[way][counts[way]] = copies[n]
                counts[way] += 1
                n += 1
            for way in range(2):
                self.weigh(number, trials[way], counts[way])
                for n in range(counts[way]):
                    if (
                        self.accept(number, owners[way][n].group.route, trials[way][n].weight)
                        and not self.rehearsal
                    ):
                        self._collide(number, owners[way][n], trials[way] + n, way, generator)

    cdef int _next_trial(
        self, int task, Walk* walk, Copy* copy, Trial* emission, Trial* absorption
    ) noexcept nogil:
        """Return the direction of the next candidate under the envelope, or -1 if none is left."""
        cdef bitgen_t* generator = generator_of(self, task)
        cdef Group* group = &copy.group
        while True:
            group.time_left -= group.interval
            if not group.time_left > 0:
                self._close(task, copy)
                if not self._open(walk, copy, generator):
                    return -1
            elif uniform(generator) < group.absorbing:
                if self._choose_triple(copy, absorption, generator):
                    return 1
            elif self._choose_pair(group, emission, generator):
                return 0

    cdef bint _open(self, Walk* walk, Copy* copy, bitgen_t* generator) noexcept nogil:
        cdef Parton* items = self.partons.items
        cdef Group* group = &copy.group
        cdef int size = 0, region = 0
        while size < 2:
            walk.next += size
            if walk.next == walk.end:
                return False
            region = region_at(self.medium, items[walk.next].x)
            if walk.next == walk.cell_end:
                walk.cell_end = cell_end(items, walk.next, walk.end)
                walk.groups_left = 1 + (walk.cell_end - walk.next - 1) // MEAN_SIZE
                walk.volume = self.rules.subdivision * self.cell_volumes[region] / walk.groups_left
                if self.partons.space.comoving:
                    walk.rapidity = mean_rapidity(items + walk.next, walk.cell_end - walk.next)
            size = min(walk.cell_end - walk.next, ROOM // 2)
            if walk.groups_left > 1:
                size = _binomial(walk.cell_end - walk.next, 1.0 / walk.groups_left, generator)
                walk.groups_left -= 1
        copy.source, copy.given = items + walk.next, size
        copy.volume, copy.rapidity = walk.volume, walk.rapidity
        walk.next += size
        memcpy(copy.partons, copy.source, size * sizeof(Parton))
        if self.partons.space.comoving:
            to_common_frame(copy.partons, size, copy.rapidity)
        group.partons, group.size = copy.partons, size
        group.screening_squared = self.medium.screening_masses[region] ** 2
        set_frame(group)
        self._set_pace(copy)
        # The pace starts at a random phase; `_next_trial` takes one interval off first.
        group.time_left = self.time_step + uniform(generator) * group.interval
        return True

    cdef void _close(self, int task, Copy* copy) noexcept nogil:
        cdef int n, size = copy.group.size
        if not copy.changed:
            return
        copy.changed = False
        for n in range(size):
            if copy.partons[n].cell >= NEW:
                copy.partons[n].mark = copy.partons[n].cell - NEW
        if self.partons.space.comoving:
            to_own_frames(copy.partons, size, copy.rapidity)
        memcpy(copy.source, copy.partons, min(size, copy.given) * sizeof(Parton))
        for n in range(min(size, copy.given), max(size, copy.given)):
            if n >= size:
                copy.partons[n].species = ABSORBED
                copy.partons[n].x[0] = copy.source + n - self.partons.items
            _note(self.changes + task, copy.partons + n)

    cdef void _set_pace(self, Copy* copy) noexcept nogil:
        """A pair's envelope over 4 E1 E2 is below (s / m_D^2)^(1/4) / m_D^2."""
        cdef Group* group = &copy.group
        cdef double absorbing = weigh_absorption(
            group, copy.absorbers, self.partons.traits, self.rules.routes.gluon_colour, True
        )
        cdef double hardest = 0
        cdef int n
        for n in range(group.size):
            hardest = max(hardest, copy.absorbers[n].energy)
        group.bound = sqrt(hardest) / group.screening_squared * self.rules.routes.emission[
            min(count_gluons(group, self.partons.traits), 2)
        ]
        absorbing *= self.absorption_scale * self.rules.routes.absorption[self.absorbing] / (
            group.screening_squared * copy.volume * copy.volume
        )
        group.interval = 1 / (
            absorbing
            + self.emission_scale * group.bound * group.size * (group.size - 1) / (2 * copy.volume)
        )
        group.absorbing = absorbing * group.interval

    cdef bint _choose_pair(self, Group* group, Trial* trial, bitgen_t* generator) noexcept nogil:
        cdef double threshold = draw_two(group, generator) * group.bound
        cdef Parton** chosen = group.chosen
        group.route = self.rules.routes.table[0][1][chosen[0].species][chosen[1].species]
        if not threshold < group.route.peak * emission_shape(
            invariant(chosen[0].p, chosen[1].p) / group.screening_squared
        ):
            return False
        self._enter(group, trial, 2)
        return True

    cdef bint _choose_triple(self, Copy* copy, Trial* trial, bitgen_t* generator) noexcept nogil:
        cdef Group* group = &copy.group
        cdef Parton** chosen = group.chosen
        cdef double u[4]
        two_uniforms(generator, u)
        two_uniforms(generator, u + 2)
        if not u[3] < draw_absorption(group, copy.absorbers, u, True):
            return False
        group.route = &self.rules.routes.table[1][0][chosen[0].species][chosen[1].species][
            chosen[2].species
        ]
        self._enter(group, trial, 3)
        trial.allowed = 1 << (3 * <int>RADIATION + group.route.slots[0])
        return True

    cdef void _enter(self, Group* group, Trial* trial, int legs) noexcept nogil:
        enter(trial, group.route, group.chosen, legs)
        trial.screening_squared = group.screening_squared
        envelope(trial, 0)

    cdef void _collide(
        self, int task, Copy* copy, const Trial* trial, bint absorbs, bitgen_t* generator
    ) noexcept nogil:
        cdef Group* group = &copy.group
        cdef Parton** chosen = group.chosen
        cdef double share
        cdef int n
        if not absorbs:
            if group.size == ROOM:
                (<Tally*>&self.tallies[task, 0]).lost[self.emitting] += 1
                return
            # The gluon is born between its parents.
            chosen[2], share = group.partons + group.size, uniform(generator)
            chosen[2][0] = chosen[0][0]
            for n in range(3):
                chosen[2].x[n] += share * (chosen[1].x[n] - chosen[0].x[n])
                chosen[2].p[n + 1] = 0
        if not self.scatter(task, trial, group.route, chosen):
            return
        if not absorbs:
            _relate(chosen, self.partons.space.comoving, generator)
        group.size += -1 if absorbs else 1
        for n in range(3):
            if absorbs and chosen[n].species == ABSORBED:
                chosen[n][0] = group.partons[group.size]
                break
        copy.changed = True
        self._set_pace(copy)
