# Bounds on the envelopes of quarkamp/_envelopes.pxd that are sums or products over single partons.
#
# Candidates are drawn from a bound, and thinned to the envelope. A rate is an envelope over the
# product of 2E of the incoming partons. Two facts give all the bounds:
#
#   (1) s_ab = 2 E_a E_b (1 - cos) <= 4 E_a E_b, in any frame.
#   (2) So with e = 2 E / m_D in the rest frame of their sub-cell, s_ab / m_D^2 <= e_a e_b.
#
# tests/transport/loops/test_bounds.py holds each bound against its envelope.

from libc.math cimport sqrt

from quarkamp._envelopes cimport (
    EMISSION_ONSET, NORM, STAR_ONSET, absorption_pole, emission_floor, emission_growth,
    emission_threshold, ladder_scale, merging_floor, merging_numerator, merging_pole,
    triple_strength,
)
from quarkamp._simd.lanes cimport WIDTH, greatest, lane, lanes, load, reciprocal, root, splat


cdef inline lanes floored(lanes energy, double m2) noexcept nogil:
    """A parton's rate can go as 1/E. Below m_D / 1000 it is held, so that nothing stalls."""
    return greatest(energy, splat(1e-3 * sqrt(m2)))


cdef inline lanes scattering_partner(
    double peak, double flat, lanes per_energy, double m2
) noexcept nogil:
    """Return a gluon's w, so that the envelope of 2->2 over 4 E1 E2 is <= w_1 w_2 peak / m_D^2.

    The envelope is peak s^2 / (m_D^2 (s + m_D^2)) + flat <= peak s / m_D^2 + flat. By (1), and with
    k = flat m_D^2 / 4 peak, that leaves 1 + k / E1 E2. Cauchy's inequality puts this below the root
    of (1 + k / E1^2)(1 + k / E2^2).
    """
    return root(1 + flat * m2 / (4 * peak) * per_energy * per_energy)


cdef inline double scattering_quark(double no_gluon, double one, double two) noexcept nogil:
    """Return a quark's w, from the peaks of pairs with so many gluons. A gluon's is 1 or more."""
    return max(sqrt(no_gluon / two), one / two)


cdef inline lanes emitting_partner(lanes e, double greatest_e) noexcept nogil:
    """Return w, such that `emission_shape` over 4 E1 E2 is below w_1 w_2 / m_D^2.

    With x = s / m_D^2 the shape is x (growth(x) threshold(x)^2 + floor). By (1), x / 4 E1 E2 <=
    1 / m_D^2. By (2), x <= e_1 e_2. The growth is a power, and so a product. The threshold's square
    is below x / 4 onset, which is a product too, and the better one for soft partons. It also only
    rises, and so is below its value at e_1, or at e_2, times the greatest e. Cauchy's inequality
    takes in the floor.
    """
    cdef double slope = 0.5 / sqrt(<int>EMISSION_ONSET)
    cdef bint soft = slope * greatest_e < 2
    cdef double found[WIDTH]
    cdef int n
    for n in range(WIDTH):
        found[n] = slope * lane(e, n) if soft else emission_threshold(lane(e, n) * greatest_e)
        found[n] *= emission_growth(lane(e, n))
    return root(load(found) * load(found) + emission_floor())


# The three terms of a partner's u.
cdef struct Partner:
    lanes own
    lanes near
    lanes rest


cdef inline Partner merging_terms(lanes e, lanes a, lanes weight) noexcept nogil:
    """For any d > 0, `merging_shape` <= u_j u_k with u = own + near / d + rest d, at weight 1.

    With the floor z^2, the numerator is a square of a length. So by the triangle inequality its
    root is below x h + y (a + b) + z, with x and y its roots at (1, 1) and (0, 1). By (2),
    h <= e_j e_k. Cauchy's inequality then puts the numerator below the product of
    x e^2 + y (a^2 / d + d) + z for both.
    """
    cdef double x = sqrt(merging_numerator(1, 1)), y = sqrt(merging_numerator(0, 1))
    cdef lanes per_pole = weight / (merging_pole(0) + a * (merging_pole(1) - merging_pole(0)))
    cdef lanes own = x * e * e + sqrt(merging_floor())
    return Partner(own * per_pole, y * a * a * per_pole, y * per_pole)


cdef inline Partner absorption_terms(lanes e, lanes a, lanes weight) noexcept nogil:
    """`absorption_shape` <= u_j u_k, at weight 1. This u has only its own term.

    By (2), h^2 <= e_j^2 e_k^2. The pole is linear, so pole(a, b) is the mean of pole(a, a) and
    pole(b, b), which is no less than the root of their product.
    """
    cdef lanes pole = absorption_pole(0, 0) + a * (absorption_pole(1, 1) - absorption_pole(0, 0))
    return Partner(weight * e * e / root(pole), splat(0), splat(0))


cdef inline lanes best_balance(Partner sums) noexcept nogil:
    """Return the d that makes a sum of u least, and keep it off zero."""
    return greatest(root(sums.near / greatest(sums.rest, splat(1e-200))), splat(1e-6))


cdef inline lanes balanced(Partner terms, lanes balance) noexcept nogil:
    """Return u."""
    return terms.own + terms.near * reciprocal(balance) + terms.rest * balance


cdef inline double greatest_strength(double m2, double cutoff_squared) noexcept nogil:
    """Bound H(s) of `triple_strength` for all s.

    Both its terms rise until s = STAR_ONSET m_D^2. From there it is sampled, so closely in log s
    that it can rise by 0.4% at most in between. After the last sample it is within 0.5% of its
    limit, the ladder's 1 / scale.
    """
    cdef double scale = ladder_scale(m2, cutoff_squared), spacing = 1.4, margin = 1.01
    cdef double s = STAR_ONSET * m2, highest = 1 / (NORM * m2 * m2 * scale)
    while s < 1e4 * scale:
        highest = max(highest, triple_strength(s, m2, cutoff_squared))
        s *= spacing
    return margin * highest


cdef inline double strength_up_to(
    double greatest_s, double for_all_s, double m2, double cutoff_squared
) noexcept nogil:
    """Bound H(s) up to some s. While both its terms rise, the bound is the last value."""
    if greatest_s < STAR_ONSET * m2:
        return triple_strength(greatest_s, m2, cutoff_squared)
    return for_all_s
