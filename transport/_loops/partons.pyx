"""The partons of one run, and work on them that any number of threads can share."""

from libc.string cimport memmove

import numpy as np

from .._quarkamp import BY_NAME, KINDS, SPECIES

cdef extern from *:
    """
    #define take_next(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
    """
    int take_next(int* counter) nogil

HBARC = 0.1973269804  # GeV fm
#: The room for partons grows by this factor at a time.
GROWTH = 1.25
#: The marks from 1 to this are for the copies of listed partons.
COPY_MARKS = RADIATED - 1

PARTON = np.dtype(
    [("x", "f8", 3), ("p", "f8", 4), ("cell", "u4"), ("mark", "u2"), ("species", "i2")],
    align=True,
)
TRAITS = np.array(
    [(s.casimir / BY_NAME["u"].casimir, KINDS.index(s.kind), s.fermion) for s in SPECIES],
    np.dtype([("colour", "f8"), ("kind", "i4"), ("fermion", "i4")], align=True),
)


def empty_partons(Py_ssize_t count):
    """Return zeroed partons that start on a cache line."""
    raw = np.zeros((count + 1) * sizeof(Parton), np.uint8)
    skip = -raw.ctypes.data % sizeof(Parton)
    return raw[skip:skip + count * sizeof(Parton)].view(PARTON)


cdef class Partons:
    def __init__(self, array, Py_ssize_t formed, space=None):
        if array.dtype != PARTON or not array.flags.c_contiguous or formed > len(array):
            raise ValueError("the partons must be a contiguous array of type PARTON")
        self.array = array
        self._store_in(array)
        self.formed, self.traits = formed, <const Traits*><size_t>TRAITS.ctypes.data
        if space is not None:
            self.space = space

    def _store_in(self, storage):
        self.storage, self.spare_array = storage, empty_partons(len(storage))
        self.items = <Parton*><size_t>storage.ctypes.data
        self.spare = <Parton*><size_t>self.spare_array.ctypes.data

    def exchange(self, born, gone):
        """Add formed partons, and remove those at the indices `gone`. `array` is then a new one."""
        cdef Py_ssize_t paired = min(len(born), len(gone)), old = self.formed
        cdef Py_ssize_t new = old + len(born) - len(gone), waiting = len(self.array) - old
        if new + waiting > len(self.storage):
            self.spare_array = None
            larger = empty_partons(int(GROWTH * (new + waiting)))
            larger[:old + waiting], self.array = self.array, None
            self._store_in(larger)
        storage = self.storage
        storage[gone[:paired]] = born[:paired]
        vacant = gone[paired:]
        last = np.setdiff1d(np.arange(new, old), vacant, assume_unique=True)
        storage[vacant[vacant < new]] = storage[last]
        memmove(self.items + new, self.items + old, waiting * sizeof(Parton))
        storage[old:max(old, new)] = born[paired:]
        self.array, self.formed = storage[:new + waiting], new


cdef class Phase:
    """Independent tasks. Each writes only its own part, so their order does not matter."""

    cdef void task(self, int number) noexcept nogil:
        pass

    def work(self):
        """Do tasks until none is left. Each thread of a team calls this once."""
        cdef int number
        with nogil:
            while True:
                number = take_next(&self.taken)
                if number >= self.tasks:
                    break
                self.task(number)
