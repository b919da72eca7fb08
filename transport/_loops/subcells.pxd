# The random partition of cells into sub-cells, which bounds the work of choosing a candidate.
#
# Where a term keeps the number of partons, the sub-cells are equal, and each stands for its share
# of the cell's pairs and triples. Where it does not, each parton joins one of K sub-cells at
# random, and each of those is a cell of volume V / K. That keeps detailed balance within a step.

from libc.math cimport exp, log1p
from libc.stdint cimport uint32_t
from libc.stdlib cimport realloc
from libc.string cimport memcpy

from quarkamp._random cimport bitgen_t, uniform

from .cells cimport Walk, next_cell
from .collisions cimport SubCell, Term
from .flight cimport mean_rapidity, to_common_frame, to_own_frames
from .medium cimport region_of
from .partons cimport Parton

cdef enum:
    # No term's sub-cells are larger, and none that may grow starts above the second number.
    MOST_PARTONS = 256
    MOST_AT_FIRST = 64
    CACHE_LINE = 64

# A list that grows.
cdef struct Growing:
    char* items
    size_t bytes
    size_t room

# The partons that one task has made and removed, kept until all tasks are done.
cdef struct Changes:
    Growing born  # of Parton
    Growing gone  # of Py_ssize_t, each the place of a vacancy
    bint out_of_memory

# One task's way through its cells.
cdef struct Partition:
    Walk walk
    const double* cell_volumes  # fm^3, by region
    Changes* changes
    char* memory  # for the slots
    # Of the present cell: its sub-cells, how many are still to come, and its mean eta.
    int subcells
    int subcells_left
    double rapidity

# A place in the driver's batch, with the sub-cell that has it now.
cdef struct Slot:
    SubCell cell
    double importance  # of its region
    double interval  # fm/c between candidates
    double time_left  # fm/c from the next candidate to the end of the step
    long candidates_left
    bint changed
    # It works on a copy if the number or the frame of its partons changes.
    Parton* source
    int source_size
    double rapidity
    Parton copy[MOST_PARTONS]


