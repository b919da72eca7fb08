# Final states drawn in the channels of _channels.py, and the density of all channels together.

from libc.math cimport M_PI
from numpy.random cimport bitgen_t

from quarkamp._envelopes cimport LADDER, RADIATION, RECOIL, SHAPES, STAR
from quarkamp._simd.ladders cimport draw_virtuality, ladder_width, star_width
from quarkamp._simd.lanes cimport if_negative, lanes, magnitude, reciprocal, root, splat
from quarkamp._simd.phase_space cimport deflect, draw_peaked, peaked_density, split_rest, twice_dot
from quarkamp._trials cimport Channel, Reaction, Trial, uniform


cdef inline const Channel* choose_channel(const Trial* trial, bitgen_t* generator) noexcept nogil:
    cdef const Reaction* reaction = trial.reaction
    cdef double running[SHAPES + 1]
    cdef int n, shape = 0
    running[0] = 0
    for n in range(SHAPES):
        running[n + 1] = running[n]
        running[n + 1] += (trial.allowed >> n & 1) * reaction.totals[n] * trial.shapes[n]
    cdef double pick = uniform(generator) * running[<int>SHAPES]
    if not pick < running[<int>SHAPES]:
        return reaction.channels
    for n in range(1, SHAPES):
        shape += running[n] <= pick
    pick = (pick - running[shape]) / trial.shapes[shape]
    n = reaction.starts[shape]
    while n + 1 < reaction.starts[shape + 1] and pick >= reaction.channels[n].weight:
        pick -= reaction.channels[n].weight
        n += 1
    return reaction.channels + n


cdef inline lanes _energy_width(lanes s, lanes m2) noexcept nogil:
    """For a radiated gluon's 2 P.k. With the next, it imitates dk / k times dt / t."""
    return 4 * root(s * m2)


cdef inline lanes _angle_width(lanes energy, lanes s, lanes m2) noexcept nogil:
    return 3 * m2 * s / energy


cdef inline lanes _recoil_width(lanes s, lanes m2, int incoming) noexcept nogil:
    """For the squared mass of the rest: a radiating parton, or two that scatter."""
    return 8 * m2 if incoming == 2 else 1e3 * s


cdef inline double _split_width(int kind, int incoming, int outgoing) noexcept nogil:
    """In units of m_D^2."""
    return 1.5 if outgoing == 2 else 4 if kind == RECOIL and incoming == 2 else 1


cdef inline lanes _by_kind(lanes kind, int first, lanes before, lanes after) noexcept nogil:
    return if_negative(kind - (first - 0.5), before, after)


cdef inline lanes draw_in_channels(
    const lanes* total, const lanes* roles, lanes kind, const lanes* u, lanes m2,
    double cutoff_squared, int incoming, int outgoing, lanes* out,
) noexcept nogil:
    """Write the first parton, the one left over and the last. Positive: inside phase space.

    `roles` holds the momenta of the axis, the middle and the partner.
    """
    cdef lanes split = m2 * _by_kind(
        kind, RECOIL, splat(_split_width(RADIATION, incoming, outgoing)),
        splat(_split_width(RECOIL, incoming, outgoing)),
    )
    if outgoing == 2:
        return split_rest(total, roles + 8, split, u + 4, out + 4)
    cdef lanes s = 0.5 * twice_dot(total, total), own = twice_dot(total, roles)
    cdef lanes energy = _by_kind(
        kind, RECOIL, draw_peaked(u[1], s, _energy_width(s, m2)),
        s - draw_peaked(u[1], s, _recoil_width(s, m2, incoming)),
    )
    cdef lanes width = _by_kind(kind, RECOIL, _angle_width(energy, s, m2), m2)
    cdef lanes inverse = reciprocal(own)
    cdef lanes y = draw_peaked(u[2], energy * own / s, width) * inverse
    cdef lanes x = magnitude(energy - y * s) * inverse
    cdef lanes other[4]
    cdef int n
    for n in range(4):
        other[n] = total[n] - s * inverse * roles[n]

    cdef lanes s_ij, s_jk, t, r2
    if incoming == 3:
        s_ij, s_jk = twice_dot(roles, roles + 4), twice_dot(roles + 4, roles + 8)
        width = _by_kind(
            kind, STAR, ladder_width(m2, cutoff_squared), star_width(s_ij, s_jk, own - s_ij, m2)
        )
        r2, t = draw_virtuality(u[1], s_ij, s - s_ij, width), draw_peaked(u[2], own, m2)
        x = _by_kind(kind, RADIATION, 1 - (r2 + t) / s_ij, x)
        y = _by_kind(kind, RADIATION, t / s_ij, y)
        for n in range(4):
            other[n] = _by_kind(kind, RADIATION, roles[4 + n], other[n])
    deflect(roles, other, magnitude(x), y, u[3], out)
    for n in range(4):
        other[n] = total[n] - out[n]
    return if_negative(x, x, split_rest(other, roles + 8, split, u + 4, out + 4))


