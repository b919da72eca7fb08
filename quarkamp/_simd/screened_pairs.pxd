# Trials of AMY's 2->2. The lanes of a vector may hold different processes.
#
# A final state is drawn from a mixture. Three terms are those of the envelope: a forward peak, a
# backward one and a constant. In a Bose gas, each outgoing gluon adds a term in which it is soft.
# Without those, the few states with a large f would set the maximum weight for all.

from quarkamp._envelopes cimport screened_reach
from quarkamp._random cimport bitgen_t
from quarkamp._simd.lanes cimport (
    WIDTH, gather_four, greatest, has_lane, if_negative, lane, lanes, lanes_below, load, reciprocal,
    root, scatter_four, splat,
)
from quarkamp._simd.phase_space cimport deflect, draw_peaked, remainder, twice_dot
from quarkamp._simd.screened cimport SCREENED_PROCESSES, screened_squares
from quarkamp._simd.vectors cimport MOST_UNIFORMS, Vector, draw_uniforms, gather_legs, lanes_inside
from quarkamp._trials cimport Reaction, Trial

# One pair in each lane. Energies are those in the medium's frame.
cdef struct Mixture:
    lanes velocity[4]  # of the medium
    lanes energies[4]  # by leg
    lanes s
    # In flat phase space an outgoing energy is uniform, from `lowest` to `lowest + spread`.
    lanes lowest
    lanes spread
    # With y = |t| / s, the peaks are forward / (y + width)^2 and backward / (1 - y + width)^2.
    lanes forward
    lanes backward
    lanes flat
    lanes width
    # The term of an outgoing gluon is soft / (E + offset)^2.
    lanes soft[2]
    lanes offset
    # The running sums of the five terms' means over phase space. The third is the envelope's.
    lanes sums[5]


cdef inline void _mix(const Vector* vector, const lanes* p, Mixture* mixture) noexcept nogil:
    cdef const double* velocities[WIDTH]
    cdef double temperatures[WIDTH]
    cdef double shares[5][WIDTH]
    cdef const Trial* trial
    cdef int n
    for n in range(WIDTH):
        trial = vector.trials[n]
        velocities[n] = &trial.bath.velocity[0]
        temperatures[n] = trial.bath.temperature if trial.bath.enhanced else 0
        shares[0][n], shares[1][n] = trial.reaction.forward, trial.reaction.backward
        shares[2][n] = trial.reaction.flat
        shares[3][n], shares[4][n] = trial.reaction.is_gluon[0], trial.reaction.is_gluon[1]
    gather_four(velocities, 0, mixture.velocity)
    for n in range(2):
        mixture.energies[n] = 0.5 * twice_dot(mixture.velocity, p + 4 * n)
    cdef lanes first = mixture.energies[0], second = mixture.energies[1]
    mixture.s = twice_dot(p, p + 4)
    mixture.spread = root(greatest((first + second) * (first + second) - mixture.s, splat(1e-200)))
    mixture.lowest = mixture.s / (2 * (first + second + mixture.spread))

    mixture.forward, mixture.backward = load(shares[0]), load(shares[1])
    mixture.flat = load(shares[2])
    mixture.width = vector.screening_squared / (screened_reach() * first * second)
    cdef lanes peak = reciprocal(mixture.width * (1 + mixture.width))
    mixture.sums[0] = mixture.forward * peak
    mixture.sums[1] = mixture.sums[0] + mixture.backward * peak
    mixture.sums[2] = mixture.sums[1] + mixture.flat

    # These two numbers were fitted to need few trials. They change the speed, never the result.
    cdef lanes temperature = load(temperatures), strength = 0.26 * temperature * temperature
    mixture.offset = 0.13 * temperature
    cdef lanes nearest = mixture.lowest + mixture.offset
    cdef lanes mean = reciprocal(nearest * (nearest + mixture.spread))
    for n in range(2):
        mixture.soft[n] = load(shares[3 + n]) * strength * mixture.sums[2]
        mixture.sums[3 + n] = mixture.sums[2 + n] + mixture.soft[n] * mean


