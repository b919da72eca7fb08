"""The sums from which the built-in cylinder's grid and regions are drawn."""

from libc.math cimport INFINITY, M_PI, sqrt

from quarkamp._simd.lanes cimport greatest, greatest_of, lanes, least, splat, sum_of

from .vectors cimport PartonVector, vectors_in, gather
from .partons cimport Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of, clamped

import numpy as np

cdef enum:
    # Each task has its own sums for every bin, and more would cost more than they share out.
    MOST_PROFILE_TASKS = 16

# Of one coordinate.
cdef struct Spread:
    double total
    double squares
    double least
    double greatest

cdef struct BinSums:
    double count
    double colour_per_energy
    double z
    double z2
    double r2
    double r4

cdef Spread _spread
_SPREAD = np.asarray(<Spread[:1]>&_spread).dtype
cdef int FIELDS = sizeof(BinSums) // sizeof(double)


cdef inline void _merge(BinSums* sums, const BinSums* more) noexcept nogil:
    cdef size_t field
    for field in range(sizeof(BinSums) // sizeof(double)):
        (<double*>sums)[field] += (<const double*>more)[field]


cdef void _equal_shares(const double* counts, int bins, int shares, int* numbers) noexcept nogil:
    """Number the bins so that each number gets about the same count."""
    cdef double total = 0, running = 0
    cdef int n
    for n in range(bins):
        total += counts[n]
    for n in range(bins):
        running += counts[n]
        numbers[n] = clamped(shares * ((running - counts[n] / 2) / max(total, 1.0)), shares)


cdef inline double _width(double total, double squares, double count, double floor) noexcept nogil:
    """A uniform annulus is sqrt(12) standard deviations wide, in z and in r^2."""
    cdef double mean = total / max(count, 1.0)
    return sqrt(max(12 * (squares / max(count, 1.0) - mean * mean), floor * floor))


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
        cdef lanes totals[3]
        cdef lanes squares[3]
        cdef lanes lows[3]
        cdef lanes highs[3]
        cdef PartonVector vector
        cdef lanes x
        cdef int n, axis
        for axis in range(3):
            totals[axis] = squares[axis] = splat(0)
            lows[axis], highs[axis] = splat(INFINITY), splat(-INFINITY)
        for n in range(vectors_in(chunk)):
            gather(&vector, partons, chunk, n)
            for axis in range(3):
                x = vector.x[axis]
                totals[axis] += x * vector.present
                squares[axis] += x * vector.present * x
                lows[axis], highs[axis] = least(lows[axis], x), greatest(highs[axis], x)
        for axis in range(3):
            self.parts[3 * number + axis] = Spread(
                sum_of(totals[axis]), sum_of(squares[axis]), -greatest_of(-lows[axis]),
                greatest_of(highs[axis]),
            )

    def extent(self, int axis):
        """Return the mean, the standard deviation, the least and the greatest of a coordinate."""
        cdef Spread whole = self.parts[axis], part
        cdef int task
        for task in range(1, self.tasks):
            part = self.parts[3 * task + axis]
            whole = Spread(
                whole.total + part.total, whole.squares + part.squares,
                min(whole.least, part.least), max(whole.greatest, part.greatest),
            )
        cdef double mean = whole.total / self.partons.formed
        cdef double variance = max(whole.squares / self.partons.formed - mean * mean, 0.0)
        return mean, sqrt(variance), whole.least, whole.greatest


cdef class Profile(Phase):
    """Take the BinSums of each bin. z counts from the first bin."""

    cdef Partons partons
    cdef RadialBins bins
    cdef double[:, :, ::1] parts  # by task, bin and field

    def __init__(self, Partons partons, RadialBins bins):
        self.partons, self.bins = partons, bins
        self.tasks = min(chunk_count(partons.formed), <int>MOST_PROFILE_TASKS)
        self.parts = np.zeros((self.tasks, bins.z_bins * bins.r2_bins, FIELDS))

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.partons.formed, number, self.tasks)
        cdef RadialBins bins = self.bins
        cdef BinSums* table = <BinSums*>&self.parts[number, 0, 0]
        cdef const Traits* traits = self.partons.traits
        cdef const Parton* parton
        cdef BinSums* sums
        cdef double z, r2
        cdef Py_ssize_t n
        for n in range(chunk.start, chunk.end):
            parton = self.partons.items + n
            z = parton.x[2] - bins.first_z
            r2 = from_axis_squared(&bins, parton.x)
            sums = table + radial_bin_of(&bins, parton.x)
            sums.count += 1
            sums.colour_per_energy += traits[parton.species].colour / parton.p[0]
            sums.z += z
            sums.z2 += z * z
            sums.r2 += r2
            sums.r4 += r2 * r2

    cdef const BinSums* _add_up(self) noexcept nogil:
        cdef BinSums* table = <BinSums*>&self.parts[0, 0, 0]
        cdef Py_ssize_t task, place
        for task in range(1, self.tasks):
            for place in range(self.parts.shape[1]):
                _merge(table + place, <BinSums*>&self.parts[task, place, 0])
        return table

    cdef void _cut(self, const BinSums* table, int slabs, int annuli, int[:, ::1] regions):
        cdef int z, r2, z_bins = self.bins.z_bins, r2_bins = self.bins.r2_bins
        cdef double[::1] by_z = np.zeros(z_bins)
        cdef double[:, ::1] by_slab = np.zeros((slabs, r2_bins))
        cdef int[::1] slab = np.empty(z_bins, np.intc)
        for z in range(z_bins):
            for r2 in range(r2_bins):
                by_z[z] += table[z * r2_bins + r2].count
        _equal_shares(&by_z[0], z_bins, slabs, &slab[0])
        for z in range(z_bins):
            for r2 in range(r2_bins):
                by_slab[slab[z], r2] += table[z * r2_bins + r2].count
        for z in range(z_bins):
            _equal_shares(&by_slab[slab[z], 0], r2_bins, annuli, &regions[z, 0])
            for r2 in range(r2_bins):
                regions[z, r2] += annuli * slab[z]

    def into_regions(self, int slabs, int annuli, double least_size):
        """Cut slabs along z, and each into annuli, with equal counts. This can be done once.

        Return the region of each fine bin, and each region's sum of colour/E and its volume.
        """
        cdef const BinSums* table = self._add_up()
        regions = np.empty((self.bins.z_bins, self.bins.r2_bins), np.intc)
        self._cut(table, slabs, annuli, regions)
        cdef const int[::1] region_of_bin = regions.ravel()
        cdef double[:, ::1] by_region = np.zeros((slabs * annuli, FIELDS))
        cdef double[::1] totals = np.empty(slabs * annuli), volumes = np.empty(slabs * annuli)
        cdef BinSums* sums = <BinSums*>&by_region[0, 0]
        cdef Py_ssize_t n
        for n in range(region_of_bin.shape[0]):
            _merge(sums + region_of_bin[n], table + n)
        for n in range(slabs * annuli):
            totals[n] = sums[n].colour_per_energy
            volumes[n] = _width(sums[n].z, sums[n].z2, sums[n].count, least_size / slabs)
            volumes[n] *= M_PI * _width(sums[n].r2, sums[n].r4, sums[n].count, least_size ** 2)
        return regions.ravel(), totals.base, volumes.base
