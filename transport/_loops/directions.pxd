from .cells cimport Cells
from .occupation cimport Occupation

# How the directions of one region are cut, in its Landau frame: into bands of the angle to its
# axis, and each band into sectors of the azimuth.
cdef struct Sphere:
    # Two axes across the region's own, as four-vectors.
    double across[2][4]
    double squeeze
    double bands_per_cosine
    int bands
    int sectors
    # The numbers of its first band and of its first cell, among those of all regions.
    int first_band
    int first_cell

# The cosines between which a band lies, and the mean of the sine.
cdef struct Band:
    double low
    double high
    double sine


cdef class DirectionCells(Cells):
    cdef Occupation occupation
    cdef Sphere[::1] spheres  # by region
    cdef Band[::1] bands
    cdef double shift
    # By band, table and shell: f, averaged over the band. One more shell, beyond the last, has 0.
    cdef float[:, :, ::1] occupations


cdef struct Direction:
    int band
    double solid_angle
    # A parton's energy over that in the Landau frame, on average.
    double doppler


cdef Direction direction_of(DirectionCells cells, int region, int cell) noexcept nogil
