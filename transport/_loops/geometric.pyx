"""Final states for the encounters of the geometric criterion: trials until one is accepted."""

from quarkamp._trials cimport BATCH, Trial, choose_lines, uniform
from .collisions cimport Collisions, generator_of
from .encounters cimport Encounter, Encounters
from .occupation cimport Occupation
from .partons cimport Parton
from .routes cimport Route, enter

cdef enum:
    # Only partons with no phase space to speak of get this far. They pass unscattered.
    MOST_TRIALS = 10000

cdef struct Slot:
    Encounter* encounter
    Parton* chosen[3]
    const Route* route
    int trials


cdef inline void _fly(Slot* slot, int legs, double time) noexcept nogil:
    cdef int leg, axis
    cdef Parton* parton
    for leg in range(legs):
        parton = slot.chosen[leg]
        for axis in range(3):
            parton.x[axis] += time * parton.p[axis + 1] / parton.p[0]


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
        cdef Py_ssize_t waiting = total * task // self.tasks
        cdef Py_ssize_t end = total * (task + 1) // self.tasks
        cdef Slot slots[BATCH]
        cdef Trial trials[BATCH]
        cdef Slot* slot
        cdef int n, kept, count = 0
        while count > 0 or waiting < end:
            while count < BATCH and waiting < end:
                slots[count].encounter, slots[count].trials = found + waiting, 0
                count += 1
                waiting += 1
            for n in range(count):
                self._enter(task, slots + n, trials + n, legs)
            self.weigh(task, trials, count)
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
        slot.route = self.rules.routes.table[legs - 2][legs - 2][chosen[0].species][
            chosen[1].species
        ] + (chosen[2].species if legs == 3 else 0)
        enter(trial, slot.route, chosen, legs)
        trial.screening_squared = slot.encounter.screening_squared
        if legs == 3:
            choose_lines(trial, generator_of(self, task))

    cdef void _collide(self, int task, Slot* slot, const Trial* trial, int legs) noexcept nogil:
        """Scatter at the encounter's time, and trace the new paths back to the step's middle."""
        cdef int leg, mark = 1 + <int>(65535 * uniform(generator_of(self, task)))
        _fly(slot, legs, slot.encounter.time)
        if self.scatter(task, trial, slot.route, slot.chosen):
            for leg in range(legs):
                slot.chosen[leg].mark = mark
        _fly(slot, legs, -slot.encounter.time)
