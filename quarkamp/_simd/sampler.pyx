"""Draw trial final states, sort them by reaction, and weigh them with the generated kernels."""

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.string cimport memset

from quarkamp._crossing cimport PATTERNS, Crossing
from quarkamp._envelopes cimport SHAPES
from quarkamp._random cimport bitgen_t, two_uniforms
from quarkamp._simd.channels cimport channel_density, draw_channels
from quarkamp._simd.ladders cimport UNIFORMS, Scales, draw_triple, scales_of, triple_density
from quarkamp._simd.lanes cimport (
    WIDTH, gather_four, has_lane, if_negative, lane, lanes, lanes_below, load, splat,
)
from quarkamp._simd.legs cimport Points, Squared, set_signs
from quarkamp._simd.pairs cimport draw_pairs, pair_density
from quarkamp._simd.phase_space cimport turn, twice_dot
from quarkamp._simd.regulators cimport set_debye_shifts, set_thermal_shifts
from quarkamp._simd.screened_pairs cimport sample_screened
from quarkamp._simd.vectors cimport (
    MOST_UNIFORMS, Vector, draw_uniforms, fill_vector, gather_legs, lanes_inside,
)
from quarkamp._trials cimport (
    BATCH, CHANNELS, DRAW, LADDERS, PAIR, QUEUES, SCREENED, WEIGH, Bath, Method, Reaction, Stage,
    Trial,
)
from quarkamp.kernels cimport PAPER, Physics

from quarkamp import _simd

cdef Squared squared = <Squared>PyCapsule_GetPointer(
    _simd.beside(__name__, "amplitudes").SQUARED_POINTER, NULL
)

# The permutations of three.
cdef int ORDERS[6][3]
ORDERS[:] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]]

# For each of a ladder's uniforms, the shift of each lane. Large weights then rarely meet.
cdef double STRATA[UNIFORMS][8]
STRATA[:] = [
    [0, 0.5, 0, 0.5, 0.125, 0.625, 0.125, 0.625],
    [0, 0.5, 0.25, 0.75, 0.375, 0.875, 0.625, 0.125],
    [0, 0, 0, 0, 0.625, 0.625, 0.625, 0.625],
    [0, 0, 0, 0, 0.875, 0.875, 0.875, 0.875],
    [0, 0, 0, 0, 0.375, 0.375, 0.375, 0.375],
    [0, 0.25, 0.5, 0.75, 0.125, 0.375, 0.625, 0.875],
]

# The trials that lie inside phase space, in a queue for each reaction.
cdef struct Queues:
    Trial* trials[QUEUES][BATCH]
    unsigned char lengths[QUEUES]
    # Those that are not empty, in the order of their first trials.
    unsigned char used[QUEUES]
    int used_count


cdef void _cross(const Crossing* crossing, Points* points) noexcept nogil:
    """Put the legs in a general kernel's order."""
    cdef lanes given[24]
    cdef int n, leg
    for n in range(4 * crossing.size):
        given[n] = points.p[n]
    for leg in range(crossing.size):
        for n in range(4):
            points.p[4 * leg + n] = given[4 * crossing.order[leg] + n]


cdef void _draw_polarisations(
    const Vector* vector, bitgen_t* generator, Points* points
) noexcept nogil:
    """Give each incoming gluon one. A pair's strict bound holds only for the sum of all.

    Outgoing gluons are summed: sampling each would take 1.4 to 1.7 times as many trials.
    """
    cdef const Trial* trial = vector.trials[0]
    cdef bint strict = trial.reaction.method == PAIR and not (trial.bath and trial.bath.enhanced)
    cdef lanes u[MOST_UNIFORMS]
    cdef int n
    points.sampled = 0 if strict else trial.reaction.crossing.incoming_gluons
    if points.sampled:
        draw_uniforms(generator, vector.count, points.sampled, u)
        for n in range(points.sampled):
            turn(u[n], points.cosines + n, points.sines + n)


cdef void _regulate_thermally(
    const Vector* vector, const Crossing* crossing, double alpha_s, Points* points
) noexcept nogil:
    cdef const double* velocities[WIDTH]
    cdef double temperatures[WIDTH]
    cdef double screening[WIDTH]
    cdef lanes velocity[4]
    cdef const Bath* bath
    cdef int n
    for n in range(WIDTH):
        bath = vector.trials[n].bath
        velocities[n] = &bath.velocity[0]
        temperatures[n], screening[n] = bath.temperature, bath.screening_squared
    gather_four(velocities, 0, velocity)
    for n in range(crossing.size):
        points.energies[n] = 0.5 * twice_dot(velocity, points.p + 4 * n)
    points.screening_squared = load(screening)
    set_thermal_shifts(points, crossing, alpha_s * load(temperatures))


