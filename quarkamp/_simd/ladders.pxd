# Three quarks: final states drawn as ladders and stars, and their density.

from libc.math cimport M_PI

from quarkamp._envelopes cimport NORM, invariant, ladder_scale, ladder_strength, star_strength
from quarkamp._simd.lanes cimport if_negative, lanes, magnitude, reciprocal, root, splat
from quarkamp._simd.phase_space cimport deflect, draw_peaked, split_rest, twice_dot
from quarkamp._trials cimport Trial

# What each uniform number of a three-body final state decides.
cdef enum:
    U_KIND
    U_VIRTUALITY
    U_TRANSFER
    U_AZIMUTH
    # The transfer and the azimuth with which the rest splits in two.
    U_SPLIT
    U_SPLIT_AZIMUTH
    UNIFORMS

# What the densities of all orderings share. All lanes have the same incoming quarks.
cdef struct Scales:
    double m2
    double s
    # The two terms of the envelope's H(s), times NORM m_D^4.
    double ladder
    double star
    double ladder_width


cdef inline double ladder_width(double m2, double cutoff_squared) noexcept nogil:
    """Return the range of r^2 around the pole. It is linear in both arguments."""
    return 1.4 * ladder_scale(m2, cutoff_squared)


cdef inline lanes star_width(lanes s_ij, lanes s_jk, lanes s_ik, lanes m2) noexcept nogil:
    """Return the r^2 up to which the third gluon of a star stays soft."""
    return m2 + 1.75 * root(magnitude(m2 * s_ij * s_jk / (s_ik + m2)))


cdef inline Scales scales_of(const Trial* trial, double cutoff_squared) noexcept nogil:
    cdef double m2 = trial.screening_squared, s = 0
    cdef int n
    for n in range(3):
        s += invariant(trial.p[n], trial.p[(n + 1) % 3])
    return Scales(
        m2, s, ladder_strength(s, m2, cutoff_squared), star_strength(s, m2),
        ladder_width(m2, cutoff_squared),
    )


cdef inline lanes draw_virtuality(lanes u, lanes above, lanes below, lanes width) noexcept nogil:
    """Turn a uniform u into r^2 from -below to above, with density 1 / (|r^2| + width)^2."""
    below = below / (below + width)
    cdef lanes share = u * (below + above / (above + width)) - below
    return width * share / (1 - magnitude(share))


cdef inline lanes draw_triple(
    const lanes* incoming, const lanes* u, const Scales* scales, lanes* outgoing
) noexcept nogil:
    """Write three outgoing momenta. The result is positive inside phase space.

    The lines are (i, j, k). First t_i and the inner quark's r^2 fix the new p_i; then the rest
    splits at t_k.
    """
    cdef const lanes* p_i = incoming
    cdef const lanes* p_j = incoming + 4
    cdef const lanes* p_k = incoming + 8
    cdef lanes s_ij = twice_dot(p_i, p_j), s_jk = twice_dot(p_j, p_k), s_ik = twice_dot(p_i, p_k)
    cdef lanes m2 = splat(scales.m2)
    cdef lanes width = if_negative(
        u[<int>U_KIND] * (scales.ladder + scales.star) - scales.ladder,
        splat(scales.ladder_width), star_width(s_ij, s_jk, s_ik, m2),
    )
    cdef lanes r2 = draw_virtuality(u[<int>U_VIRTUALITY], s_ij, s_jk + s_ik, width)
    cdef lanes t = draw_peaked(u[<int>U_TRANSFER], s_ij + s_ik, m2)
    cdef lanes per_s = reciprocal(s_ij)
    cdef lanes x = 1 - (r2 + t) * per_s
    deflect(p_i, p_j, magnitude(x), t * per_s, u[<int>U_AZIMUTH], outgoing)
    cdef lanes rest[4]
    cdef int n
    for n in range(4):
        rest[n] = p_i[n] + p_j[n] + p_k[n] - outgoing[n]
    return if_negative(x, x, split_rest(rest, p_k, m2, u + <int>U_SPLIT, outgoing + 4))


# What the densities of all orderings and joinings need.
cdef struct Ladders:
    Scales scales
    # s between incoming quarks, and -t from them to outgoing ones with its squared propagator.
    lanes s[3][3]
    lanes t[3][3]
    lanes gluon[3][3]
    # By middle line.
    lanes star_widths[3]


