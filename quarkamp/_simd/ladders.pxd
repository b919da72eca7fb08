# Three quarks: final states drawn as ladders, and their density.

from libc.math cimport M_PI

from quarkamp._envelopes cimport LADDER_ONSET, NORM, SCREENING_ONSET, STAR_ONSET, ladder_scale
from quarkamp._simd.lanes cimport if_negative, lanes, magnitude, reciprocal, root
from quarkamp._simd.phase_space cimport deflect, draw_peaked, split_rest, twice_dot

# What the densities of all orderings share.
cdef struct Scales:
    lanes screening  # m_D^2
    lanes s
    # The two terms of triple_strength in _envelopes.pxd, without NORM.
    lanes ladder
    lanes star
    lanes ladder_width


cdef inline lanes ladder_width(lanes m2, double cutoff_squared) noexcept nogil:
    """Return the range of r^2 around the pole."""
    return 1.4 * (ladder_scale(0, cutoff_squared) + ladder_scale(1, 0) * m2)


cdef inline void set_scales(Scales* c, lanes s, lanes m2, double cutoff_squared) noexcept nogil:
    cdef lanes scale = ladder_width(m2, cutoff_squared) * (1 / 1.4)
    c.screening, c.s, c.ladder_width = m2, s, ladder_width(m2, cutoff_squared)
    c.ladder = s * s / (
        m2 * m2 * scale * (s + <double>LADDER_ONSET * scale) * (s + <double>SCREENING_ONSET * m2)
    )
    c.star = root(s * m2) / (m2 * m2 * m2 * (s + <double>STAR_ONSET * m2))


cdef inline lanes star_width(lanes s_ij, lanes s_jk, lanes s_ik, lanes m2) noexcept nogil:
    """Return the r^2 up to which the third gluon of a star stays soft."""
    return m2 + 1.75 * root(magnitude(m2 * s_ij * s_jk / (s_ik + m2)))


cdef inline lanes draw_virtuality(lanes u, lanes above, lanes below, lanes width) noexcept nogil:
    """Turn a uniform u into r^2 from -below to above, with density 1 / (|r^2| + width)^2."""
    below = below / (below + width)
    cdef lanes share = u * (below + above / (above + width)) - below
    return width * share / (1 - magnitude(share))


cdef inline lanes draw_triple(
    lanes* p, const lanes* u, lanes m2, double cutoff_squared
) noexcept nogil:
    """Fill legs 3 to 5 of p from six uniforms. The result is positive inside phase space.

    The lines are (i, j, k). First t_i and the inner quark's r^2 fix the new p_i; then the rest, X,
    splits at t_k.
    """
    cdef lanes s_ij = twice_dot(p, p + 4), s_jk = twice_dot(p + 4, p + 8)
    cdef lanes s_ik = twice_dot(p, p + 8)
    cdef Scales c
    set_scales(&c, s_ij + s_jk + s_ik, m2, cutoff_squared)
    cdef lanes width = if_negative(
        u[0] * (c.ladder + c.star) - c.ladder, c.ladder_width, star_width(s_ij, s_jk, s_ik, m2)
    )
    cdef lanes r2 = draw_virtuality(u[1], s_ij, s_jk + s_ik, width)
    cdef lanes t = draw_peaked(u[2], s_ij + s_ik, m2)
    cdef lanes inverse = reciprocal(s_ij)
    cdef lanes x = 1 - (r2 + t) * inverse
    deflect(p, p + 4, magnitude(x), t * inverse, u[3], p + 12)
    cdef lanes rest[4]
    cdef int n
    for n in range(4):
        rest[n] = p[n] + p[4 + n] + p[8 + n] - p[12 + n]
    return if_negative(x, x, split_rest(rest, p + 8, m2, u + 4, p + 16))


