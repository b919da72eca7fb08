# The regulators of the lines to two legs: the shifts of codegen/rules.py, for every pair of legs.

from quarkamp._crossing cimport Crossing
from quarkamp._simd.lanes cimport greatest, lanes, logarithm, magnitude, reciprocal, root, splat
from quarkamp._simd.legs cimport MOST_LEGS, Points


cdef inline void set_debye_shifts(Points* points, int size, lanes screening_squared) noexcept nogil:
    """Every line has mu = m_D."""
    cdef lanes signed_square
    cdef int a, b
    for a in range(size):
        signed_square = points.signs[a] * screening_squared
        for b in range(a + 1, size):
            points.shifts[MOST_LEGS * a + b] = signed_square * points.signs[b]


cdef inline double thermal_mass_share(bint quark) noexcept nogil:
    """Return m^2 / m_D^2, which is C / 6."""
    return (4.0 / 3 if quark else 3.0) / 6


cdef inline lanes _with_lpm(lanes own, lanes kicks) noexcept nogil:
    """Return mu^2 = mu0^2 sqrt(1 + 2z ln(2 + z)), with z = kicks / mu0^2."""
    cdef lanes z = kicks / greatest(own, splat(1e-200))
    return root(own * (own + 2 * kicks * logarithm(2 + z)))


cdef inline void set_thermal_shifts(
    Points* points, const Crossing* crossing, lanes alpha_temperature
) noexcept nogil:
    """With four legs, mu^2 is the line's thermal mass. Otherwise, with s = 1 or -1 as in the shift,

        mu0^2 = s [(E_a + s E_b)(m_a^2 / E_a + s m_b^2 / E_b) - m_line^2]
        z = alpha_s T* |E_a + s E_b| / mu0^2

    The first is what thermal masses add to the virtuality of a collinear splitting. z measures the
    kicks that it gets while it forms.
    """
    cdef const lanes* energies = points.energies
    cdef lanes screening_squared = points.screening_squared
    cdef lanes per_energy[MOST_LEGS]
    cdef lanes sign, own, line_energy, square
    cdef double share_a, share_b, share_line
    cdef int a, b, quarks = 2 * crossing.lines
    if crossing.size > 4:
        for a in range(crossing.size):
            per_energy[a] = reciprocal(energies[a])
    for a in range(crossing.size):
        for b in range(a + 1, crossing.size):
            sign = points.signs[a] * points.signs[b]
            share_a, share_b = thermal_mass_share(a < quarks), thermal_mass_share(b < quarks)
            # A quark and a gluon make a quark line, and any other two a gluon line.
            share_line = thermal_mass_share((a < quarks) != (b < quarks))
            square = share_line * screening_squared
            if crossing.size > 4:
                own = screening_squared * (
                    sign * (share_a + share_b - share_line)
                    + share_a * energies[b] * per_energy[a] + share_b * energies[a] * per_energy[b]
                )
                line_energy = energies[a] + sign * energies[b]
                square = _with_lpm(own, alpha_temperature * magnitude(line_energy))
            points.shifts[MOST_LEGS * a + b] = sign * square
