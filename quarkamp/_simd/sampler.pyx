"""Draw trial final states, sort them by reaction, and weigh them with the generated kernels."""

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.math cimport M_PI
from libc.string cimport memset
from numpy.random cimport bitgen_t

from quarkamp._crossing cimport PATTERNS
from quarkamp._envelopes cimport SHAPES, invariant, peak_integral
from quarkamp._simd.channels cimport channel_density, choose_channel, draw_in_channels
from quarkamp._simd.ladders cimport draw_triple, triple_density
from quarkamp._simd.lanes cimport (
    WIDTH, gather_four, if_negative, lane, lanes, lanes_below, scatter_four, splat,
)
from quarkamp._simd.legs cimport Points, Squared
from quarkamp._simd.phase_space cimport deflect, draw_peaked, remainder, turn, twice_dot
from quarkamp._trials cimport (
    BATCH, CHANNELS, LADDERS, PAIR, QUEUES, Channel, Method, Reaction, Trial, two_uniforms,
)
from quarkamp.kernels cimport PAPER, Physics

from quarkamp import _simd

cdef Squared squared = <Squared>PyCapsule_GetPointer(
    _simd.load("amplitudes", __name__.rpartition("_")[2]).SQUARED_POINTER, NULL
)

# The permutations of three.
cdef int ORDERS[18]
ORDERS[:] = [0, 1, 2, 1, 0, 2, 0, 2, 1, 2, 1, 0, 1, 2, 0, 2, 0, 1]

# For each of a ladder's six uniforms, the shift of each lane. Large weights then rarely meet.
cdef double STRATA[24]
STRATA[:] = [0, 0.5, 0, 0.5, 0, 0.5, 0.25, 0.75, *[0] * 12, 0, 0.25, 0.5, 0.75]

# One trial for each lane. Spare lanes repeat the last, and their results are dropped.
cdef struct Vector:
    Trial* trials[WIDTH]
    int count
    lanes screening_squared


cdef inline void _fill(Vector* vector, Trial** trials, int count) noexcept nogil:
    cdef double screening[WIDTH]
    cdef int n
    vector.count = min(count, WIDTH)
    for n in range(WIDTH):
        vector.trials[n] = trials[min(n, count - 1)]
        screening[n] = vector.trials[n].screening_squared
    vector.screening_squared = (<lanes*>screening)[0]


cdef inline void _uniforms(bitgen_t* generator, int count, int wanted, lanes* u) noexcept nogil:
    """Draw `wanted` numbers for each trial, and none for spare lanes."""
    cdef double draws[WIDTH][8]
    cdef const double* rows[WIDTH]
    cdef int n, k
    for n in range(WIDTH):
        rows[n] = draws[min(n, count - 1)]
        for k in range(0, 8, 2):
            if k < wanted and n < count:
                two_uniforms(generator, draws[n] + k)
            else:
                draws[n][k] = draws[n][k + 1] = 0
    for k in range(0, wanted, 4):
        gather_four(rows, k, u + k)


cdef inline int _inside(lanes sign, const lanes* remaining) noexcept nogil:
    """The second test catches the NaN that exactly parallel partons can give."""
    return lanes_below(splat(0), sign) & lanes_below(splat(0), remaining[0])


cdef inline int _draw_pairs(Vector* vector, bint constant, bitgen_t* generator) noexcept nogil:
    cdef double* rows[3][WIDTH]
    cdef double draws[3][WIDTH]
    cdef double u[2]
    cdef const Reaction* reaction
    cdef Trial* trial
    cdef double peak, pick
    cdef int n, k, turned = 0
    cdef bint flat = False
    for n in range(WIDTH):
        trial = vector.trials[n]
        reaction = trial.reaction
        if n == 0 or n < vector.count:
            two_uniforms(generator, u)
            turned, flat = 0, False
            # Which of two identical partons goes forward makes no difference.
            if not constant and (reaction.flat or (reaction.backward and reaction.exchanges == 1)):
                peak = peak_integral(invariant(trial.p[0], trial.p[1]), trial.screening_squared)
                pick = generator.next_double(generator.state) * (
                    peak * (reaction.forward + reaction.backward) + reaction.flat / (8 * M_PI)
                )
                turned = pick > peak * reaction.forward
                flat = pick > peak * (reaction.forward + reaction.backward)
        rows[0][n], rows[1][n], rows[2][n] = trial.p[0], trial.p[2 + turned], trial.p[3 - turned]
        draws[0][n], draws[1][n] = u[0], u[1]
        draws[2][n] = 1e100 if flat else trial.screening_squared
    cdef lanes p[16]
    cdef lanes total[4]
    for k in range(2):
        gather_four(<const double**>rows[0], 4 * k, p + 4 * k)
    cdef lanes s = twice_dot(p, p + 4)
    cdef lanes share = draw_peaked((<lanes*>draws[0])[0], s, (<lanes*>draws[2])[0]) / s
    deflect(p, p + 4, 1 - share, share, (<lanes*>draws[1])[0], p + 8)
    for k in range(4):
        total[k] = p[k] + p[4 + k]
    remainder(total, p + 8, p + 12)
    for k in range(2):
        scatter_four(rows[1 + k], 0, p + 8 + 4 * k)
    return _inside(s, p + 12)


