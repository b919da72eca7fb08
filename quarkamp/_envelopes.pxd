# Envelopes: cheap functions of the incoming momenta that follow the collision integral I.
#
# Their constants were fitted to need few trials in thermal and anisotropic matter. They change the
# speed and never the result.

from libc.math cimport M_PI, sqrt

cdef enum:
    LADDER_ONSET = 25  # in units of the ladder scale
    SCREENING_ONSET = 20  # in units of m_D^2
    STAR_ONSET = 50  # in units of m_D^2
    NORM = 3200  # makes the mean weight of three quarks about 1

# The kinds of channel, each with a shape for each incoming parton. _channels.py describes them.
cdef enum Kind:
    LADDER
    STAR
    RADIATION
    RECOIL

cdef enum:
    SHAPES = 12


cdef inline double invariant(const double* a, const double* b) noexcept nogil:
    """Return (a + b)^2 for massless momenta."""
    return max(0.0, 2 * (a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]))


cdef inline double peak_integral(double s, double m2) noexcept nogil:
    """Integrate s^2 / (t - m_D^2)^2 over the phase space of two."""
    return s * s / (8 * M_PI * m2 * (s + m2))


cdef inline double ladder_scale(double screening_squared, double cutoff_squared) noexcept nogil:
    return cutoff_squared + 0.3 * screening_squared


cdef inline double ladder_strength(double s, double m2, double cutoff_squared) noexcept nogil:
    cdef double scale = ladder_scale(m2, cutoff_squared)
    return s * s / (scale * (s + LADDER_ONSET * scale) * (s + SCREENING_ONSET * m2))


cdef inline double star_strength(double s, double m2) noexcept nogil:
    return sqrt(s / m2) / (s + STAR_ONSET * m2)


cdef inline double triple_strength(double s, double m2, double cutoff_squared) noexcept nogil:
    """Return H(s). The envelope of three quarks is H times s_ij s_jk, summed over orderings."""
    return (ladder_strength(s, m2, cutoff_squared) + star_strength(s, m2)) / (NORM * m2 * m2)


cdef inline double greatest_triple_strength(double m2, double cutoff_squared) noexcept nogil:
    """Bound H(s). Between samples this close in log s, it can rise by 0.4% at most."""
    cdef double scale = ladder_scale(m2, cutoff_squared)
    cdef double s = STAR_ONSET * m2, greatest = 1 / (NORM * m2 * m2 * scale)
    # Both terms rise until the first sample. After the last, H is within 0.5% of its limit.
    while s < 1e4 * scale:
        greatest = max(greatest, triple_strength(s, m2, cutoff_squared))
        s *= 1.4
    return 1.01 * greatest


cdef inline double triple_envelope(
    double s12, double s23, double s31, double m2, double cutoff_squared
) noexcept nogil:
    cdef double products = s12 * s23 + s23 * s31 + s31 * s12
    return 2 * products * triple_strength(s12 + s23 + s31, m2, cutoff_squared)


cdef inline double emission_shape(double x) noexcept nogil:
    """For 2->3, at x = s / m_D^2."""
    return x * sqrt(sqrt(x)) * (x / (x + 3)) ** 2


cdef inline void absorption_shapes(const double* x, double m2, double* out) noexcept nogil:
    """For 3->2. x[n] is the invariant of the two partons other than n, over m_D^2."""
    cdef double total = x[0] + x[1] + x[2]
    cdef double common = 1 / ((x[0] + 1) * (x[1] + 1) * (x[2] + 1) * m2)
    cdef int n
    for n in range(3):
        out[3 * <int>RADIATION + n] = (x[n] * x[n] + 0.6 * total * total) * (x[n] + 1) * common


cdef inline void gluon_triple_shapes(
    const double* x, const double* offsets, double m2, double cutoff_squared, double* out
) noexcept nogil:
    """For 3->3 with gluons. A soft gluon still scatters, so its invariants get offsets."""
    cdef double total = x[0] + x[1] + x[2], inverse = 1 / m2, product
    cdef double ladder = ladder_strength(total * m2, m2, cutoff_squared)
    cdef double star = star_strength(total * m2, m2), recoil = total * sqrt(total) * inverse
    cdef int n, a, b
    for n in range(3):
        a, b = (n + 1) % 3, (n + 2) % 3
        product = (x[a] + offsets[a]) * (x[b] + offsets[b])
        out[3 * <int>LADDER + n], out[3 * <int>STAR + n] = ladder * product, star * product
        out[3 * <int>RADIATION + n] = x[n] * x[n] * inverse / (x[a] + x[b] + 4)
        out[3 * <int>RECOIL + n] = recoil