cdef inline void _draw(const Mixture* mixture, const lanes* u, lanes* p) noexcept nogil:
    """Write the outgoing momenta. One of them is drawn about an axis, and the other takes the rest.

    For a peak that axis is the first incoming parton. For a soft gluon it is the light-like part
    of the pair's momentum that has the lowest energy.
    """
    cdef lanes total[4]
    cdef lanes near[4]
    cdef lanes far[4]
    cdef lanes drawn[4]
    cdef lanes other[4]
    cdef lanes pick = u[0] * mixture.sums[4], per_spread = reciprocal(mixture.spread)
    # Negative means yes. A pair at rest in the medium has no such part, and no soft states.
    cdef lanes soft = greatest(mixture.sums[2] - pick, 1e-3 * mixture.lowest - mixture.spread)
    cdef lanes peaked = pick - mixture.sums[1]
    cdef lanes is_second = if_negative(peaked, mixture.sums[0] - pick, mixture.sums[3] - pick)
    cdef lanes lowest_part
    cdef int n
    for n in range(4):
        total[n] = p[n] + p[4 + n]
        lowest_part = 0.5 * mixture.s * mixture.velocity[n] - mixture.lowest * total[n]
        near[n] = if_negative(soft, lowest_part * per_spread, p[n])
        far[n] = if_negative(soft, total[n] - near[n], p[4 + n])
    cdef lanes width = if_negative(peaked, mixture.width, splat(1e100))
    width = if_negative(soft, (mixture.lowest + mixture.offset) * per_spread, width)
    cdef lanes share = draw_peaked(u[1], splat(1), width)
    deflect(near, far, 1 - share, share, u[2], drawn)
    remainder(total, drawn, other)
    for n in range(4):
        p[8 + n] = if_negative(is_second, other[n], drawn[n])
        p[12 + n] = if_negative(is_second, drawn[n], other[n])


cdef inline lanes _density(const Mixture* mixture, const lanes* p) noexcept nogil:
    """Return the envelope times the density of `_draw`, as in pairs.pxd."""
    cdef lanes t = twice_dot(p, p + 8) + mixture.s * mixture.width
    cdef lanes u = twice_dot(p, p + 12) + mixture.s * mixture.width
    cdef lanes third = mixture.energies[2] + mixture.offset
    cdef lanes fourth = mixture.energies[3] + mixture.offset
    t, u, third, fourth = t * t, u * u, third * third, fourth * fourth
    cdef lanes peaks = (mixture.forward * u + mixture.backward * t) / (t * u)
    cdef lanes soft = (mixture.soft[0] * fourth + mixture.soft[1] * third) / (third * fourth)
    return (mixture.s * mixture.s * peaks + mixture.flat + soft) * mixture.sums[2] / mixture.sums[4]


cdef inline void sample_screened(const Vector* vector, bitgen_t* generator) noexcept nogil:
    """Set the trials' outgoing momenta and their weights."""
    cdef Mixture mixture
    cdef lanes p[16]
    cdef lanes u[MOST_UNIFORMS]
    cdef lanes squares[SCREENED_PROCESSES]
    cdef double* outgoing[WIDTH]
    cdef double screening[WIDTH]
    cdef double crossed[WIDTH]
    cdef const Reaction* reaction
    cdef int n
    draw_uniforms(generator, vector.count, 3, u)
    gather_legs(vector, 2, p)
    _mix(vector, p, &mixture)
    _draw(&mixture, u, p)
    for n in range(WIDTH):
        outgoing[n], screening[n] = vector.trials[n].p[2], vector.trials[n].bath.screening_squared
        crossed[n] = vector.trials[n].reaction.crossed
    for n in range(2):
        scatter_four(outgoing, 4 * n, p + 8 + 4 * n)
        mixture.energies[2 + n] = 0.5 * twice_dot(mixture.velocity, p + 8 + 4 * n)
    screened_squares(p, mixture.energies, load(screening), load(crossed), squares)
    cdef lanes per_density = reciprocal(_density(&mixture, p))
    cdef int inside = lanes_inside(mixture.s, p[12]) & lanes_below(splat(0), per_density)
    cdef double weight
    for n in range(vector.count):
        reaction = vector.trials[n].reaction
        weight = lane(squares[reaction.crossing.kernel], n) * lane(per_density, n)
        weight = weight * reaction.crossing.average if weight > 0 else 0
        vector.trials[n].weight = weight if has_lane(inside, n) else 0
