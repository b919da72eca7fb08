"""Draw trial final states, sort them by flavour, and weigh them with the generated kernels."""

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from numpy.random cimport bitgen_t

from quarkamp._simd.lanes cimport (
    WIDTH, VectorKernel, gather_four, lane, lanes, lanes_below, scatter_four, splat,
)
from quarkamp._simd.phase_space cimport (
    deflect, draw_peaked, draw_triple, remainder, triple_density, twice_dot,
)
from quarkamp._trials cimport BATCH, Trial, two_uniforms
from quarkamp.kernels cimport AA, AAA, AAB, AB, ABC, PAPER, Pattern, Physics

from quarkamp import _simd

cdef VectorKernel* KERNELS = <VectorKernel*>PyCapsule_GetPointer(
    _simd.load("amplitudes", __name__.rpartition("_")[2]).KERNELS_POINTER, NULL
)

# The permutations of three. The first one serves ABC, the first two AAB, and all six AAA.
cdef int ORDERS[18]
ORDERS[:] = [0, 1, 2, 1, 0, 2, 0, 2, 1, 2, 1, 0, 1, 2, 0, 2, 0, 1]

# A trial, and which of its quarks the kernel takes as its first, second and third.
cdef struct Entry:
    Trial* trial
    const int* incoming
    const int* outgoing

cdef struct Queue:
    int count
    Entry entries[BATCH]


cdef inline void _enqueue(
    Queue* queues, Trial* trial, int quarks, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    cdef const int* f = trial.flavour
    cdef int order = 0
    if quarks == 2:
        trial.pattern = AA if f[0] == f[1] else AB
    elif f[0] == f[1]:
        trial.pattern = AAA if f[1] == f[2] else AAB
    elif f[0] == f[2] or f[1] == f[2]:
        trial.pattern, order = AAB, 2 if f[0] == f[2] else 4
    else:
        trial.pattern = ABC
    cdef Queue* queue = queues + <int>trial.pattern
    cdef Entry* entry = queue.entries + queue.count
    queue.count += 1
    entry.trial = trial
    entry.incoming = entry.outgoing = ORDERS + 3 * order
    cdef double u[2]
    if trial.pattern == AAA and physics.model == PAPER:
        # The printed table is not symmetric, so labels are drawn at random.
        two_uniforms(generator, u)
        entry.incoming, entry.outgoing = ORDERS + 3 * <int>(6 * u[0]), ORDERS + 3 * <int>(6 * u[1])


cdef inline int _draw(
    Trial* trials, int count, int quarks, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    """Draw up to WIDTH final states, and set a bit for each that lies inside phase space."""
    cdef double* rows[WIDTH]
    cdef double draws[WIDTH][8]
    cdef double* draw_rows[WIDTH]
    cdef double screening[WIDTH]
    cdef int n, k
    for n in range(WIDTH):
        # Spare lanes repeat the last trial, with its random numbers.
        rows[n], draw_rows[n] = trials[min(n, count - 1)].p[0], draws[n]
        screening[n] = trials[min(n, count - 1)].screening_squared
        for k in range(0, 8, 2):
            if k >= 4 * quarks - 6:
                draws[n][k] = draws[n][k + 1] = 0
            elif n == 0 or n < count:
                two_uniforms(generator, draws[n] + k)
            else:
                draws[n][k], draws[n][k + 1] = draws[n - 1][k], draws[n - 1][k + 1]

    cdef lanes p[24]
    cdef lanes u[8]
    cdef lanes total[4]
    cdef lanes m2 = (<lanes*>screening)[0]
    cdef lanes inside, share
    for k in range(quarks):
        gather_four(<const double**>rows, 4 * k, p + 4 * k)
    gather_four(<const double**>draw_rows, 0, u)
    if quarks == 3:
        gather_four(<const double**>draw_rows, 4, u + 4)
        inside = draw_triple(p, u, m2, physics.quark_cutoff ** 2)
    else:
        inside = twice_dot(p, p + 4)
        share = u[0] if physics == NULL else draw_peaked(u[0], inside, m2) / inside
        deflect(p, p + 4, 1 - share, share, u[1], p + 8)
        for k in range(4):
            total[k] = p[k] + p[4 + k]
        remainder(total, p + 8, p + 12)
    for k in range(quarks, 2 * quarks):
        scatter_four(rows, 4 * k, p + 4 * k)
    # The second test also catches the NaN that exactly parallel quarks can give.
    return lanes_below(splat(0), inside) & lanes_below(splat(0), p[4 * quarks + 4])


cdef inline void _weigh(
    const Entry* entries, int count, int quarks, Pattern pattern, const Physics* physics
) noexcept nogil:
    """Set the weight of up to WIDTH trials of one pattern."""
    cdef const double* rows[6][WIDTH]
    cdef double screening[WIDTH]
    cdef const Entry* entry
    cdef int n, leg
    for n in range(WIDTH):
        entry = entries + min(n, count - 1)
        screening[n] = entry.trial.screening_squared
        for leg in range(quarks):
            rows[leg][n] = entry.trial.p[entry.incoming[leg]]
            rows[quarks + leg][n] = entry.trial.p[quarks + entry.outgoing[leg]]

    cdef lanes p[24]
    cdef lanes m2 = (<lanes*>screening)[0]
    cdef lanes value, density, s, t, u
    cdef double cutoff_squared = physics.quark_cutoff ** 2
    for leg in range(2 * quarks):
        gather_four(rows[leg], 0, p + 4 * leg)
    KERNELS[<int>physics.model * (<int>ABC + 1) + <int>pattern](
        p, m2, splat(cutoff_squared ** 2), &value
    )
    if quarks == 3:
        n = 6 if pattern == AAA else 2 if pattern == AAB else 1
        density = triple_density(p, ORDERS, n, m2, cutoff_squared)
    else:
        s, t, u = twice_dot(p, p + 4), twice_dot(p, p + 8) + m2, twice_dot(p, p + 12) + m2
        density = s * s / (t * t)
        if pattern == AA:
            density += s * s / (u * u)
        density *= 8.0 / 9.0
    value /= density
    for n in range(min(count, WIDTH)):
        if lane(density, n) > 0 and lane(value, n) > 0:
            entries[n].trial.weight = lane(value, n)


cdef inline void _sample_with(
    Trial* trials, int count, int quarks, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    cdef Queue queues[7]
    cdef Queue* queue
    cdef int start = 0, n, inside
    for n in range(7):
        queues[n].count = 0
    while start < count:
        inside = _draw(trials + start, count - start, quarks, physics, generator)
        for n in range(min(count - start, WIDTH)):
            trials[start + n].weight = 0
            if inside >> n & 1:
                _enqueue(queues, trials + start + n, quarks, physics, generator)
                trials[start + n].weight = physics == NULL
        start += WIDTH
    if physics == NULL:
        return
    for n in range(7):
        queue, start = queues + n, 0
        while start < queue.count:
            _weigh(queue.entries + start, queue.count - start, quarks, <Pattern>n, physics)
            start += WIDTH


cdef void _sample(
    Trial* trials, int count, int quarks, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    # A constant number of quarks lets the compiler unroll each case.
    if quarks == 3:
        _sample_with(trials, count, 3, physics, generator)
    else:
        _sample_with(trials, count, 2, physics, generator)


SAMPLER_POINTER = PyCapsule_New(<void*>_sample, NULL, NULL)