cdef lanes _amplitude(
    const Vector* vector, const Physics* physics, Points* points, bitgen_t* generator
) noexcept nogil:
    """Return |M|^2 at g_s = 1. The points have the reaction's order, and are changed."""
    cdef const Reaction* reaction = vector.trials[0].reaction
    cdef lanes value
    if reaction.crossing.kernel >= PATTERNS:
        _cross(&reaction.crossing, points)
        _draw_polarisations(vector, generator, points)
    set_signs(points, &reaction.crossing)
    if vector.trials[0].bath == NULL:
        set_debye_shifts(points, reaction.crossing.size, vector.screening_squared)
    else:
        _regulate_thermally(vector, &reaction.crossing, physics.alpha_s, points)
    squared(&reaction.crossing, physics, points, &value)
    return value * reaction.crossing.average


cdef inline void _weigh(
    const Vector* vector, Method method, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    """Set the weights of trials of one reaction."""
    cdef const Reaction* reaction = vector.trials[0].reaction
    cdef Points points
    cdef lanes shapes[SHAPES]
    cdef const double* rows[WIDTH]
    cdef lanes density, m2 = vector.screening_squared
    cdef int n
    if method == PAIR:
        gather_legs(vector, 4, points.p)
        density = pair_density(vector, points.p)
    else:
        gather_legs(vector, reaction.crossing.size, points.p)
        for n in range(WIDTH):
            rows[n] = vector.trials[n].shapes
        for n in range(0, SHAPES, 4):
            gather_four(rows, n, shapes + n)
        density = channel_density(reaction, points.p, shapes, m2, physics.quark_cutoff ** 2)
    cdef lanes weight = _amplitude(vector, physics, &points, generator) / density
    for n in range(vector.count):
        if lane(density, n) > 0 and lane(weight, n) > 0:
            vector.trials[n].weight *= lane(weight, n)
        else:
            vector.trials[n].weight = 0


cdef inline void _place(const lanes* p, const int* places, lanes* placed) noexcept nogil:
    """Copy three momenta, each to its place."""
    cdef int leg, n
    for leg in range(3):
        for n in range(4):
            placed[4 * places[leg] + n] = p[4 * leg + n]


cdef inline void _stratified_uniforms(bitgen_t* generator, lanes* u) noexcept nogil:
    cdef double draws[UNIFORMS]
    cdef int n
    for n in range(0, UNIFORMS, 2):
        two_uniforms(generator, draws + n)
    for n in range(UNIFORMS):
        u[n] = load(STRATA[n]) + (draws[n] - 1)
        u[n] = if_negative(u[n], u[n] + 1, u[n])


cdef inline int _choose_lane(lanes weights, int inside, double u, double* total) noexcept nogil:
    """Choose among the set of lanes `inside`, in proportion to their weights. Sum those too."""
    cdef double running[WIDTH]
    cdef int n, chosen = 0
    total[0] = 0
    for n in range(WIDTH):
        total[0] += lane(weights, n) if has_lane(inside, n) else 0
        running[n] = total[0]
    # Counting the sums below a random number takes no branch that could be mispredicted.
    for n in range(WIDTH - 1):
        chosen += running[n] <= u * total[0]
    return chosen


cdef void _sample_ladders(Trial* trial, const Physics* physics, bitgen_t* generator) noexcept nogil:
    """Fill the lanes with final states of one triple. Keep their mean weight, and one of them."""
    cdef const Reaction* reaction = trial.reaction
    cdef Scales scales = scales_of(trial, physics.quark_cutoff ** 2)
    # In the order of the lines. `points` has that of the reaction.
    cdef lanes incoming[12]
    cdef lanes outgoing[12]
    cdef lanes u[UNIFORMS]
    cdef double more[2]
    cdef Vector vector
    cdef Points points
    cdef int leg, n
    _stratified_uniforms(generator, u)
    two_uniforms(generator, more)
    cdef double for_labels = more[0], for_lane = more[1]
    for leg in range(3):
        for n in range(4):
            incoming[4 * leg + n] = splat(trial.p[trial.lines[leg]][n])
    cdef lanes sign = draw_triple(incoming, u, &scales, outgoing)
    _place(incoming, trial.lines, points.p)
    _place(outgoing, trial.lines, points.p + 12)
    cdef lanes density = triple_density(points.p, reaction.exchanges, &scales)

    if physics.model == PAPER and reaction.exchanges == 6:
        # The printed table is not symmetric in three identical quarks, so labels are random.
        n = <int>(6 * 6 * for_labels)
        _place(incoming, ORDERS[n // 6], points.p)
        _place(outgoing, ORDERS[n % 6], points.p + 12)
    fill_vector(&vector, &trial, 1)
    cdef lanes weights = _amplitude(&vector, physics, &points, generator) / density

    cdef int inside = lanes_inside(sign, outgoing[4])
    inside &= lanes_below(splat(0), weights) & lanes_below(splat(0), density)
    cdef double total
    cdef int chosen = _choose_lane(weights, inside, for_lane, &total)
    trial.weight = total / WIDTH
    for leg in range(3):
        for n in range(4):
            trial.p[3 + trial.lines[leg]][n] = lane(outgoing[4 * leg + n], chosen)


cdef void _sample_screened(Trial** trials, int count, bitgen_t* generator) noexcept nogil:
    cdef Vector vector
    cdef int start = 0
    while start < count:
        fill_vector(&vector, trials + start, count - start)
        start += WIDTH
        sample_screened(&vector, generator)


cdef inline void _enqueue(Queues* queues, Trial* trial) noexcept nogil:
    cdef int queue = trial.reaction.queue
    if queues.lengths[queue] == 0:
        queues.used[queues.used_count] = queue
        queues.used_count += 1
    queues.trials[queue][queues.lengths[queue]] = trial
    queues.lengths[queue] += 1


cdef inline void _draw_by(
    Method method, Trial** trials, int count, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    """Draw in vectors of any reactions."""
    cdef Vector vector
    cdef int n, inside, start = 0
    while start < count:
        fill_vector(&vector, trials + start, count - start)
        start += WIDTH
        if method == PAIR:
            inside = draw_pairs(&vector, physics == NULL, generator)
        else:
            inside = draw_channels(&vector, physics.quark_cutoff ** 2, generator)
        for n in range(vector.count):
            vector.trials[n].weight = 1 if has_lane(inside, n) else 0


cdef inline void _weigh_by(
    Method method, Trial** trials, int count, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    """Weigh in vectors of one reaction."""
    cdef Queues queues
    cdef Vector vector
    cdef int n, queue, start
    memset(queues.lengths, 0, sizeof(queues.lengths))
    queues.used_count = 0
    for n in range(count):
        if trials[n].weight != 0:
            _enqueue(&queues, trials[n])
    for n in range(queues.used_count):
        queue, start = queues.used[n], 0
        while start < queues.lengths[queue]:
            fill_vector(&vector, queues.trials[queue] + start, queues.lengths[queue] - start)
            start += WIDTH
            _weigh(&vector, method, physics, generator)


cdef void _sample(
    Trial** trials, int count, Stage stage, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    # The channels of two incoming partons are drawn apart from those of three.
    cdef Trial* by_method[CHANNELS + 2][BATCH]
    cdef int counts[CHANNELS + 2]
    cdef int n, method, emission = CHANNELS + 1
    memset(counts, 0, sizeof(counts))
    for n in range(count):
        method = trials[n].reaction.method
        if method == CHANNELS and trials[n].reaction.crossing.incoming == 2:
            method = emission
        by_method[method][counts[method]] = trials[n]
        counts[method] += 1
    # A constant method lets the compiler unroll each case.
    if stage & DRAW:
        _draw_by(PAIR, by_method[<int>PAIR], counts[<int>PAIR], physics, generator)
        _sample_screened(by_method[<int>SCREENED], counts[<int>SCREENED], generator)
        for n in range(counts[<int>LADDERS]):
            _sample_ladders(by_method[<int>LADDERS][n], physics, generator)
        for method in range(CHANNELS, emission + 1):
            _draw_by(CHANNELS, by_method[method], counts[method], physics, generator)
    if stage & WEIGH and physics != NULL:
        _weigh_by(PAIR, by_method[<int>PAIR], counts[<int>PAIR], physics, generator)
        for method in range(CHANNELS, emission + 1):
            _weigh_by(CHANNELS, by_method[method], counts[method], physics, generator)


SAMPLER_POINTER = PyCapsule_New(<void*>_sample, NULL, NULL)