cdef int _draw_channels(Vector* vector, double cutoff_squared, bitgen_t* generator) noexcept nogil:
    cdef int incoming = vector.trials[0].reaction.crossing.incoming
    cdef int outgoing = vector.trials[0].reaction.crossing.size - incoming
    cdef double* rows[7][WIDTH]
    cdef double kinds[WIDTH]
    cdef const Channel* channel = NULL
    cdef Trial* trial
    cdef int n, leg, left
    for n in range(WIDTH):
        trial = vector.trials[n]
        if n == 0 or n < vector.count:
            channel = choose_channel(trial, generator)
        left = 3 - channel.first - channel.last if outgoing == 3 else 1 - channel.last
        rows[0][n], rows[1][n] = trial.p[channel.axis], trial.p[channel.middle]
        rows[2][n], rows[3][n] = trial.p[channel.partner], trial.p[incoming + channel.first]
        rows[4][n], rows[5][n] = trial.p[incoming + left], trial.p[incoming + channel.last]
        rows[6][n], kinds[n] = trial.p[0], channel.kind
    cdef lanes p[24]
    cdef lanes u[8]
    cdef lanes total[4]
    gather_four(<const double**>rows[6], 0, total)
    for leg in range(1, incoming):
        gather_four(<const double**>rows[6], 4 * leg, p)
        for n in range(4):
            total[n] += p[n]
    for leg in range(3):
        gather_four(<const double**>rows[leg], 0, p + 4 * leg)
    _uniforms(generator, vector.count, 6, u)
    cdef lanes sign = draw_in_channels(
        total, p, (<lanes*>kinds)[0], u, vector.screening_squared, cutoff_squared, incoming,
        outgoing, p + 12,
    )
    for leg in range(6 - outgoing, 6):
        scatter_four(rows[leg], 0, p + 4 * leg)
    return _inside(sign, p + 16)


cdef inline void _gather_legs(const Vector* vector, int size, lanes* p) noexcept nogil:
    cdef const double* rows[WIDTH]
    cdef int n
    for n in range(WIDTH):
        rows[n] = vector.trials[n].p[0]
    for n in range(size):
        gather_four(rows, 4 * n, p + 4 * n)


cdef void _cross(
    const Reaction* reaction, int count, bitgen_t* generator, Points* points
) noexcept nogil:
    """Put the legs in a general kernel's order, and draw the incoming gluons' polarisations."""
    cdef lanes p[24]
    cdef lanes u[8]
    cdef int n, leg
    for n in range(4 * reaction.crossing.size):
        p[n] = points.p[n]
    for leg in range(reaction.crossing.size):
        points.signs[leg] = splat(
            1 if reaction.crossing.order[leg] < reaction.crossing.incoming else -1
        )
        for n in range(4):
            points.p[4 * leg + n] = p[4 * reaction.crossing.order[leg] + n]
    # A pair's bound holds for the sum over all spins only.
    points.sampled = 0 if reaction.method == PAIR else reaction.crossing.incoming_gluons
    if points.sampled:
        _uniforms(generator, count, points.sampled, u)
        for n in range(points.sampled):
            turn(u[n], points.turns[n], points.turns[n] + 1)


