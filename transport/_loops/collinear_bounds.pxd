# Strict bounds on the rates of collinear.pyx, as sums over single partons. They take J at its
# greatest, and are in units of 4 alpha_s^2 T* J.
#
# Splitting. The softer product has the share z < 1/2.
#   If it is a gluon, z P(z) is below 27/4 for a gluon and 8/3 for a quark. So its energy is drawn
#   from (1 + f) dk / k. The harder one's factor is below the greatest 1 + f above E / 2.
#   If it is a quark, P is below 1/2 for each way of g -> q q~, and below 10/3 for q -> g q.
#
# Merging. A pair's rate is below own_b partner_c + own_c partner_b, times (2 pi)^3 / (lV dOmega).
#   For a gluon b, P E_a / (E_b E_c)^2 has the part 2 C_c (1 + 5 E_b / 4 E_c) / E_b^3. By Cauchy's
#   inequality that bracket is below the root of (1 + E_b^2 / mu^2)(1 + 25 mu^2 / 16 E_c^2).
#   For a quark b, its part is 4 / (3 E_b^2 E_c) with a gluon, and 1 / (2 E_b^2 E_c) with a quark.

from libc.math cimport M_LN2, expf, sqrt

from quarkamp._logarithm cimport rough_log
from quarkamp._simd.lanes cimport WIDTH, count_below, greatest, lanes, load, splat

from .bins cimport SHELLS, Grid
from .columns cimport Column, accumulate, entry, other_parton_at, put
from .occupation cimport Region, shell_at
from .partons cimport clamped
from .vectors cimport vectors_for

# The gluons of one band of directions. A place is as in `shell_at`.
cdef struct Spectrum:
    # In GeV: the softest gluon, the energy below which a quark's merging rate is held, and mu.
    double floor
    double softest
    double mu
    # ln E at the place 1, the places per unit of ln E and its inverse, and the place of the floor.
    double log_first_edge
    double shells_per_log
    double log_per_shell
    double first_place
    # The ways of g -> q q~, with either the softer.
    double ways
    # By shell: 1 + f, its greatest value from there on, and its integral from the floor to there.
    double factors[SHELLS + 1]
    double greatest_factors[SHELLS + 1]
    double integrals[SHELLS + 1]

# The entries after the last parton are zero.
cdef struct Bounds:
    const Spectrum* spectrum
    double state_volume  # (2 pi)^3 / (lV dOmega), in GeV^3
    Column energy  # in the Landau frame
    # The bound of all its splittings, the part with a softer gluon, and that over the integral.
    Column splitting
    Column emission
    Column per_integral
    # For merging: its own factor if it is a gluon or a quark, and its factor as a partner of one.
    Column as_gluon
    Column as_quark
    Column of_gluon
    Column of_quark
    # Running sums of the last two, and of all that a parton starts.
    Column partners[2]
    Column as_first


cdef inline double _start_of(const Spectrum* spectrum, int shell) noexcept nogil:
    return max(<double>shell, spectrum.first_place) if shell else spectrum.first_place


cdef inline void prepare_spectrum(
    Spectrum* spectrum, const Region* region, const Grid* grid, const float* f, double floor,
    double temperature, int ways,
) noexcept nogil:
    cdef int shell
    spectrum.floor, spectrum.softest, spectrum.mu = floor, 1e-3 * temperature, 0.6 * temperature
    spectrum.log_first_edge, spectrum.ways = region.log_mean_energy + grid.log_first_edge, ways
    spectrum.shells_per_log, spectrum.log_per_shell = grid.shells_per_log, 1 / grid.shells_per_log
    spectrum.first_place = shell_at(region, grid, floor)
    spectrum.integrals[0], spectrum.factors[<int>SHELLS] = 0, 1
    spectrum.greatest_factors[<int>SHELLS] = 1
    for shell in range(SHELLS):
        spectrum.factors[shell] = 1 + f[shell]
        spectrum.integrals[shell + 1] = spectrum.integrals[shell] + spectrum.factors[shell] * (
            _start_of(spectrum, shell + 1) - _start_of(spectrum, shell)
        )
    for shell in range(SHELLS - 1, -1, -1):
        spectrum.greatest_factors[shell] = max(
            spectrum.factors[shell], spectrum.greatest_factors[shell + 1]
        )


