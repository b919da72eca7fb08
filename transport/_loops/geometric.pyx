"""Final states for the encounters of the geometric criterion: trials until one is accepted."""

from libc.stdint cimport UINT16_MAX

from quarkamp._random cimport uniform
from quarkamp._trials cimport BATCH, WHOLE, Trial, choose_lines

from .collisions cimport Collisions, generator_of
from .encounters cimport Encounter, Encounters
from .occupation cimport Occupation
from .partons cimport Parton, Span, chunk_of, halted
from .routes cimport Route, enter, pair_route, triple_route

cdef enum:
    # Only partons with no phase space to speak of get this far. They pass unscattered.
    MOST_TRIALS = 10000

# An encounter that is being tried.
cdef struct Slot:
    Encounter* encounter
    Parton* chosen[3]
    const Route* route
    int trials


cdef inline void _fly(Slot* slot, int legs, double time) noexcept nogil:
    cdef Parton* parton
    cdef int leg, axis
    for leg in range(legs):
        parton = slot.chosen[leg]
        for axis in range(3):
            parton.x[axis] += time / parton.p[0] * parton.p[axis + 1]


cdef class Geometric(Collisions):
    cdef Encounters search

    def __init__(self, Encounters search, Occupation occupation, caps):
        super().__init__(
            search.cells.partons, search.rules, search.medium, occupation, caps,
            search.cells.buckets,
        )
        self.search = search

    cdef void task(self, int number) noexcept nogil:
        self._resolve(number, self.search.found, self.search.pairs, 2)
        self._resolve(number, self.search.found + self.search.pairs, self.search.triples, 3)

    cdef void _resolve(
        self, int task, Encounter* found, Py_ssize_t total, int legs
    ) noexcept nogil:
        cdef Span waiting = chunk_of(total, task, self.tasks)
        cdef Slot slots[BATCH]
        cdef Trial trials[BATCH]
        cdef Slot* slot
        cdef int n, kept, count = 0
        while (count > 0 or waiting.start < waiting.end) and not halted(self):
            while count < BATCH and waiting.start < waiting.end:
                slots[count].encounter, slots[count].trials = found + waiting.start, 0
                count += 1
                waiting.start += 1
            for n in range(count):
                self._enter(task, slots + n, trials + n, legs)
            self.try_out(task, trials, count, WHOLE)
            kept = 0
            for n in range(count):
                slot = slots + n
                slot.trials += 1
                if self.accept(task, slot.route, trials[n].weight / slot.encounter.mean_weight):
                    self._collide(task, slot, trials + n, legs)
                elif slot.trials < MOST_TRIALS:
                    slots[kept] = slot[0]
                    kept += 1
            count = kept

    cdef void _enter(self, int task, Slot* slot, Trial* trial, int legs) noexcept nogil:
        cdef Parton** chosen = slot.chosen
        cdef int leg
        for leg in range(legs):
            chosen[leg] = slot.encounter.partons[leg]
        if legs == 2:
            slot.route = pair_route(self.rules.routes, chosen, 2)
        else:
            slot.route = triple_route(self.rules.routes, chosen, 3)
        enter(trial, slot.route, chosen, legs)
        trial.screening_squared, trial.bath = slot.encounter.screening_squared, NULL
        if legs == 3:
            choose_lines(trial, generator_of(self, task))

    cdef void _collide(self, int task, Slot* slot, const Trial* trial, int legs) noexcept nogil:
        """Scatter at the encounter's time, and trace the new paths back to the step's middle."""
        cdef int leg, label = 1 + <int>(UINT16_MAX * uniform(generator_of(self, task)))
        _fly(slot, legs, slot.encounter.time)
        if self.scatter(task, trial, slot.route, slot.chosen):
            for leg in range(legs):
                slot.chosen[leg].encounter = label
        _fly(slot, legs, -slot.encounter.time)
