# Three quarks: final states drawn as ladders, and their density.

from libc.math cimport M_PI

from quarkamp._envelopes cimport LADDER_ONSET, NORM, SCREENING_ONSET, STAR_ONSET, ladder_scale
from quarkamp._simd.lanes cimport if_negative, lanes, magnitude, reciprocal, root, splat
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


cdef inline lanes triple_density(
    const lanes* p, const int* orders, int joinings, lanes m2, double cutoff_squared
) noexcept nogil:
    """Return the envelope times the density of draw_triple per unit of phase space.

    It is summed over the six orderings of the lines, which `orders` lists, and over the first
    `joinings` of them as exchanges of identical outgoing quarks.
    """
    cdef lanes s[3][6]
    cdef lanes gluon[3][3]
    cdef lanes widths[3]
    cdef int i, j, k, n, m
    for i in range(3):
        for j in range(i + 1, 6):
            s[i][j] = twice_dot(p + 4 * i, p + 4 * j)
        for j in range(3):
            if j < i:
                s[i][j] = s[j][i]
            gluon[i][j] = reciprocal((s[i][3 + j] + m2) * (s[i][3 + j] + m2))
    cdef Scales c
    set_scales(&c, s[0][1] + s[1][2] + s[0][2], m2, cutoff_squared)
    for j in range(3):
        i, k = (j + 1) % 3, (j + 2) % 3
        widths[j] = star_width(s[i][j], s[j][k], s[i][k], m2)

    cdef lanes total = splat(0)
    cdef lanes ladder, star, ladder_norm, star_norm, near, far, r2, part
    cdef const int* to
    for n in range(6):
        i, j, k = orders[3 * n], orders[3 * n + 1], orders[3 * n + 2]
        near, far = s[i][j], s[j][k] + s[i][k]
        ladder_norm = 2 * near * far + c.ladder_width * c.s
        star_norm = 2 * near * far + widths[j] * c.s
        ladder = c.ladder * c.ladder_width * (near + c.ladder_width) * (far + c.ladder_width)
        star = c.star * widths[j] * (near + widths[j]) * (far + widths[j])
        ladder *= star_norm
        star *= ladder_norm
        part = splat(0)
        for m in range(joinings):
            to = orders + 3 * m
            r2 = magnitude(s[i][j] - s[i][3 + to[i]] - s[j][3 + to[i]])
            near = (r2 + c.ladder_width) * (r2 + c.ladder_width)
            far = (r2 + widths[j]) * (r2 + widths[j])
            part += (
                (ladder * far + star * near) / (near * far)
                * gluon[i][to[i]] * gluon[k][to[k]] * (s[k][3 + to[j]] + s[k][3 + to[k]] + m2)
            )
        near = s[i][j] + s[i][k]
        total += part * s[i][j] * s[i][j] * s[j][k] * (near + m2) / (
            near * ladder_norm * star_norm
        )
    return (128 * M_PI * M_PI * M_PI / <double>NORM) * m2 * m2 * total
