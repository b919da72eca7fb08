"""The sums from which the built-in cylinder's grid and regions are drawn."""

from libc.math cimport INFINITY

from .partons cimport Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of

import numpy as np

cdef enum:
    # Each task has its own sums for every ring, and more would cost more than they share out.
    MOST_PROFILE_TASKS = 16

# Of one coordinate.
cdef struct Spread:
    double total
    double squares
    double least
    double greatest

cdef struct RingSums:
    double count
    double colour_per_energy
    double z
    double z2
    double r2
    double r4

cdef Spread _spread
cdef RingSums _ring_sums
_SPREAD = np.asarray(<Spread[:1]>&_spread).dtype
_RING_SUMS = np.asarray(<RingSums[:1]>&_ring_sums).dtype


cdef class Moments(Phase):
    cdef Partons partons
    cdef object spreads  # by task and axis
    cdef Spread* parts

    def __init__(self, Partons partons):
        self.partons, self.tasks = partons, chunk_count(partons.formed)
        self.spreads = np.empty((self.tasks, 3), _SPREAD)
        self.parts = <Spread*><size_t>self.spreads.ctypes.data

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef const Parton* partons = self.partons.items
        cdef Spread spreads[3]
        cdef double x
        cdef Py_ssize_t n
        cdef int axis
        for axis in range(3):
            spreads[axis] = Spread(total=0, squares=0, least=INFINITY, greatest=-INFINITY)
        for n in range(chunk.start, chunk.end):
            for axis in range(3):
                x = partons[n].x[axis]
                spreads[axis].total += x
                spreads[axis].squares += x * x
                spreads[axis].least = min(spreads[axis].least, x)
                spreads[axis].greatest = max(spreads[axis].greatest, x)
        for axis in range(3):
            self.parts[3 * number + axis] = spreads[axis]

    def extent(self):
        """Return the mean, the standard deviation, the least and the greatest of x, y and z."""
        spreads = self.spreads
        mean = spreads["total"].sum(axis=0) / self.partons.formed
        square = spreads["squares"].sum(axis=0) / self.partons.formed
        deviation = np.sqrt(np.maximum(square - mean * mean, 0))
        return mean, deviation, spreads["least"].min(axis=0), spreads["greatest"].max(axis=0)


cdef class Profile(Phase):
    """Take the RingSums of each ring. z counts from the first bin."""

    cdef Partons partons
    cdef Rings rings
    cdef double[:, :, ::1] parts  # by task, ring and field

    def __init__(self, Partons partons, Rings rings):
        self.partons, self.rings = partons, rings
        self.tasks = min(chunk_count(partons.formed), <int>MOST_PROFILE_TASKS)
        self.parts = np.zeros((self.tasks, rings.z_bins * rings.r2_bins, len(_RING_SUMS)))

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef Rings rings = self.rings
        cdef RingSums* table = <RingSums*>&self.parts[number, 0, 0]
        cdef const Traits* traits = self.partons.traits
        cdef const Parton* parton
        cdef RingSums* sums
        cdef double z, r2
        cdef Py_ssize_t n
        for n in range(chunk.start, chunk.end):
            parton = self.partons.items + n
            z = parton.x[2] - rings.first_z
            r2 = from_axis_squared(&rings, parton.x)
            sums = table + ring_of(&rings, parton.x)
            sums.count += 1
            sums.colour_per_energy += traits[parton.species].colour / parton.p[0]
            sums.z += z
            sums.z2 += z * z
            sums.r2 += r2
            sums.r4 += r2 * r2

    def sums(self):
        """Return them by bin of z and of r^2, with named fields."""
        total = np.add.reduce(self.parts).view(_RING_SUMS)
        return total.reshape(self.rings.z_bins, self.rings.r2_bins)
