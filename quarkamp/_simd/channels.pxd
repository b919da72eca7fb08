# Final states drawn in the channels of _channels.py, and the density of all channels together.
#
# The widths of the peaks were fitted to need few trials. They never change the result.

from libc.math cimport M_PI

from quarkamp._envelopes cimport LADDER, RADIATION, RECOIL, SHAPES, STAR, shape_of
from quarkamp._random cimport bitgen_t, uniform
from quarkamp._simd.ladders cimport (
    U_AZIMUTH, U_SPLIT, U_TRANSFER, U_VIRTUALITY, UNIFORMS, draw_virtuality, ladder_width,
    star_width,
)
from quarkamp._simd.lanes cimport (
    WIDTH, gather_four, if_negative, lanes, load, magnitude, reciprocal, root, scatter_four, splat,
)
from quarkamp._simd.phase_space cimport deflect, draw_peaked, peaked_density, split_rest, twice_dot
from quarkamp._simd.vectors cimport MOST_UNIFORMS, Vector, draw_uniforms, gather_legs, lanes_inside
from quarkamp._trials cimport Channel, Reaction, Trial, allowed_part

# The incoming side of a vector of trials, by the parts that its channels give the partons.
cdef struct Roles:
    lanes kind
    lanes total[4]
    lanes axis[4]
    lanes middle[4]
    lanes partner[4]

# The invariants of a final state: s between incoming partons, and -t from them to outgoing ones.
cdef struct Invariants:
    lanes s[3][3]
    lanes t[3][3]
    # Twice the product with the total momentum, of each incoming and each outgoing parton.
    lanes own[3]
    lanes energy[3]
    lanes total


cdef inline const Channel* _choose_channel(const Trial* trial, bitgen_t* generator) noexcept nogil:
    """One number chooses a shape, and then one of its channels."""
    cdef const Reaction* reaction = trial.reaction
    cdef double running[SHAPES + 1]
    cdef int n, shape = 0
    running[0] = 0
    for n in range(SHAPES):
        running[n + 1] = running[n] + allowed_part(trial, n)
    cdef double pick = uniform(generator) * running[<int>SHAPES]
    if not pick < running[<int>SHAPES]:
        # Parallel partons have no envelope, and no phase space in any channel.
        return reaction.channels
    # Counting the sums below a random number takes no branch that could be mispredicted.
    for n in range(1, SHAPES):
        shape += running[n] <= pick
    pick = (pick - running[shape]) / trial.shapes[shape]
    n = reaction.starts[shape]
    while n + 1 < reaction.starts[shape + 1] and pick >= reaction.channels[n].weight:
        pick -= reaction.channels[n].weight
        n += 1
    return reaction.channels + n


cdef inline lanes _ladder_width(lanes m2, double cutoff_squared) noexcept nogil:
    return ladder_width(0, cutoff_squared) + ladder_width(1, 0) * m2


cdef inline lanes _energy_width(lanes s, lanes m2) noexcept nogil:
    """For a radiated gluon's 2 P.k. With the next, it imitates dk / k times dt / t."""
    return 4 * root(s * m2)


cdef inline lanes _angle_width(lanes energy, lanes s, lanes m2) noexcept nogil:
    return 3 * m2 * s / energy


cdef inline lanes _recoil_width(lanes s, lanes m2, int incoming) noexcept nogil:
    """For the squared mass of the rest: a radiating parton, or two that scatter in any way."""
    return 8 * m2 if incoming == 2 else 1e3 * s


cdef inline double _split_width(int kind, int incoming, int outgoing) noexcept nogil:
    """For the transfer with which the rest splits, in units of m_D^2."""
    if outgoing == 2:
        return 1.5
    if kind == RECOIL and incoming == 2:
        return 4
    return 1


cdef inline lanes _by_kind(lanes kind, int first, lanes before, lanes after) noexcept nogil:
    """Take `after` in the lanes whose kind is `first` or a later one."""
    return if_negative(kind - (first - 0.5), before, after)