cdef inline lanes _joining(
    const Ladders* v, int i, int j, int k, int a, int b, int c, lanes ladder, lanes star
) noexcept nogil:
    """The lines i, j and k end in the outgoing quarks a, b and c."""
    cdef lanes r2 = magnitude(v.s[i][j] - v.t[i][a] - v.t[j][a])
    cdef lanes ladder_peak = (r2 + v.scales.ladder_width) * (r2 + v.scales.ladder_width)
    cdef lanes star_peak = (r2 + v.star_widths[j]) * (r2 + v.star_widths[j])
    # This is ladder / ladder_peak + star / star_peak, with one division.
    cdef lanes virtuality = (ladder * star_peak + star * ladder_peak) / (ladder_peak * star_peak)
    return virtuality * (v.gluon[i][a] * v.gluon[k][c] * (v.t[k][b] + v.t[k][c] + v.scales.m2))


cdef inline int _swapped(int quark) noexcept nogil:
    """Exchange the first two."""
    return quark if quark == 2 else 1 - quark


cdef inline lanes _ordering(const Ladders* v, int i, int j, int k, int joinings) noexcept nogil:
    # r^2 runs from -below to above. Each peak has its own norm, and they share one division.
    cdef lanes above = v.s[i][j], below = v.s[j][k] + v.s[i][k]
    cdef lanes narrow = splat(v.scales.ladder_width), wide = v.star_widths[j]
    cdef lanes ladder_norm = 2 * above * below + narrow * v.scales.s
    cdef lanes star_norm = 2 * above * below + wide * v.scales.s
    cdef lanes ladder = v.scales.ladder * narrow * (above + narrow) * (below + narrow) * star_norm
    cdef lanes star = v.scales.star * wide * (above + wide) * (below + wide) * ladder_norm
    cdef lanes part = _joining(v, i, j, k, i, j, k, ladder, star)
    if joinings == 2:
        part += _joining(v, i, j, k, _swapped(i), _swapped(j), _swapped(k), ladder, star)
    elif joinings == 6:
        part += _joining(v, i, j, k, i, k, j, ladder, star)
        part += _joining(v, i, j, k, j, i, k, ladder, star)
        part += _joining(v, i, j, k, j, k, i, ladder, star)
        part += _joining(v, i, j, k, k, i, j, ladder, star)
        part += _joining(v, i, j, k, k, j, i, ladder, star)
    # t_i runs up to this.
    cdef lanes reach = above + v.s[i][k]
    return part * (
        above * above * v.s[j][k] * (reach + v.scales.m2) / (reach * ladder_norm * star_norm)
    )


cdef inline lanes triple_density(const lanes* p, int joinings, const Scales* scales) noexcept nogil:
    """Return the envelope times the density of draw_triple per unit of phase space.

    It is summed over the six orderings of the lines, and over the exchanges of identical outgoing
    quarks. These stand first, and have 1, 2 or 6 `joinings`.
    """
    cdef Ladders v
    cdef int i, j, k
    v.scales = scales[0]
    for i in range(3):
        k = (i + 1) % 3
        v.s[i][k] = v.s[k][i] = twice_dot(p + 4 * i, p + 4 * k)
        for j in range(3):
            v.t[i][j] = twice_dot(p + 4 * i, p + 4 * (3 + j))
            v.gluon[i][j] = reciprocal((v.t[i][j] + scales.m2) * (v.t[i][j] + scales.m2))
    for j in range(3):
        i, k = (j + 1) % 3, (j + 2) % 3
        v.star_widths[j] = star_width(v.s[i][j], v.s[j][k], v.s[i][k], splat(scales.m2))
    return (128 * M_PI * M_PI * M_PI / <double>NORM) * (
        _ordering(&v, 0, 1, 2, joinings) + _ordering(&v, 2, 1, 0, joinings)
        + _ordering(&v, 1, 2, 0, joinings) + _ordering(&v, 0, 2, 1, joinings)
        + _ordering(&v, 2, 0, 1, joinings) + _ordering(&v, 1, 0, 2, joinings)
    )
