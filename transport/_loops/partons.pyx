"""The partons of one run, and work on them that any number of threads can share."""

import numpy as np

from .._quarkamp import BY_NAME, KINDS, SPECIES

cdef extern from *:
    """
    #define take_next(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
    """
    int take_next(int* counter) nogil

HBARC = 0.1973269804  # GeV fm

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
        self.array, self.spare_array = array, empty_partons(len(array))
        self.items = <Parton*><size_t>array.ctypes.data
        self.spare = <Parton*><size_t>self.spare_array.ctypes.data
        self.formed, self.traits = formed, <const Traits*><size_t>TRAITS.ctypes.data
        if space is not None:
            self.space = space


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
