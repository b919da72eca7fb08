# From the counts of one species in one region to its f. docs/quantum.md gives the reasons.
#
# Partons are counted on a fine grid, in the logarithms of E and of |cos(theta)|. Neighbouring cells
# are merged into bins until each can give 1 + f or 1 - f with little noise. Within a bin, f follows
# a template: Bose's for gluons, and a constant for quarks.

from libc.math cimport sqrt
from libc.string cimport memset

cdef enum:
    SHELLS = 32
    # From the region's axis to the plane across it.
    SECTORS = 24
    SECTORS_PER_OCTAVE = 3

# The grid of one statistics. Energies are in units of the region's mean energy.
cdef struct Grid:
    # The first shell ends at the first edge, and the later ones are equal in the logarithm.
    double log_first_edge
    double shells_per_log
    double volumes[SHELLS]
    double template[SHELLS]
    double solid_angles[SECTORS]  # as shares of the sphere
    # A count of bosons helps to fix 1 + f, and one of fermions does not.
    double worth_of_count

cdef struct Merging:
    const Grid* grid
    # By shell and sector: the counts, which are replaced by f.
    float* table
    double states  # in a unit of the grid's volumes
    # The least worth of a bin, which is its states plus its bosons, and that of a band of shells.
    double least
    double least_in_band
    # What each parton and its copies add to their own bin.
    double own_count
    # Results: the sum of f over the partons, without their own counts, and the greatest f.
    double total
    double peak

# Shells or sectors from `first` up to, but without, `end`.
cdef struct Range:
    int first
    int end

# Sums over a band of shells: its states and its counts by sector, and both times the template.
cdef struct ShellSums:
    double states
    double expected
    double counts[SECTORS]
    double weighted[SECTORS]


cdef inline int _end_of_run(
    const double* worth, int first, int size, double least
) noexcept nogil:
    """Return where a run that is worth enough ends. It takes a rest that would not be."""
    cdef double held = 0, rest = 0
    cdef int n, end = first
    while end < size and held < least:
        held += worth[end]
        end += 1
    for n in range(end, size):
        rest += worth[n]
    return end if rest >= least else size


cdef inline double _settle_bin(
    Merging* merging, const ShellSums* band, Range sectors
) noexcept nogil:
    """Return f over the template."""
    cdef double share = 0, count = 0, weighted = 0
    cdef int sector
    for sector in range(sectors.first, sectors.end):
        share += merging.grid.solid_angles[sector]
        count += band.counts[sector]
        weighted += band.weighted[sector]
    cdef double states = share * band.states
    # Where even the whole table is worth too little, f is taken as smaller, and not as noise.
    cdef double trust = min((states + merging.grid.worth_of_count * count) / merging.least, 1.0)
    cdef double per_count = trust / (share * band.expected)
    merging.total += weighted * max(count - merging.own_count, 0.0) * per_count
    # Four standard errors are taken off, so that noise does not count.
    merging.peak = max(merging.peak, (count - 4 * sqrt(count * merging.own_count)) / states)
    return count * per_count


cdef inline void _settle_band(Merging* merging, Range shells) noexcept nogil:
    cdef const Grid* grid = merging.grid
    cdef float* table = merging.table
    cdef ShellSums band
    cdef double worth[SECTORS]
    cdef double levels[SECTORS]
    cdef int shell, sector
    memset(&band, 0, sizeof(band))
    for shell in range(shells.first, shells.end):
        band.states += merging.states * grid.volumes[shell]
        band.expected += merging.states * grid.volumes[shell] * grid.template[shell]
        for sector in range(SECTORS):
            band.counts[sector] += table[SECTORS * shell + sector]
            band.weighted[sector] += table[SECTORS * shell + sector] * grid.template[shell]
    for sector in range(SECTORS):
        worth[sector] = band.states * grid.solid_angles[sector]
        worth[sector] += grid.worth_of_count * band.counts[sector]
    cdef Range sectors = Range(0, 0)
    cdef double level
    while sectors.end < SECTORS:
        sectors = Range(sectors.end, _end_of_run(worth, sectors.end, SECTORS, merging.least))
        level = _settle_bin(merging, &band, sectors)
        for sector in range(sectors.first, sectors.end):
            levels[sector] = level
    for shell in range(shells.first, shells.end):
        for sector in range(SECTORS):
            table[SECTORS * shell + sector] = levels[sector] * grid.template[shell]


cdef inline void settle(Merging* merging) noexcept nogil:
    """Turn a table of counts into one of f."""
    cdef const Grid* grid = merging.grid
    cdef double worth[SHELLS]
    cdef int shell, sector
    for shell in range(SHELLS):
        worth[shell] = merging.states * grid.volumes[shell]
    for sector in range(SECTORS if grid.worth_of_count else 0):
        for shell in range(SHELLS):
            worth[shell] += grid.worth_of_count * merging.table[SECTORS * shell + sector]
    cdef Range shells = Range(0, 0)
    while shells.end < SHELLS:
        shells = Range(shells.end, _end_of_run(worth, shells.end, SHELLS, merging.least_in_band))
        _settle_band(merging, shells)
