from libc.math cimport fabs

from quarkamp._envelopes cimport product
from quarkamp._logarithm cimport rough_log
from quarkamp._trials cimport Bath

from .bins cimport SECTORS, SECTORS_PER_OCTAVE, SHELLS, Grid
from .landau cimport Moments
from .medium cimport Medium
from .partons cimport MOST_SPECIES, Partons, Phase, clamped

cdef enum:
    # In place of a table, or of a cell of one.
    NONE = -1
    # A gluon's f is held below T* over this.
    FLOOR = 20

cdef struct Region:
    Bath bath
    # In its Landau frame: the axis from which the angles of f count, and the mean energy.
    double axis[4]
    double mean_energy
    double log_mean_energy
    # The root of the pressure across that axis over the pressure along it.
    double squeeze
    Moments moments
    # The tables in which it has partons, with a bit for each.
    int present
    # The sum of f over its gluons.
    double gluon_occupation


cdef class Occupation(Phase):
    cdef Partons partons
    cdef Medium medium
    cdef Region* regions
    cdef const double[::1] states  # test states per GeV^3 and spin or colour, by region
    cdef double softest, copies
    cdef Grid grids[2]  # of bosons and of fermions
    cdef int table_of[MOST_SPECIES]
    # By table: its states, and one of its species.
    cdef double degeneracies[MOST_SPECIES]
    cdef int species_of[MOST_SPECIES]
    cdef bint quantum
    cdef float[:, :, ::1] tables  # by region, table and cell
    # The greatest f of bosons and of fermions, as far as the counts can show it.
    cdef readonly double peaks[2]
    # The sum of f over the partons, and the same weighted by the log of their region's number.
    cdef readonly double occupied, occupied_log_count

    cdef void _find_frames(self) noexcept nogil
    cdef void _count(self) noexcept nogil
    cdef void _settle(self, int region) noexcept nogil


cdef inline double shell_at(const Region* region, const Grid* grid, double energy) noexcept nogil:
    """Return the place of an energy among the shells, before it is rounded down."""
    cdef double log_first_edge = region.log_mean_energy + grid.log_first_edge
    return 1 + grid.shells_per_log * (rough_log(energy) - log_first_edge)


cdef inline int cell_of(
    const Region* region, const Grid* grid, const double* p, double least_energy
) noexcept nogil:
    cdef double energy = product(region.bath.velocity, p)
    cdef double shell = shell_at(region, grid, max(energy, least_energy))
    if not shell < SHELLS:
        return NONE
    cdef double cosine = fabs(product(region.axis, p) / energy), log_two = 0.693147180559945
    cdef double sector = -rough_log(cosine) * (<int>SECTORS_PER_OCTAVE / log_two)
    return SECTORS * clamped(shell, SHELLS) + clamped(sector, SECTORS)


cdef inline double occupation_at(
    Occupation occupation, int region, int species, const double* p
) noexcept nogil:
    """Return f, or 0 for a species that has no table."""
    cdef const Region* own = occupation.regions + region
    cdef int table = occupation.table_of[species]
    cdef bint fermion = occupation.partons.traits[species].fermion
    if table == NONE:
        return 0
    cdef double floor = 0 if fermion else own.bath.temperature / <int>FLOOR
    cdef int cell = cell_of(own, occupation.grids + <int>fermion, p, floor)
    return 0 if cell == NONE else occupation.tables[region, table, cell]
