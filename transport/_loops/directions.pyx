"""Sort the partons of each region by their direction. Those of one cell count as collinear.

The bands are equal once the region's squeeze is undone. They and the sectors move at each step.
"""

from libc.math cimport M_PI, asin, copysign, cos, fabs, sin, sqrt

from quarkamp._envelopes cimport product

from .bins cimport SECTORS, SECTORS_PER_OCTAVE, SHELLS
from .landau cimport complete_axes
from .medium cimport region_of
from .occupation cimport Region
from .partons cimport AHEAD, Parton, Span, clamped, prefetch

import numpy as np

# No region counts as more squeezed, or as more stretched, than this.
cdef double MOST_SQUEEZE = 30, LEAST_SQUEEZE = 0.2

cdef Sphere _sphere
cdef Band _band
_SPHERE, _BAND = np.asarray(<Sphere[:1]>&_sphere).dtype, np.asarray(<Band[:1]>&_band).dtype
# The edges of the sectors of f, in |cos(theta)|.
cdef double EDGES[SECTORS + 1]
EDGES[:] = [0.5 ** (n / <double>SECTORS_PER_OCTAVE) for n in range(SECTORS)] + [0]


cdef inline double _stretched(double cosine, double factor) noexcept nogil:
    """Return the cosine of a momentum whose part along the axis is multiplied by a factor."""
    return factor * cosine / sqrt(1 + (factor * factor - 1) * cosine * cosine)


cdef inline double _angle(double y, double x) noexcept nogil:
    """Return atan2(y, x) to 2e-5. The C library's would double the time of `locate`."""
    # This is the tangent of the angle to the diagonal of the quadrant.
    cdef double t = (fabs(y) - fabs(x)) / (fabs(y) + fabs(x) + 1e-300), square = t * t
    # The polynomial is fitted for the least greatest error.
    cdef double series = 0.180158 + square * (-0.085154 + square * 0.020844)
    series = 0.999866 + square * (-0.330304 + square * series)
    return copysign(M_PI / 2 - copysign(M_PI / 4 - t * series, x), y)


cdef inline double _overlap(double low, double high, double start, double end) noexcept nogil:
    return max(min(high, end) - max(low, start), 0.0)


cdef class DirectionCells(Cells):
    """Region n has about sides[n] bands, and as many sectors. `shifts` are two uniform numbers."""

    def __init__(self, Occupation occupation, sides, shifts, int buckets):
        spheres, last = np.zeros(len(sides), _SPHERE), len(sides) - 1
        # The shift cuts one band in two.
        spheres["bands"], spheres["sectors"] = sides + 1, sides
        bands, cells = np.cumsum(sides + 1), np.cumsum(sides * (sides + 1))
        spheres["first_band"][1:], spheres["first_cell"][1:] = bands[:last], cells[:last]
        super().__init__(occupation.partons, [0, 0, 0], [1, 1, 1], [cells[last], 1, 1], buckets)
        self.occupation, self.spheres, self.shift = occupation, spheres, shifts[0]
        self.bands = np.empty(bands[last], _BAND)
        self.occupations = np.zeros(
            (bands[last], occupation.tables.shape[1], SHELLS + 1), np.float32
        )
        cdef double turn = 2 * M_PI * shifts[1]
        cdef int region
        with nogil:
            for region in range(self.spheres.shape[0]):
                _cut(self, region, turn)

    cdef void locate(self, Span chunk) noexcept nogil:
        cdef const Parton* items = self.partons.items
        cdef const Region* own
        cdef const Sphere* sphere
        cdef const double* p
        cdef double cosine, azimuth
        cdef Py_ssize_t n
        cdef int band, region = 0
        for n in range(chunk.start, chunk.end):
            prefetch(items + n + <int>AHEAD)
            region = region_of(self.occupation.medium, items, n, region)
            own, sphere, p = self.occupation.regions + region, &self.spheres[region], items[n].p
            cosine = -product(own.axis, p) / product(own.bath.velocity, p)
            cosine = _stretched(cosine, sphere.squeeze)
            band = clamped((cosine + 1) * sphere.bands_per_cosine + self.shift, sphere.bands)
            # This is the azimuth less pi, since the products have the sign of the metric.
            azimuth = _angle(product(sphere.across[1], p), product(sphere.across[0], p))
            self.partons.cells[n] = sphere.first_cell + band * sphere.sectors + clamped(
                (azimuth / (2 * M_PI) + 0.5) * sphere.sectors, sphere.sectors
            )


cdef void _cut(DirectionCells cells, int region, double turn) noexcept nogil:
    cdef const Region* own = cells.occupation.regions + region
    cdef Sphere* sphere = &cells.spheres[region]
    cdef double edge = -1, high
    cdef int n
    complete_axes(own.bath.velocity, own.axis, turn, sphere.across)
    sphere.squeeze = min(max(own.squeeze, LEAST_SQUEEZE), MOST_SQUEEZE)
    sphere.bands_per_cosine = (sphere.bands - 1) / 2.0
    for n in range(sphere.bands):
        high = min((n + 1 - cells.shift) / sphere.bands_per_cosine - 1, 1.0)
        high = min(max(_stretched(high, 1 / sphere.squeeze), edge + 1e-12), 1.0)
        cells.bands[sphere.first_band + n] = Band(edge, high, _mean_sine(edge, high))
        _average_f(cells, region, sphere.first_band + n)
        edge = min(high, 1 - 1e-12)


cdef inline double _mean_sine(double low, double high) noexcept nogil:
    cdef double twice = high * sqrt(1 - high * high) - low * sqrt(1 - low * low)
    return min(fabs(twice + asin(high) - asin(low)) / (2 * (high - low)), 1.0)


cdef void _average_f(DirectionCells cells, int region, int band) noexcept nogil:
    cdef double low = cells.bands[band].low, high = cells.bands[band].high
    cdef const float* f
    cdef float share
    cdef int sector, table, shell
    for sector in range(SECTORS):
        share = _overlap(low, high, EDGES[sector + 1], EDGES[sector]) / (high - low)
        share += _overlap(low, high, -EDGES[sector], -EDGES[sector + 1]) / (high - low)
        for table in range(cells.occupations.shape[1] if share > 0 else 0):
            f = &cells.occupation.tables[region, table, sector]
            for shell in range(SHELLS):
                cells.occupations[band, table, shell] += share * f[SECTORS * shell]


cdef Direction direction_of(DirectionCells cells, int region, int cell) noexcept nogil:
    cdef const Sphere* sphere = &cells.spheres[region]
    cdef const Region* own = cells.occupation.regions + region
    cdef int number = sphere.first_band + (cell - sphere.first_cell) // sphere.sectors
    cdef const Band* band = &cells.bands[number]
    cdef double half = M_PI / sphere.sectors
    cdef double azimuth = (2 * ((cell - sphere.first_cell) % sphere.sectors) + 1) * half
    # The mean direction of the cell has these parts along the axis and across it.
    cdef double along = (band.low + band.high) / 2, across = band.sine * sin(half) / half
    cdef double doppler = own.bath.velocity[0] + along * own.axis[0]
    doppler += across * (cos(azimuth) * sphere.across[0][0] + sin(azimuth) * sphere.across[1][0])
    return Direction(number, 2 * half * (band.high - band.low), doppler)
