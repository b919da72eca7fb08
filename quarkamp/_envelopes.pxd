# Envelopes: cheap functions of the incoming momenta that follow the collision integral I.
#
# Each is stated here and nowhere else. Their constants were fitted to need few trials in thermal
# and anisotropic matter. They change the speed and never the result.

from libc.math cimport M_PI, sqrt

cdef enum:
    LADDER_ONSET = 25  # in units of the ladder scale
    SCREENING_ONSET = 20  # in units of m_D^2
    STAR_ONSET = 50  # in units of m_D^2
    EMISSION_ONSET = 23  # in units of m_D^2
    NORM = 3200  # makes the mean weight of three quarks about 1

# The kinds of channel, which _channels.py describes. Each has a shape for each incoming parton.
cdef enum Kind:
    LADDER
    STAR
    RADIATION
    RECOIL

cdef enum:
    SHAPES = 12
    # As a set of shapes, with a bit for each.
    ALL_SHAPES = -1


cdef inline int shape_of(int kind, int middle) noexcept nogil:
    return 3 * kind + middle


cdef inline int absorption_of(int leg) noexcept nogil:
    """Return the set of the one shape in which this incoming gluon is absorbed."""
    return 1 << shape_of(RADIATION, leg)


cdef inline int without_absorption() noexcept nogil:
    return ~(absorption_of(0) | absorption_of(1) | absorption_of(2))


cdef inline double product(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]


cdef inline double invariant(const double* a, const double* b) noexcept nogil:
    """Return (a + b)^2 for massless momenta."""
    return max(0.0, 2 * product(a, b))


cdef inline double thermal_width(double screening_squared) noexcept nogil:
    """With the thermal regulators, the gluon's thermal mass takes the place of m_D in the peaks."""
    return screening_squared / 2


# 2->2


cdef inline double peak_shape(double s, double m2) noexcept nogil:
    """Average s^2 / (t - m_D^2)^2 over the angles."""
    return s * s / (m2 * (s + m2))


cdef inline double screened_reach() noexcept nogil:
    """With isotropic screening, this times E1 E2 in the medium's frame is the s of `peak_shape`.

    That screens the three-momentum q of the transfer, so the peak is as narrow as q^2 s / |t| is
    large. At small angles this lies between s and 4 E1 E2.
    """
    return 3.4


cdef inline double pair_phase_space() noexcept nogil:
    return 1 / (8 * M_PI)


# 2->3


cdef inline double emission_growth(double x) noexcept nogil:
    """Imitate the logarithms of x = s / m_D^2."""
    return sqrt(sqrt(x))


cdef inline double emission_threshold(double x) noexcept nogil:
    return x / (x + <int>EMISSION_ONSET)


cdef inline double emission_floor() noexcept nogil:
    """With thermal masses, soft and parallel partons radiate and merge well below the threshold."""
    return 0.09


cdef inline double emission_shape(double x) noexcept nogil:
    return x * (emission_growth(x) * emission_threshold(x) ** 2 + emission_floor())


# A gluon g is absorbed by the partons j and k. The invariants are in units of m_D^2: a = s_gj,
# b = s_gk and h = s_jk. With two partons left it is called merging, and with three absorption.


cdef inline double merging_numerator(double h, double total) noexcept nogil:
    return h * h + 0.06 * total * total


cdef inline double merging_floor() noexcept nogil:
    return 0.5


cdef inline double merging_pole(double a) noexcept nogil:
    return a + 1.6


cdef inline double merging_shape(double h, double a, double b) noexcept nogil:
    """Return it times m_D^2, as does the next shape."""
    cdef double numerator = merging_numerator(h, h + a + b) + merging_floor()
    return numerator / (merging_pole(a) * merging_pole(b))


cdef inline double absorption_pole(double a, double b) noexcept nogil:
    return a + b + 4


cdef inline double absorption_shape(double h, double a, double b) noexcept nogil:
    return h * h / absorption_pole(a, b)


cdef inline void merging_shapes(const double* x, double m2, double* out) noexcept nogil:
    """For 3->2. x[n] is the invariant of the two partons other than n, over m_D^2."""
    cdef int n
    for n in range(3):
        out[shape_of(RADIATION, n)] = merging_shape(x[n], x[(n + 1) % 3], x[(n + 2) % 3]) / m2


# 3->3


cdef inline double ladder_scale(double m2, double cutoff_squared) noexcept nogil:
    return cutoff_squared + 0.3 * m2


cdef inline double ladder_strength(double s, double m2, double cutoff_squared) noexcept nogil:
    cdef double scale = ladder_scale(m2, cutoff_squared)
    return s * s / (scale * (s + LADDER_ONSET * scale) * (s + SCREENING_ONSET * m2))


cdef inline double star_strength(double s, double m2) noexcept nogil:
    return sqrt(s / m2) / (s + STAR_ONSET * m2)


cdef inline double triple_strength(double s, double m2, double cutoff_squared) noexcept nogil:
    """Return H(s). The envelope of three quarks is H times s_ij s_jk, summed over orderings."""
    return (ladder_strength(s, m2, cutoff_squared) + star_strength(s, m2)) / (NORM * m2 * m2)


cdef inline double triple_envelope(
    double s12, double s23, double s31, double m2, double cutoff_squared
) noexcept nogil:
    cdef double products = s12 * s23 + s23 * s31 + s31 * s12
    return 2 * products * triple_strength(s12 + s23 + s31, m2, cutoff_squared)


cdef inline void gluon_triple_shapes(
    const double* x, const double* offsets, double m2, double cutoff_squared, double* out
) noexcept nogil:
    """With gluons. A soft gluon still scatters, so its invariants get offsets."""
    cdef double total = x[0] + x[1] + x[2], per_m2 = 1 / m2, product
    cdef double ladder = ladder_strength(total * m2, m2, cutoff_squared)
    cdef double star = star_strength(total * m2, m2)
    cdef int n, a, b
    for n in range(3):
        a, b = (n + 1) % 3, (n + 2) % 3
        product = (x[a] + offsets[a]) * (x[b] + offsets[b])
        out[shape_of(LADDER, n)] = ladder * product
        out[shape_of(STAR, n)] = star * product
        out[shape_of(RADIATION, n)] = absorption_shape(x[n], x[a], x[b]) * per_m2
        out[shape_of(RECOIL, n)] = total * sqrt(total) * per_m2
