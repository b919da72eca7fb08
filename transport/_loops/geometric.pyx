"""Final states for the encounters of the geometric criterion: trials until one is accepted."""

from libc.stdint cimport UINT16_MAX

from quarkamp._random cimport uniform
from quarkamp._trials cimport BATCH, choose_lines

from .collisions cimport Candidate, Step, Task
from .encounters cimport Encounter, Encounters
from .partons cimport Parton, Phase, Span, chunk_of, halted
from .routes cimport enter, route_of

cdef enum:
    # Only partons with no phase space to speak of get this far. They pass unscattered.
    MOST_TRIALS = 10000

# An encounter that is being tried.
cdef struct Slot:
    Encounter* encounter
    int trials
    Candidate candidate


cdef class Geometric(Phase):
    cdef Encounters search

    def __init__(self, Encounters search):
        self.search, self.tasks = search, search.cells.buckets

    cdef void task(self, int number) noexcept nogil:
        _resolve(self, number, self.search.found, self.search.pairs, 2)
        _resolve(self, number, self.search.found + self.search.pairs, self.search.triples, 3)


cdef void _resolve(
    Geometric phase, int number, Encounter* found, Py_ssize_t total, int legs
) noexcept nogil:
    cdef Span waiting = chunk_of(total, number, phase.tasks)
    cdef Task* task = phase.search.step.tasks + number
    cdef Slot slots[BATCH]
    cdef Candidate* candidates[BATCH]
    cdef int n, kept, count = 0
    while (count > 0 or waiting.start < waiting.end) and not halted(phase):
        while count < BATCH and waiting.start < waiting.end:
            slots[count].encounter, slots[count].trials = found + waiting.start, 0
            count += 1
            waiting.start += 1
        for n in range(count):
            candidates[n] = _enter(phase.search.step, task, slots + n, legs)
        phase.search.step.weigh(task, candidates, count)
        kept = 0
        for n in range(count):
            if phase.search.step.accept(task, candidates[n]):
                _collide(phase.search.step, task, slots + n, legs)
            elif slots[n].trials + 1 < MOST_TRIALS:
                slots[kept].encounter, slots[kept].trials = slots[n].encounter, slots[n].trials + 1
                kept += 1
        count = kept


cdef Candidate* _enter(Step step, Task* task, Slot* slot, int legs) noexcept nogil:
    cdef Candidate* candidate = &slot.candidate
    candidate.chosen, candidate.importance = slot.encounter.partons, slot.encounter.mean_weight
    candidate.route = route_of(step.routes, candidate.chosen, legs, legs)
    candidate.trial.screening_squared, candidate.trial.bath = slot.encounter.screening_squared, NULL
    enter(&candidate.trial, candidate.route, candidate.chosen)
    if legs == 3:
        choose_lines(&candidate.trial, task.generator)
    return candidate


cdef inline void _fly(Parton** partons, int legs, double time) noexcept nogil:
    cdef int leg, axis
    for leg in range(legs):
        for axis in range(3):
            partons[leg].x[axis] += time / partons[leg].p[0] * partons[leg].p[axis + 1]


cdef void _collide(Step step, Task* task, Slot* slot, int legs) noexcept nogil:
    """Scatter at the encounter's time, and trace the new paths back to the step's middle."""
    cdef int leg, label = 1 + <int>(UINT16_MAX * uniform(task.generator))
    _fly(slot.candidate.chosen, legs, slot.encounter.time)
    if step.scatter(task, &slot.candidate):
        for leg in range(legs):
            slot.candidate.chosen[leg].encounter = label
    _fly(slot.candidate.chosen, legs, -slot.encounter.time)
