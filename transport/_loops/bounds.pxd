# Bounds on the envelopes of quarkamp/_envelopes.pxd that are sums or products over single partons.
#
# Candidates are drawn from a bound, and thinned to the envelope. A rate is an envelope over the
# product of 2E of the incoming partons. Two facts give all the bounds:
#
#   (1) s_ab = 2 E_a E_b (1 - cos) <= 4 E_a E_b, in any frame.
#   (2) So with e = 2 E / m_D in the rest frame of their group, s_ab / m_D^2 <= e_a e_b.
#
# tests/transport/loops/test_bounds.py holds each bound against its envelope.

from libc.math cimport sqrt

from quarkamp._envelopes cimport (
    NORM, STAR_ONSET, absorption_pole, emission_growth, ladder_scale, merging_numerator,
    merging_pole, triple_strength,
)


cdef inline double floored(double energy, double m2) noexcept nogil:
    """A parton's rate can go as 1/E. Below m_D / 1000 it is held, so that nothing stalls."""
    return sqrt(max(energy * energy, 1e-6 * m2))


cdef inline double pair_bound(
    double peak, double flat, double softest, double second_softest, double m2
) noexcept nogil:
    """Bound the envelope of 2->2 over 4 E1 E2.

    The envelope is peak s^2 / (m_D^2 (s + m_D^2)) + flat <= peak s / m_D^2 + flat. By (1) the
    first term gives at most peak / m_D^2. The second is greatest for the two softest gluons.
    """
    return peak / m2 + flat / (4 * floored(softest, m2) * floored(second_softest, m2))


cdef inline double emission_bound(double greatest_e, double m2) noexcept nogil:
    """Bound `emission_shape` over 4 E1 E2.

    With x = s / m_D^2 the shape is below x growth(x). By (1), x / 4 E1 E2 <= 1 / m_D^2. The growth
    only rises, and by (2) x is at most the square of the greatest e.
    """
    return emission_growth(greatest_e * greatest_e) / m2


cdef inline double merging_partner(double e, double gluon_e, double a) noexcept nogil:
    """Return u_j, such that `merging_shape` <= merging_norm u_j u_k.

    By (2), h <= h + a + b <= e_j e_k + e_g (e_j + e_k) <= (e_j + e_g)(e_k + e_g). The numerator is
    quadratic, so it is below its value at (1, 1) times the square of that product.
    """
    return (e + gluon_e) ** 2 / merging_pole(a)


cdef inline double merging_norm() noexcept nogil:
    return merging_numerator(1, 1)


cdef inline double absorption_partner(double e, double a) noexcept nogil:
    """Return u_j, such that `absorption_shape` <= u_j u_k.

    By (2), h^2 <= e_j^2 e_k^2. The pole is linear, so pole(a, b) is the mean of pole(a, a) and
    pole(b, b), which is no less than the root of their product.
    """
    return e * e / sqrt(absorption_pole(a, a))


cdef inline double greatest_strength(double m2, double cutoff_squared) noexcept nogil:
    """Bound H(s) of `triple_strength` for all s.

    Both its terms rise until s = STAR_ONSET m_D^2. From there it is sampled, so closely in log s
    that it can rise by 0.4% at most in between. After the last sample it is within 0.5% of its
    limit, the ladder's 1 / scale.
    """
    cdef double scale = ladder_scale(m2, cutoff_squared), spacing = 1.4, margin = 1.01
    cdef double s = STAR_ONSET * m2, greatest = 1 / (NORM * m2 * m2 * scale)
    while s < 1e4 * scale:
        greatest = max(greatest, triple_strength(s, m2, cutoff_squared))
        s *= spacing
    return margin * greatest


cdef inline double strength_up_to(
    double greatest_s, double for_all_s, double m2, double cutoff_squared
) noexcept nogil:
    """Bound H(s) up to some s. While both its terms rise, the bound is the last value."""
    if greatest_s < STAR_ONSET * m2:
        return triple_strength(greatest_s, m2, cutoff_squared)
    return for_all_s
