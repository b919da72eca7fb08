"""The partons of one run, and work on them that any number of threads can share."""

from libc.string cimport memmove

import numpy as np

from .._quarkamp import KINDS, SPECIES, colour_ratio

#: The room for partons grows by this factor at a time.
GROWTH = 1.25

if len(KINDS) != KIND_COUNT or len(SPECIES) > MOST_SPECIES:
    raise ImportError("the species have changed. Set KIND_COUNT and MOST_SPECIES in partons.pxd.")

# Cython describes a struct to numpy, so each layout is stated in its struct alone.
cdef Parton _parton
cdef Traits _traits
PARTON = np.asarray(<Parton[:1]>&_parton).dtype
_TRAITS = np.zeros(len(SPECIES), np.asarray(<Traits[:1]>&_traits).dtype)
_TRAITS["colour"] = [colour_ratio(species) for species in SPECIES]
_TRAITS["kind"] = [KINDS.index(species.kind) for species in SPECIES]
_TRAITS["fermion"] = [species.fermion for species in SPECIES]

#: Labels run from 1 to this.
LABELS = np.iinfo(PARTON["original"]).max


def empty_partons(Py_ssize_t count):
    """Return zeroed partons that start on a cache line."""
    raw = np.zeros((count + 1) * sizeof(Parton), np.uint8)
    skip = -raw.ctypes.data % sizeof(Parton)
    return raw[skip:skip + count * sizeof(Parton)].view(PARTON)


cdef class Partons:
    """`space` holds the fields of a Space. Without it, space is open and Cartesian."""

    def __init__(self, array, Py_ssize_t formed, space=None):
        if array.dtype != PARTON or not array.flags.c_contiguous or formed > len(array):
            raise ValueError("the partons must be a contiguous array of type PARTON")
        self.array = array
        self.formed = formed
        self.traits = <const Traits*><size_t>_TRAITS.ctypes.data
        self._store_in(array)
        if space is not None:
            self.space = space

    def _store_in(self, storage):
        self.storage = storage
        self.spare_storage = empty_partons(len(storage))
        self.items = <Parton*><size_t>storage.ctypes.data
        self.spare = <Parton*><size_t>self.spare_storage.ctypes.data
        self.cells = np.empty(len(storage), np.uint32)
        self.spare_cells = np.empty(len(storage), np.uint32)

    def _make_room(self, Py_ssize_t count):
        if count > len(self.storage):
            # Each old array is let go as soon as it can be, which bounds the peak of the memory.
            self.spare_storage = None
            larger = empty_partons(int(GROWTH * count))
            larger[:len(self.array)] = self.array
            self.array = None
            self._store_in(larger)

    def exchange(self, born, gone):
        """Add formed partons, and remove those at the indices `gone`. `array` is then a new one."""
        cdef Py_ssize_t old = self.formed, new = self.formed + len(born) - len(gone)
        cdef Py_ssize_t waiting = len(self.array) - old
        self._make_room(new + waiting)
        storage = self.storage

        # New partons fill the vacancies, and the last formed ones fill any that remain.
        cdef Py_ssize_t filled = min(len(born), len(gone))
        storage[gone[:filled]] = born[:filled]
        vacant = gone[filled:]
        last = np.setdiff1d(np.arange(new, old), vacant, assume_unique=True)
        storage[vacant[vacant < new]] = storage[last]

        # Other new ones go between the formed partons and those that wait.
        memmove(self.items + new, self.items + old, waiting * sizeof(Parton))
        storage[old:max(old, new)] = born[filled:]
        self.array = storage[:new + waiting]
        self.formed = new


cdef class Halt:
    """An order to stop, which any thread may give and the loops can see."""


cdef class Phase:
    """Independent tasks. Each writes only its own part, so their order does not matter."""

    cdef void task(self, int number) noexcept nogil:
        pass

    def work(self, Halt halt not None):
        """Do tasks until none is left. Each thread of a team calls this once."""
        cdef int number
        self.halt = &halt.ordered
        with nogil:
            while not halted(self):
                number = take_next(&self.taken)
                if number >= self.tasks:
                    break
                self.task(number)