cdef inline lanes _draw_first(
    const Roles* roles, const lanes* u, lanes m2, double cutoff_squared, int incoming, lanes* first
) noexcept nogil:
    """Write the first parton as x axis + y other + k_T. Return x, which must be positive."""
    cdef lanes s = 0.5 * twice_dot(roles.total, roles.total)
    cdef lanes own = twice_dot(roles.total, roles.axis), per_own = reciprocal(own)
    cdef lanes u_energy = u[<int>U_VIRTUALITY], u_transfer = u[<int>U_TRANSFER]
    cdef lanes other[4]
    cdef int n

    # RADIATION and RECOIL draw its energy, and its angle to the axis, in the collision's frame.
    cdef lanes energy = _by_kind(
        roles.kind, RECOIL, draw_peaked(u_energy, s, _energy_width(s, m2)),
        s - draw_peaked(u_energy, s, _recoil_width(s, m2, incoming)),
    )
    cdef lanes width = _by_kind(roles.kind, RECOIL, _angle_width(energy, s, m2), m2)
    cdef lanes y = draw_peaked(u_transfer, energy * own / s, width) * per_own
    cdef lanes x = magnitude(energy - y * s) * per_own
    for n in range(4):
        other[n] = roles.total[n] - s * per_own * roles.axis[n]

    # LADDER and STAR draw the inner line's r^2, and the transfer, as in ladders.pxd.
    cdef lanes s_ij, s_jk, t, r2
    if incoming == 3:
        s_ij, s_jk = twice_dot(roles.axis, roles.middle), twice_dot(roles.middle, roles.partner)
        width = _by_kind(
            roles.kind, STAR, _ladder_width(m2, cutoff_squared),
            star_width(s_ij, s_jk, own - s_ij, m2),
        )
        r2 = draw_virtuality(u_energy, s_ij, s - s_ij, width)
        t = draw_peaked(u_transfer, own, m2)
        x = _by_kind(roles.kind, RADIATION, 1 - (r2 + t) / s_ij, x)
        y = _by_kind(roles.kind, RADIATION, t / s_ij, y)
        for n in range(4):
            other[n] = _by_kind(roles.kind, RADIATION, roles.middle[n], other[n])
    deflect(roles.axis, other, magnitude(x), y, u[<int>U_AZIMUTH], first)
    return x


cdef inline void _gather_total(const Vector* vector, int incoming, lanes* total) noexcept nogil:
    cdef lanes p[12]
    cdef int leg, n
    gather_legs(vector, incoming, p)
    for n in range(4):
        total[n] = p[n]
        for leg in range(1, incoming):
            total[n] += p[4 * leg + n]


cdef inline int draw_channels(
    Vector* vector, double cutoff_squared, bitgen_t* generator
) noexcept nogil:
    """Write the trials' outgoing momenta, and return the set of lanes inside phase space."""
    cdef int incoming = vector.trials[0].reaction.crossing.incoming
    cdef int outgoing = vector.trials[0].reaction.crossing.size - incoming
    # By lane: the momenta that have each part in its channel.
    cdef const double* axes[WIDTH]
    cdef const double* middles[WIDTH]
    cdef const double* partners[WIDTH]
    cdef double* firsts[WIDTH]
    cdef double* others[WIDTH]
    cdef double* lasts[WIDTH]
    cdef double kinds[WIDTH]
    cdef const Channel* channel = NULL
    cdef Trial* trial
    cdef int n, other
    for n in range(WIDTH):
        trial = vector.trials[n]
        if n == 0 or n < vector.count:
            channel = _choose_channel(trial, generator)
        other = 3 - channel.first - channel.last if outgoing == 3 else 1 - channel.last
        kinds[n] = channel.kind
        axes[n] = trial.p[channel.axis]
        middles[n] = trial.p[channel.middle]
        partners[n] = trial.p[channel.partner]
        firsts[n] = trial.p[incoming + channel.first]
        others[n] = trial.p[incoming + other]
        lasts[n] = trial.p[incoming + channel.last]

    cdef Roles roles
    cdef lanes u[MOST_UNIFORMS]
    roles.kind = load(kinds)
    _gather_total(vector, incoming, roles.total)
    gather_four(axes, 0, roles.axis)
    gather_four(middles, 0, roles.middle)
    gather_four(partners, 0, roles.partner)
    draw_uniforms(generator, vector.count, UNIFORMS, u)

    cdef lanes m2 = vector.screening_squared, x = splat(1)
    cdef lanes first[4]
    cdef lanes rest[4]
    cdef lanes pair[8]
    for n in range(4):
        rest[n] = roles.total[n]
    if outgoing == 3:
        x = _draw_first(&roles, u, m2, cutoff_squared, incoming, first)
        scatter_four(firsts, 0, first)
        for n in range(4):
            rest[n] -= first[n]
    cdef lanes width = m2 * _by_kind(
        roles.kind, RECOIL, splat(_split_width(RADIATION, incoming, outgoing)),
        splat(_split_width(RECOIL, incoming, outgoing)),
    )
    cdef lanes sign = split_rest(rest, roles.partner, width, u + <int>U_SPLIT, pair)
    scatter_four(others, 0, pair)
    scatter_four(lasts, 0, pair + 4)
    return lanes_inside(if_negative(x, x, sign), pair[0])