cdef inline void set_bounds(
    Bounds* bounds, int n, double energy, bint gluon, bint annihilates
) noexcept nogil:
    cdef const Spectrum* spectrum = bounds.spectrum
    cdef double place = 1 + spectrum.shells_per_log * (rough_log(energy) - spectrum.log_first_edge)
    cdef double half = place - spectrum.shells_per_log * M_LN2, integral = 0
    cdef int shell = clamped(half, SHELLS + 1)
    if half > spectrum.first_place:
        integral = spectrum.factors[shell] * (half - _start_of(spectrum, shell))
        integral += spectrum.integrals[shell]
    # The greatest 1 + f of a harder product, and of what this parton can merge into.
    cdef double of_product = spectrum.greatest_factors[shell]
    cdef double of_merger = spectrum.greatest_factors[clamped(place, SHELLS + 1)]
    cdef double per_energy = 1 / max(energy, spectrum.softest), mu = spectrum.mu
    cdef double bracket = sqrt(1 + 25.0 / 16 * (mu * per_energy) ** 2) * bounds.state_volume
    cdef double per_integral = (6.75 * of_product if gluon else 8.0 / 3) * spectrum.log_per_shell
    cdef double rest = spectrum.ways / 4 if gluon else 5.0 / 3 * of_product
    clear_bounds(bounds, n)
    put(bounds.energy, n, energy)
    if gluon and energy < spectrum.floor:
        return
    put(bounds.per_integral, n, per_integral)
    put(bounds.emission, n, per_integral * integral)
    put(bounds.splitting, n, per_integral * integral + (rest if energy > spectrum.floor else 0))
    # The numbers of states give 1 / 16 with a gluon among the two, and 16 / 36 without.
    if gluon:
        put(bounds.as_gluon, n, sqrt(1 + (energy / mu) ** 2) * per_energy ** 2 * per_energy)
        put(bounds.of_gluon, n, 6.0 / 16 * of_merger * bracket)
        put(bounds.of_quark, n, 4.0 / 3 / 16 * per_energy * bounds.state_volume)
    else:
        put(bounds.as_quark, n, per_energy * per_energy)
        put(bounds.of_gluon, n, 8.0 / 3 / 16 * bracket)
        if annihilates:
            put(bounds.of_quark, n, 8.0 / 36 * of_merger * per_energy * bounds.state_volume)


cdef inline void clear_bounds(Bounds* bounds, int n) noexcept nogil:
    put(bounds.splitting, n, 0)
    put(bounds.as_gluon, n, 0)
    put(bounds.as_quark, n, 0)
    put(bounds.of_gluon, n, 0)
    put(bounds.of_quark, n, 0)


cdef inline void copy_bounds(Bounds* bounds, int source, int target) noexcept nogil:
    cdef Column* column = &bounds.energy
    while column <= &bounds.of_quark:
        put(column[0], target, entry(column[0], source))
        column += 1


cdef inline double sum_of_bounds(Bounds* bounds, int size) noexcept nogil:
    """Set the running sums, and return the bound of the whole sub-cell."""
    cdef int n
    for n in range(vectors_for(size)):
        bounds.partners[0][n], bounds.partners[1][n] = bounds.of_gluon[n], bounds.of_quark[n]
    cdef double of_gluon = accumulate(bounds.partners[0], size)
    cdef double of_quark = accumulate(bounds.partners[1], size)
    for n in range(vectors_for(size)):
        bounds.as_first[n] = bounds.splitting[n] + greatest(
            bounds.as_gluon[n] * (of_gluon - bounds.of_gluon[n])
            + bounds.as_quark[n] * (of_quark - bounds.of_quark[n]),
            splat(0),
        )
    return accumulate(bounds.as_first, size)


cdef inline double draw_soft_gluon(
    const Bounds* bounds, int n, double pick, double* bound
) noexcept nogil:
    """Return the energy at which the parton's emission reaches `pick`. Set its bound per ln k."""
    cdef const Spectrum* spectrum = bounds.spectrum
    cdef double integral = pick / entry(bounds.per_integral, n)
    cdef int k, shell = 0
    for k in range(SHELLS // WIDTH):
        shell += count_below(load(spectrum.integrals + 1 + k * WIDTH), splat(integral))
    cdef double place = _start_of(spectrum, shell)
    place += (integral - spectrum.integrals[shell]) / spectrum.factors[shell]
    bound[0] = entry(bounds.per_integral, n) * spectrum.shells_per_log * spectrum.factors[shell]
    cdef double energy = expf(spectrum.log_first_edge + (place - 1) * spectrum.log_per_shell)
    return max(energy, spectrum.floor)


cdef inline int draw_partner(
    const Bounds* bounds, int size, int n, bint gluon, double pick
) noexcept nogil:
    """Return the partner with which the parton's merging reaches `pick`."""
    cdef const lanes* running = bounds.partners[0 if gluon else 1]
    cdef double own = entry(bounds.of_gluon, n) if gluon else entry(bounds.of_quark, n)
    pick /= entry(bounds.as_gluon, n) + entry(bounds.as_quark, n)
    return other_parton_at(running, size, n, own, pick)


cdef inline double pair_bound(const Bounds* bounds, int b, int c) noexcept nogil:
    return (
        entry(bounds.as_gluon, b) * entry(bounds.of_gluon, c)
        + entry(bounds.as_gluon, c) * entry(bounds.of_gluon, b)
        + entry(bounds.as_quark, b) * entry(bounds.of_quark, c)
        + entry(bounds.as_quark, c) * entry(bounds.of_quark, b)
    )
