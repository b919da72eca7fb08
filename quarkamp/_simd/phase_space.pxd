# Vectorised two- and three-body phase space, without logarithms, sines or boosts.

from libc.math cimport M_PI

from quarkamp._simd.lanes cimport if_negative, lanes, root, splat
from quarkamp._simd.legs cimport spinor


cdef inline lanes twice_dot(const lanes* a, const lanes* b) noexcept nogil:
    return 2 * (a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3])


cdef inline lanes draw_peaked(lanes u, lanes end, lanes width) noexcept nogil:
    """Turn a uniform u into x between 0 and `end`, with density 1 / (x + width)^2."""
    return u * end * width / (width + (1 - u) * end)


cdef inline lanes peaked_density(lanes x, lanes end, lanes width) noexcept nogil:
    """Return the density of draw_peaked, times `end`."""
    return width * (end + width) / ((x + width) * (x + width))


cdef inline void turn(lanes u, lanes* cosine, lanes* sine) noexcept nogil:
    """Turn a uniform u into a uniform angle, by doubling one below pi/4 twice."""
    cdef lanes x = (u - 0.5) * (M_PI / 2)
    cdef lanes s = splat(1), c = splat(1)
    cdef int n
    # Taylor's series to this order reach the rounding of a double.
    for n in range(16, 0, -2):
        s = 1 - s * (x * x * (1.0 / (n * (n + 1))))
        c = 1 - c * (x * x * (1.0 / (n * (n - 1))))
    s *= x
    s, c = 2 * s * c, 1 - 2 * s * s
    cosine[0], sine[0] = 1 - 2 * s * s, 2 * s * c


cdef inline void deflect(
    const lanes* a, const lanes* b, lanes x, lanes y, lanes u, lanes* out
) noexcept nogil:
    """Write the massless momentum x a + y b + k_T, with k_T at a uniform azimuth around a and b.

    Its spinor is sqrt(x) |a> + sqrt(y) exp(i phi) |b>.
    """
    cdef lanes first[4]
    cdef lanes second[4]
    cdef lanes cosine, sine
    cdef int n
    spinor(a, x, first)
    spinor(b, y, second)
    turn(u, &cosine, &sine)
    for n in range(0, 4, 2):
        first[n] += cosine * second[n] - sine * second[n + 1]
        first[n + 1] += cosine * second[n + 1] + sine * second[n]
    cdef lanes plus = first[0] * first[0] + first[1] * first[1]
    cdef lanes minus = first[2] * first[2] + first[3] * first[3]
    out[0] = 0.5 * (plus + minus)
    out[1] = first[2] * first[0] + first[3] * first[1]
    out[2] = first[3] * first[0] - first[2] * first[1]
    out[3] = 0.5 * (plus - minus)


cdef inline void remainder(const lanes* total, const lanes* p, lanes* out) noexcept nogil:
    """Write total - p, put on the mass shell so that rounding cannot pile up as mass."""
    cdef int n
    for n in range(1, 4):
        out[n] = total[n] - p[n]
    out[0] = root(out[1] * out[1] + out[2] * out[2] + out[3] * out[3])


cdef inline lanes split_rest(
    const lanes* rest, const lanes* partner, lanes width, const lanes* u, lanes* out
) noexcept nogil:
    """Split a momentum in two, with the second near `partner`. Positive: that can be done.

    The two uniforms decide the transfer from `partner`, whose peak has this width, and the azimuth.
    """
    cdef lanes other[4]
    cdef lanes reach = twice_dot(rest, partner)
    cdef lanes mass2 = 0.5 * twice_dot(rest, rest)
    cdef lanes ratio = mass2 / reach
    cdef int n
    for n in range(4):
        other[n] = rest[n] - ratio * partner[n]
    cdef lanes y = draw_peaked(u[0], reach, width) / reach
    deflect(partner, other, (1 - y) * ratio, y, u[1], out + 4)
    remainder(rest, out + 4, out)
    return if_negative(reach, reach, mass2)