cdef inline lanes _first_density(
    const Channel* channel, const Invariants* v, lanes m2, double cutoff_squared, int incoming
) noexcept nogil:
    """Return the density of the first parton in d^3k / 2E, times pi / 2."""
    cdef int i = channel.axis, j = channel.middle, k = channel.partner
    cdef lanes s = v.total, t = v.t[i][channel.first], energy = v.energy[channel.first]
    cdef lanes reach, width, of_energy
    if channel.kind == RADIATION or channel.kind == RECOIL:
        reach = energy * v.own[i] / s
        if channel.kind == RADIATION:
            of_energy = peaked_density(energy, s, _energy_width(s, m2))
            width = _angle_width(energy, s, m2)
        else:
            of_energy = peaked_density(s - energy, s, _recoil_width(s, m2, incoming))
            width = m2
        return of_energy * peaked_density(t, reach, width) / energy
    cdef lanes above = v.s[i][j], below = s - v.s[i][j]
    if channel.kind == LADDER:
        width = _ladder_width(m2, cutoff_squared)
    else:
        width = star_width(above, v.s[j][k], v.s[i][k], m2)
    cdef lanes peak = magnitude(above - t - v.t[j][channel.first]) + width
    return peaked_density(t, v.own[i], m2) * above * width * (above + width) * (below + width) / (
        v.own[i] * peak * peak * (2 * above * below + width * s)
    )


cdef inline void _set_invariants(
    Invariants* v, const lanes* p, int incoming, int outgoing
) noexcept nogil:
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


cdef inline bint _same_first(const Channel* a, const Channel* b) noexcept nogil:
    """Say whether two channels draw their first parton alike."""
    return a.first == b.first and a.axis == b.axis and a.middle == b.middle and a.kind == b.kind


cdef inline lanes channel_density(
    const Reaction* reaction, const lanes* p, const lanes* shapes, lanes m2, double cutoff_squared
) noexcept nogil:
    """Return the sum over channels of their envelope times their density in phase space."""
    cdef int incoming = reaction.crossing.incoming, outgoing = reaction.crossing.size - incoming
    cdef Invariants v
    _set_invariants(&v, p, incoming, outgoing)
    cdef const Channel* channel = reaction.channels
    cdef const Channel* end = channel + reaction.starts[<int>SHAPES]
    cdef const Channel* lead
    cdef lanes total = splat(0)
    cdef lanes splits, reach, width
    while channel < end:
        lead, splits = channel, splat(0)
        width = _split_width(lead.kind, incoming, outgoing) * m2
        while channel < end and _same_first(channel, lead):
            reach = v.own[channel.partner]
            if outgoing == 3:
                reach -= v.t[channel.partner][channel.first]
            splits += channel.weight * peaked_density(
                v.t[channel.partner][channel.last], reach, width
            )
            channel += 1
        if outgoing == 3:
            splits *= _first_density(lead, &v, m2, cutoff_squared, incoming)
        total += shapes[shape_of(lead.kind, lead.middle)] * splits
    return total * (128 * M_PI * M_PI * M_PI if outgoing == 3 else 8 * M_PI)