# What the densities of all orderings and joinings need: s between incoming quarks, t from them to
# outgoing ones, the squared gluon propagators, and the stars' widths by middle line.
cdef struct Ladders:
    Scales c
    lanes s[3][3]
    lanes t[3][3]
    lanes gluon[3][3]
    lanes widths[3]


cdef inline lanes _joining(
    const Ladders* v, int i, int j, int k, int a, int b, int c, lanes ladder, lanes star
) noexcept nogil:
    """The lines i, j and k end in the outgoing quarks a, b and c."""
    cdef lanes r2 = magnitude(v.s[i][j] - v.t[i][a] - v.t[j][a])
    cdef lanes near = (r2 + v.c.ladder_width) * (r2 + v.c.ladder_width)
    cdef lanes far = (r2 + v.widths[j]) * (r2 + v.widths[j])
    return (
        (ladder * far + star * near) / (near * far)
        * (v.gluon[i][a] * v.gluon[k][c] * (v.t[k][b] + v.t[k][c] + v.c.screening))
    )


cdef inline lanes _ordering(const Ladders* v, int i, int j, int k, int joinings) noexcept nogil:
    cdef lanes near = v.s[i][j], far = v.s[j][k] + v.s[i][k]
    cdef lanes width = v.c.ladder_width, own = near + v.s[i][k]
    cdef lanes ladder_norm = 2 * near * far + width * v.c.s
    cdef lanes star_norm = 2 * near * far + v.widths[j] * v.c.s
    cdef lanes ladder = v.c.ladder * width * (near + width) * (far + width) * star_norm
    width = v.widths[j]
    cdef lanes star = v.c.star * width * (near + width) * (far + width) * ladder_norm
    cdef lanes part = _joining(v, i, j, k, i, j, k, ladder, star)
    if joinings == 2:
        part += _joining(v, i, j, k, i ^ (i < 2), j ^ (j < 2), k ^ (k < 2), ladder, star)
    elif joinings == 6:
        part += _joining(v, i, j, k, i, k, j, ladder, star)
        part += _joining(v, i, j, k, j, i, k, ladder, star)
        part += _joining(v, i, j, k, j, k, i, ladder, star)
        part += _joining(v, i, j, k, k, i, j, ladder, star)
        part += _joining(v, i, j, k, k, j, i, ladder, star)
    return part * (
        near * near * v.s[j][k] * (own + v.c.screening) / (own * ladder_norm * star_norm)
    )


cdef inline lanes triple_density(
    const lanes* p, int joinings, lanes m2, double cutoff_squared
) noexcept nogil:
    """Return the envelope times the density of draw_triple per unit of phase space.

    It is summed over the six orderings of the lines, and over the exchanges of identical outgoing
    quarks. These stand first, and have 1, 2 or 6 `joinings`.
    """
    cdef Ladders v
    cdef int i, j
    for i in range(3):
        v.s[i][(i + 1) % 3] = v.s[(i + 1) % 3][i] = twice_dot(p + 4 * i, p + 4 * ((i + 1) % 3))
        for j in range(3):
            v.t[i][j] = twice_dot(p + 4 * i, p + 12 + 4 * j)
            v.gluon[i][j] = reciprocal((v.t[i][j] + m2) * (v.t[i][j] + m2))
    set_scales(&v.c, v.s[0][1] + v.s[1][2] + v.s[0][2], m2, cutoff_squared)
    for j in range(3):
        i = (j + 1) % 3
        v.widths[j] = star_width(v.s[i][j], v.s[j][3 - i - j], v.s[i][3 - i - j], m2)
    return (128 * M_PI * M_PI * M_PI / <double>NORM) * m2 * m2 * (
        _ordering(&v, 0, 1, 2, joinings) + _ordering(&v, 2, 1, 0, joinings)
        + _ordering(&v, 1, 2, 0, joinings) + _ordering(&v, 0, 2, 1, joinings)
        + _ordering(&v, 2, 0, 1, joinings) + _ordering(&v, 1, 0, 2, joinings)
    )