cdef inline size_t _in_lines(size_t size) noexcept nogil:
    return (size + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE


cdef inline size_t _slot_bytes(Term term) noexcept nogil:
    """An odd number of cache lines keeps the slots from competing for the same few."""
    return (_in_lines(term.table_bytes) + _in_lines(sizeof(Slot))) | <size_t>CACHE_LINE


cdef inline size_t memory_for(Term term) noexcept nogil:
    return term.batch * _slot_bytes(term) + CACHE_LINE


cdef inline void lay_out(Slot** slots, char* memory, Term term) noexcept nogil:
    """Give each slot its memory, with the term's tables before it, and leave it empty."""
    cdef char* tables
    cdef int n
    for n in range(term.batch):
        tables = <char*>_in_lines(<size_t>memory) + n * _slot_bytes(term)
        slots[n] = <Slot*>(tables + _in_lines(term.table_bytes))
        slots[n].cell.tables, slots[n].changed = tables, False
        slots[n].time_left = slots[n].interval = 0


cdef inline void shuffle_crowded_cells(
    Parton* partons, Walk walk, int crowded, bitgen_t* generator
) noexcept nogil:
    """Any run of partons in such a cell is then a random part of it."""
    cdef Py_ssize_t n, other
    while next_cell(&walk):
        if walk.cell.end - walk.cell.start > crowded > 0:
            for n in range(walk.cell.start + 1, walk.cell.end):
                other = <Py_ssize_t>(uniform(generator) * (n - walk.cell.start + 1))
                other += walk.cell.start
                partons[n], partons[other] = partons[other], partons[n]


cdef inline int _binomial(int count, double chance, bitgen_t* generator) noexcept nogil:
    """Count the successes, by adding up their probabilities until a random number is reached."""
    cdef double probability = exp(count * log1p(-chance)), odds = chance / (1 - chance)
    cdef double left = uniform(generator) - probability
    cdef int found = 0
    while left > 0 and found < min(count, MOST_AT_FIRST):
        probability *= odds * (count - found) / (found + 1)
        left -= probability
        found += 1
    return found


cdef inline bint _changes_frame(Term term) noexcept nogil:
    return term.step.partons.space.collide_in_cell_frame and not term.own_frames


cdef inline bint _enter_cell(Partition* partition, Term term) noexcept nogil:
    """Go on to the next cell that has enough partons. False: there is none."""
    cdef Walk* walk = &partition.walk
    cdef uint32_t in_cell = 0
    while in_cell < <uint32_t>term.least_partons:
        if not next_cell(walk):
            return False
        in_cell = walk.cell.end - walk.cell.start
    partition.subcells = partition.subcells_left = 1 + (in_cell - 1) // <uint32_t>term.most_partons
    if _changes_frame(term):
        partition.rapidity = mean_rapidity(term.step.partons.items + walk.next, in_cell)
    return True


cdef inline int _next_size(Partition* partition, Term term, bitgen_t* generator) noexcept nogil:
    cdef int left = partition.walk.cell.end - partition.walk.next, parts = partition.subcells_left
    partition.subcells_left = max(parts - 1, 1)
    if not term.changes_number:
        return left // parts
    return _binomial(left, 1.0 / parts, generator) if parts > 1 else min(left, MOST_AT_FIRST)


cdef inline void _set_volume(SubCell* cell, const Partition* partition, Term term) noexcept nogil:
    cdef double in_cell = partition.walk.cell.end - partition.walk.cell.start
    cdef double volume = term.step.rules.subdivision * partition.cell_volumes[partition.walk.region]
    cell.per_pair = (partition.subcells if term.changes_number else 1) / volume
    cell.per_triple = cell.per_pair * cell.per_pair
    if partition.subcells > 1 and not term.changes_number:
        cell.per_pair *= (in_cell - 1) / (cell.size - 1)
        cell.per_triple *= (in_cell - 1) * (in_cell - 2) / ((cell.size - 1) * (cell.size - 2))


cdef inline void _set_region(Slot* slot, int region, Term term) noexcept nogil:
    cdef SubCell* cell = &slot.cell
    cell.candidate.region, cell.screening_squared = region, term.step.peak_width(region)
    cell.bath = &term.step.occupation.regions[region].bath if term.step.rules.thermal else NULL
    cell.candidate.trial.bath = cell.bath
    cell.candidate.trial.screening_squared = cell.screening_squared
    slot.importance = 1
    if term.step.region_importance is not None:
        slot.importance = term.step.region_importance[region]


cdef inline bint open_subcell(
    Slot* slot, Partition* partition, Term term, bitgen_t* generator
) noexcept nogil:
    """Put the next sub-cell that has enough partons into a slot. False: there is none."""
    cdef Parton* partons = term.step.partons.items
    cdef Walk* walk = &partition.walk
    cdef int size = 0
    while size < term.least_partons:
        walk.next += size
        if walk.next == walk.cell.end and not _enter_cell(partition, term):
            return False
        size = _next_size(partition, term, generator)
    walk.region = region_of(term.step.medium, partons, walk.next, walk.region)
    slot.source = slot.cell.partons = partons + walk.next
    slot.source_size = slot.cell.size = size
    slot.cell.number = walk.cells[walk.next]
    walk.next += size
    _set_volume(&slot.cell, partition, term)
    _set_region(slot, walk.region, term)
    if term.changes_number or _changes_frame(term):
        slot.cell.partons = <Parton*>memcpy(slot.copy, slot.source, size * sizeof(Parton))
    if _changes_frame(term):
        slot.rapidity = partition.rapidity
        to_common_frame(slot.copy, size, slot.rapidity)
    term.open(&slot.cell)
    return True


cdef inline bint _append(Growing* growing, const void* item, size_t size) noexcept nogil:
    cdef size_t room = 2 * growing.room + 256 * size
    cdef char* larger
    if growing.bytes + size > growing.room:
        larger = <char*>realloc(growing.items, room)
        if larger == NULL:
            return False
        growing.items, growing.room = larger, room
    memcpy(growing.items + growing.bytes, item, size)
    growing.bytes += size
    return True


cdef inline bytes contents(const Growing* growing):
    return growing.items[:growing.bytes] if growing.bytes else b""


cdef inline void close_subcell(Slot* slot, Partition* partition, Term term) noexcept nogil:
    """Empty a slot. A changed copy goes back, with a note of what does not fit or is left over."""
    cdef Changes* changes = partition.changes
    cdef int n, size = slot.cell.size
    cdef Py_ssize_t place
    if slot.changed and slot.cell.partons != slot.source:
        term.close(&slot.cell)
        if _changes_frame(term):
            to_own_frames(slot.copy, size, slot.rapidity)
        memcpy(slot.source, slot.copy, min(size, slot.source_size) * sizeof(Parton))
        for n in range(slot.source_size, size):
            changes.out_of_memory |= not _append(&changes.born, slot.copy + n, sizeof(Parton))
        for n in range(size, slot.source_size):
            place = slot.source + n - term.step.partons.items
            changes.out_of_memory |= not _append(&changes.gone, &place, sizeof(place))
    slot.changed, slot.cell.size = False, 0