cdef inline void _weigh(
    const Vector* vector, Method method, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    """Set the weights of trials of one reaction."""
    cdef const Reaction* reaction = vector.trials[0].reaction
    cdef int n, size = 4 if method == PAIR else reaction.crossing.size
    cdef Points points
    cdef lanes* p = points.p
    cdef lanes m2 = vector.screening_squared
    cdef lanes shapes[SHAPES]
    cdef const double* rows[WIDTH]
    cdef lanes value, density, s, t, u
    cdef double cutoff_squared = physics.quark_cutoff ** 2
    _gather_legs(vector, size, p)
    if method == PAIR:
        s, t, u = twice_dot(p, p + 4), twice_dot(p, p + 8) + m2, twice_dot(p, p + 12) + m2
        t, u = t * t, u * u
        density = s * s * (reaction.forward * u + reaction.backward * t) / (t * u) + reaction.flat
    else:
        for n in range(WIDTH):
            rows[n] = vector.trials[n].shapes
        for n in range(0, SHAPES, 4):
            gather_four(rows, n, shapes + n)
        density = channel_density(reaction, p, shapes, m2, cutoff_squared)
    points.screening_squared = m2
    if reaction.crossing.kernel >= PATTERNS:
        _cross(reaction, vector.count, generator, &points)
    squared(&reaction.crossing, physics, &points, &value)
    value = value * reaction.crossing.average / density
    for n in range(vector.count):
        if lane(density, n) > 0 and lane(value, n) > 0:
            vector.trials[n].weight = lane(value, n)


cdef inline void _place(const lanes* p, const int* lines, lanes* placed) noexcept nogil:
    cdef int leg, n
    for leg in range(3):
        for n in range(4):
            placed[4 * lines[leg] + n] = p[4 * leg + n]


cdef void _sample_ladders(Trial* trial, const Physics* physics, bitgen_t* generator) noexcept nogil:
    """Fill the lanes with final states of one triple. Keep their mean weight, and one of them."""
    cdef const Reaction* reaction = trial.reaction
    cdef double cutoff_squared = physics.quark_cutoff ** 2, total = 0
    cdef double draws[8]
    cdef double running[WIDTH]
    cdef int lines[3]
    cdef lanes p[24]
    cdef lanes u[6]
    cdef lanes value, m2 = splat(trial.screening_squared)
    cdef Points points
    cdef int leg, n, chosen = 0
    for n in range(4):
        two_uniforms(generator, draws + 2 * n)
    for n in range(6):
        u[n] = (<lanes*>(STRATA + 4 * n))[0] + (draws[n] - 1)
        u[n] = if_negative(u[n], u[n] + 1, u[n])
    for leg in range(3):
        lines[leg] = trial.lines[leg]
        for n in range(4):
            p[4 * leg + n] = splat(trial.p[lines[leg]][n])
    cdef int inside = _inside(draw_triple(p, u, m2, cutoff_squared), p + 16)
    for n in range(0, 24, 12):
        _place(p + n, lines, points.p + n)
    cdef lanes density = triple_density(points.p, reaction.exchanges, m2, cutoff_squared)
    if physics.model == PAPER and reaction.exchanges == 6:
        # The printed table is not symmetric in three identical quarks, so labels are random.
        n = <int>(36 * draws[6])
        _place(p, ORDERS + 3 * (n // 6), points.p)
        _place(p + 12, ORDERS + 3 * (n % 6), points.p + 12)
    points.screening_squared = m2
    if reaction.crossing.kernel >= PATTERNS:
        _cross(reaction, WIDTH, generator, &points)
    squared(&reaction.crossing, physics, &points, &value)
    value = value * reaction.crossing.average / density
    inside &= lanes_below(splat(0), value) & lanes_below(splat(0), density)
    for n in range(WIDTH):
        total += lane(value, n) if inside >> n & 1 else 0
        running[n] = total
    for n in range(WIDTH - 1):
        chosen += running[n] <= draws[7] * total
    trial.weight = total / WIDTH
    for leg in range(3):
        for n in range(4):
            trial.p[3 + lines[leg]][n] = (<double*>(p + 12 + 4 * leg + n))[chosen]


cdef inline void _sample_by(
    Method method, Trial** trials, int count, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    cdef Trial* queues[QUEUES][BATCH]
    cdef unsigned char lengths[QUEUES]
    cdef unsigned char used[QUEUES + 1]
    cdef Vector vector
    cdef Trial* trial
    cdef int n, inside, queue, start = 0, kinds = 0
    memset(lengths, 0, QUEUES)
    while start < count:
        _fill(&vector, trials + start, count - start)
        start += WIDTH
        if method == PAIR:
            inside = _draw_pairs(&vector, physics == NULL, generator)
        else:
            inside = _draw_channels(&vector, physics.quark_cutoff ** 2, generator)
        for n in range(vector.count):
            trial = vector.trials[n]
            trial.weight = physics == NULL and inside >> n & 1
            if physics != NULL and inside >> n & 1:
                queue = used[kinds] = trial.reaction.queue
                kinds += lengths[queue] == 0
                queues[queue][lengths[queue]] = trial
                lengths[queue] += 1
    for n in range(kinds):
        start = 0
        while start < lengths[used[n]]:
            _fill(&vector, queues[used[n]] + start, lengths[used[n]] - start)
            start += WIDTH
            _weigh(&vector, method, physics, generator)


cdef void _sample(
    Trial* trials, int count, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    cdef Trial* by_method[3][BATCH]
    cdef int counts[3]
    cdef int n, method
    counts[0] = counts[1] = counts[2] = 0
    for n in range(count):
        method = trials[n].reaction.method
        by_method[method][counts[method]] = trials + n
        counts[method] += 1
    # A constant method lets the compiler unroll each case.
    if counts[<int>PAIR]:
        _sample_by(PAIR, by_method[<int>PAIR], counts[<int>PAIR], physics, generator)
    for n in range(counts[<int>LADDERS]):
        _sample_ladders(by_method[<int>LADDERS][n], physics, generator)
    if counts[<int>CHANNELS]:
        _sample_by(CHANNELS, by_method[<int>CHANNELS], counts[<int>CHANNELS], physics, generator)


SAMPLER_POINTER = PyCapsule_New(<void*>_sample, NULL, NULL)
