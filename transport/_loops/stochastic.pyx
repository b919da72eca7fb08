"""The stochastic method of Xu and Greiner: one driver for all collision terms.

Candidates are generated in each sub-cell at a majorant rate, which is never below the true rate.
Each is thinned to an envelope, given a trial final state, and accepted by that trial's weight.

A batch holds one trial from each of many sub-cells. So every sub-cell sees its own collisions one
after another, with current momenta, while the amplitudes are still evaluated in vectors.
"""

from libc.stdlib cimport calloc, free, malloc

from quarkamp._random cimport uniform
from quarkamp._trials cimport BATCH

from .cells cimport Buckets, walk_through
from .collisions cimport Step, SubCell, Task, Term
from .partons cimport Phase, halted
from .subcells cimport (
    Changes, Partition, Slot, close_subcell, contents, lay_out, memory_for, open_subcell,
    shuffle_crowded_cells,
)

import numpy as np

from .partons import PARTON

cdef enum:
    MOST_TERMS = 4
    # No sub-cell draws more in one step, for each of its partons. Ordinary ones draw about 10.
    MOST_CANDIDATES = 4000


cdef void _collide(Stochastic driver, Term term, Task* task, Partition* partition) noexcept nogil:
    """Do all collisions of one term in one bucket of cells."""
    cdef Slot* slots[BATCH]
    cdef SubCell* cells[BATCH]
    cdef Slot* slot
    cdef int n, count = term.batch
    lay_out(slots, partition.memory, term)
    while count > 0 and not halted(driver):
        count = _draw_in_each(driver, term, task, partition, slots, count)
        for n in range(count):
            cells[n] = &slots[n].cell
        term.weigh(task, cells, count)
        for n in range(count):
            slot = slots[n]
            if driver.step.accept(task, &slot.cell.candidate) and not driver.warm_up:
                if term.collide(task, &slot.cell):
                    slot.changed = True
                    slot.interval = 1 / (slot.importance * term.majorant(&slot.cell))


cdef inline int _draw_in_each(
    Stochastic driver, Term term, Task* task, Partition* partition, Slot** slots, int count
) noexcept nogil:
    """Go round the slots until each has a candidate under its envelope. Return how many remain."""
    cdef Slot* waiting[BATCH]
    cdef Slot* slot
    cdef int n, still_waiting, in_round = count
    for n in range(count):
        waiting[n] = slots[n]
    while in_round > 0:
        still_waiting = 0
        for n in range(in_round):
            slot = waiting[n]
            if _next_candidate(driver, term, task, partition, slot):
                slot.cell.candidate.importance = slot.importance
                # The outcome is random. Counting it, with no branch, spares a misprediction.
                waiting[still_waiting] = slot
                still_waiting += not term.draw(&slot.cell, task.generator)
        in_round = still_waiting
    n = 0
    while n < count:
        if slots[n].cell.size == 0:
            count -= 1
            slots[n] = slots[count]
        else:
            n += 1
    return count


cdef inline bint _next_candidate(
    Stochastic driver, Term term, Task* task, Partition* partition, Slot* slot
) noexcept nogil:
    """Advance to the next one, in a new sub-cell if this one's time is up. False: none is left."""
    while True:
        slot.time_left -= slot.interval
        # An infinite interval, as from parallel quarks, gives NaN and ends the step too.
        if slot.time_left > 0 and slot.candidates_left > 0:
            slot.candidates_left -= 1
            task.tally.candidates += 1
            return True
        if slot.time_left > 0:
            task.tally.time_cut += slot.cell.size * slot.time_left
        close_subcell(slot, partition, term)
        if halted(driver) or not open_subcell(slot, partition, term, task.generator):
            return False
        slot.interval = 1 / (slot.importance * term.majorant(&slot.cell))
        # The evenly spaced candidates start at a random phase.
        slot.time_left = driver.step.duration + uniform(task.generator) * slot.interval
        slot.candidates_left = <long>MOST_CANDIDATES * slot.cell.size


cdef class Stochastic(Phase):
    """The terms act in their order, and only the last may change the number of partons.

    The cells may be of any kind: all that counts is the volume of one in each region, in fm^3. A
    warm-up weighs its trials, and carries none of them out.
    """

    cdef Step step
    cdef Buckets cells
    cdef const double[::1] cell_volumes
    cdef bint warm_up
    cdef tuple terms
    cdef void* term_pointers[MOST_TERMS]
    cdef int term_count, least_subcell
    cdef size_t memory
    cdef Changes* changes  # by task

    def __init__(self, Step step, Buckets cells, cell_volumes, terms, bint warm_up=False):
        if len(step.generators) < cells.buckets or len(terms) > MOST_TERMS:
            raise ValueError("each task needs its own generator, and each term its own pointer")
        self.step, self.cells, self.cell_volumes, self.warm_up = step, cells, cell_volumes, warm_up
        self.terms, self.term_count, self.tasks = tuple(terms), len(terms), cells.buckets
        cdef Term term
        for n, term in enumerate(self.terms):
            self.term_pointers[n] = <void*>term
            self.memory = max(self.memory, memory_for(term))
            self.least_subcell = min(self.least_subcell or term.most_partons, term.most_partons)
        self.changes = <Changes*>calloc(self.tasks, sizeof(Changes))
        if self.changes == NULL:
            raise MemoryError

    def __dealloc__(self):
        for task in range(self.tasks if self.changes else 0):
            free(self.changes[task].born.items)
            free(self.changes[task].gone.items)
        free(self.changes)

    cdef void task(self, int number) noexcept nogil:
        cdef Task* task = self.step.tasks + number
        cdef Partition partition
        cdef int n
        self.cells.order(number)
        partition.walk = walk_through(self.cells, number)
        shuffle_crowded_cells(
            self.step.partons.items, partition.walk, self.least_subcell, task.generator
        )
        partition.cell_volumes, partition.changes = &self.cell_volumes[0], self.changes + number
        # The stack of a thread may be too small for this.
        partition.memory = <char*>malloc(self.memory)
        partition.changes.out_of_memory = partition.memory == NULL
        for n in range(self.term_count if partition.memory else 0):
            partition.walk = walk_through(self.cells, number)
            _collide(self, <Term>self.term_pointers[n], task, &partition)
        free(partition.memory)

    def born_and_gone(self):
        """Return the new partons, and the indices of those that were absorbed."""
        if any([self.changes[task].out_of_memory for task in range(self.tasks)]):
            raise MemoryError
        born = b"".join([contents(&self.changes[task].born) for task in range(self.tasks)])
        gone = b"".join([contents(&self.changes[task].gone) for task in range(self.tasks)])
        return np.frombuffer(born, PARTON), np.frombuffer(gone, np.intp)
