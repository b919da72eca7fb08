from libc.stdint cimport int16_t, uint16_t, uint32_t

from .space cimport Space

cdef extern from *:
    """
    #define read_flag(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
    #define take_next(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
    #define prefetch(address) __builtin_prefetch(address)
    """
    void prefetch(const void* address) nogil
    bint read_flag(const bint* flag) nogil
    int take_next(int* counter) nogil

cdef enum:
    # Arrays by kind of parton have room for this many of KINDS.
    KIND_COUNT = 3
    MOST_SPECIES = 8
    # A pass over the partons asks the memory for them this many places early.
    AHEAD = 32

# One cache line. Partons that share a label do not collide with each other; the label 0 is none.
cdef struct Parton:
    double x[3]  # fm
    double p[4]  # GeV
    # The label of the listed parton of which this is a copy.
    uint16_t original
    # The label of the 2->3 collision in which it was radiated, or radiated a gluon.
    uint16_t radiation
    # The label of its last collision under the geometric criterion, or of the splittings whose
    # products still share its place and direction. Any other collision clears it.
    uint16_t encounter
    int16_t species  # the place in SPECIES

# What the loops know of a species.
cdef struct Traits:
    double colour  # the colour factor, in units of a quark's
    int kind  # the place in KINDS
    bint fermion

# The places from `start` up to, but without, `end`.
cdef struct Span:
    Py_ssize_t start
    Py_ssize_t end


cdef class Partons:
    # `array` is the start of `storage`, which has room to grow. `items` points to both.
    cdef readonly object array
    cdef object storage
    cdef Parton* items
    # The first `formed` partons move and collide; the rest wait for their own time.
    cdef public Py_ssize_t formed
    cdef Space space
    cdef const Traits* traits  # by species
    # Once they are sorted, the cell of each formed parton.
    cdef uint32_t[::1] cells
    # Sorting passes through these. Between sorts they are free for other use.
    cdef object spare_storage
    cdef Parton* spare
    cdef uint32_t[::1] spare_cells


cdef class Halt:
    cdef public bint ordered


cdef class Phase:
    cdef readonly int tasks
    cdef int taken
    cdef const bint* halt
    cdef void task(self, int number) noexcept nogil


cdef inline bint halted(Phase phase) noexcept nogil:
    """A task that can take long asks this now and then. Its work is then thrown away."""
    return read_flag(phase.halt)


cdef inline int chunk_count(Py_ssize_t partons) noexcept nogil:
    """Depend on the number of partons alone, so that sums do not depend on the threads."""
    cdef Py_ssize_t partons_per_chunk = 16384, most_chunks = 64
    return <int>min(1 + partons // partons_per_chunk, most_chunks)


cdef inline Span chunk_of(Py_ssize_t count, int number, int chunks) noexcept nogil:
    """Return one of the equal parts of `count` things."""
    return Span(count * number // chunks, count * (number + 1) // chunks)


cdef inline bint _share(uint16_t label, uint16_t other) noexcept nogil:
    return label == other and label != 0


cdef inline bint related(const Parton* a, const Parton* b) noexcept nogil:
    return (
        _share(a.original, b.original)
        or _share(a.radiation, b.radiation)
        or _share(a.encounter, b.encounter)
    )


cdef inline int clamped(double index, int size) noexcept nogil:
    """Return the nearest valid place in an array of this size, rounded down."""
    return <int>min(max(index, 0.0), size - 1.0)