# The invariants of a final state: s between incoming partons, and t from incoming to outgoing ones.
cdef struct Invariants:
    lanes s[3][3]
    lanes t[3][3]
    # Twice the product with the total momentum, of each incoming and each outgoing parton.
    lanes own[3]
    lanes energy[3]
    lanes total


cdef inline lanes _first_density(
    const Channel* channel, const Invariants* v, lanes m2, double cutoff_squared, int incoming
) noexcept nogil:
    """Return the density of the first parton in d^3k / 2E, times pi / 2."""
    cdef int i = channel.axis, j = channel.middle, c = channel.first
    cdef lanes s = v.total, t = v.t[i][c], energy = v.energy[c]
    cdef lanes end, width, near, far, r2
    if channel.kind >= RADIATION:
        end = energy * v.own[i] / s
        if channel.kind == RADIATION:
            near = peaked_density(energy, s, _energy_width(s, m2))
            return near * peaked_density(t, end, _angle_width(energy, s, m2)) / energy
        near = peaked_density(s - energy, s, _recoil_width(s, m2, incoming))
        return near * peaked_density(t, end, m2) / energy
    near, far = v.s[i][j], s - v.s[i][j]
    if channel.kind == LADDER:
        width = ladder_width(m2, cutoff_squared)
    else:
        width = star_width(near, v.s[j][channel.partner], v.s[i][channel.partner], m2)
    r2 = magnitude(near - t - v.t[j][c]) + width
    return peaked_density(t, v.own[i], m2) * near * width * (near + width) * (far + width) / (
        v.own[i] * r2 * r2 * (2 * near * far + width * s)
    )


cdef inline lanes channel_density(
    const Reaction* reaction, const lanes* p, const lanes* shapes, lanes m2, double cutoff_squared
) noexcept nogil:
    """Return the sum over channels of their envelope times their density in phase space."""
    cdef int incoming = reaction.crossing.incoming, outgoing = reaction.crossing.size - incoming
    cdef Invariants v
    cdef int i, j
    v.total = splat(0)
    for i in range(3):
        v.own[i] = v.energy[i] = splat(0)
    for i in range(incoming):
        for j in range(i):
            v.s[i][j] = v.s[j][i] = magnitude(twice_dot(p + 4 * i, p + 4 * j))
            v.total += v.s[i][j]
        for j in range(outgoing):
            v.t[i][j] = magnitude(twice_dot(p + 4 * i, p + 4 * (incoming + j)))
            v.own[i] += v.t[i][j]
            v.energy[j] += v.t[i][j]

    cdef const Channel* channel = reaction.channels
    cdef const Channel* end = channel + reaction.starts[<int>SHAPES]
    cdef const Channel* lead
    cdef lanes total = splat(0)
    cdef lanes splits, reach, width
    while channel < end:
        lead, splits = channel, splat(0)
        width = _split_width(lead.kind, incoming, outgoing) * m2
        while channel < end and (
            channel.first == lead.first and channel.axis == lead.axis
            and channel.middle == lead.middle and channel.kind == lead.kind
        ):
            reach = v.own[channel.partner]
            if outgoing == 3:
                reach -= v.t[channel.partner][channel.first]
            splits += channel.weight * peaked_density(
                v.t[channel.partner][channel.last], reach, width
            )
            channel += 1
        if outgoing == 3:
            splits *= _first_density(lead, &v, m2, cutoff_squared, incoming)
        total += shapes[3 * lead.kind + lead.middle] * splits
    return total * (128 * M_PI * M_PI * M_PI if outgoing == 3 else 8 * M_PI)
