"""Choose a process's kernel, and feed it batches of points."""

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.math cimport M_PI
from numpy cimport PyArray_SIZE, import_array, ndarray

from quarkamp._crossing cimport PATTERNS, Crossed, Crossing
from quarkamp._simd.lanes cimport (
    WIDTH, TreeKernel, VectorKernel, aligned, gather_four, lane, lanes, lanes_below, least, splat,
)
from quarkamp._simd.legs cimport LEG_SIZE, Points, prepare_legs, to_rest_frame
from quarkamp.kernels cimport Model, Physics

from quarkamp import _simd

import_array()

_BUILD = __name__.rpartition("_")[2]
cdef VectorKernel* HELICITY_KERNELS = <VectorKernel*>PyCapsule_GetPointer(
    _simd.load("helicity", _BUILD).KERNELS_POINTER, NULL
)
cdef TreeKernel* TREE_KERNELS = <TreeKernel*>PyCapsule_GetPointer(
    _simd.load("trees", _BUILD).KERNELS_POINTER, NULL
)

# Rounding every component to six digits errs by less than this, relative to the total energy.
cdef double TOLERANCE = 3e-5


cdef void _squared(
    const Crossing* crossing, const Physics* physics, Points* points, lanes* out
) noexcept nogil:
    cdef double square = physics.quark_cutoff * physics.quark_cutoff
    if crossing.kernel < PATTERNS:
        HELICITY_KERNELS[<int>physics.model * PATTERNS + crossing.kernel](
            points.p, points.screening_squared, splat(square * square), out
        )
        return
    cdef lanes space[6 * LEG_SIZE + 1]
    cdef lanes* legs = aligned(space)
    if crossing.rest_frame:
        to_rest_frame(points.p, crossing.size)
    prepare_legs(points, crossing.size, 2 * crossing.lines, legs)
    TREE_KERNELS[crossing.kernel - PATTERNS](
        legs, points.screening_squared, splat(square * square),
        -1 << (2 * crossing.lines + points.sampled), out,
    )
    out[0] *= <double>(1 << points.sampled)


cdef inline int _sound_lanes(Points* points, int size) noexcept nogil:
    """Set a bit for each point that is finite, massless and conserved, with positive energies."""
    cdef lanes error = splat(0), total = splat(0), lowest = points.p[0]
    cdef lanes missing[4]
    cdef lanes square
    cdef const lanes* q
    cdef int leg, n
    for n in range(4):
        missing[n] = splat(0)
    for leg in range(size):
        q = points.p + 4 * leg
        square = q[0] * q[0] - q[1] * q[1] - q[2] * q[2] - q[3] * q[3]
        error += square * square
        total += q[0]
        lowest = least(lowest, q[0])
        for n in range(4):
            missing[n] += points.signs[leg] * q[n]
    total *= 0.25 * total
    for n in range(4):
        error += missing[n] * missing[n] * total
    square = TOLERANCE * total
    return lanes_below(error, square * square) & lanes_below(splat(0), lowest)


cdef Py_ssize_t _evaluate(
    const Crossing* crossing, const Physics* physics, const double* momenta, Py_ssize_t count,
    double* out, bint check,
) noexcept nogil:
    """Fill `out` with |M|^2. Return the first point that fails the check, or -1."""
    cdef int n, sound, size = crossing.size
    cdef double factor = crossing.average * (4 * M_PI * physics.alpha_s) ** (size - 2)
    cdef Points points
    cdef const double* rows[WIDTH]
    cdef lanes value
    cdef Py_ssize_t start = 0
    points.screening_squared, points.sampled = splat(physics.screening_mass ** 2), 0
    for n in range(size):
        points.signs[n] = splat(1 if crossing.order[n] < crossing.incoming else -1)
    while start < count:
        # Where fewer than WIDTH points are left, the last one fills the lanes.
        for n in range(WIDTH):
            rows[n] = momenta + 4 * size * min(start + n, count - 1)
        for n in range(size):
            gather_four(rows, 4 * crossing.order[n], points.p + 4 * n)
        if check:
            sound = _sound_lanes(&points, size)
            if sound != (1 << WIDTH) - 1:
                for n in range(WIDTH):
                    if not sound >> n & 1:
                        return start + n
        _squared(crossing, physics, &points, &value)
        value *= factor
        if count - start >= WIDTH:
            (<lanes*>(out + start))[0] = value
        else:
            for n in range(count - start):
                out[start + n] = lane(value, n)
        start += WIDTH
    return -1


def evaluate(
    Crossed process, Model model, double alpha_s, double screening_mass, double quark_cutoff,
    ndarray momenta, ndarray out, bint check,
):
    """The arrays must be C-ordered doubles. Memoryviews would slow down single points."""
    cdef Physics physics = Physics(alpha_s, screening_mass, quark_cutoff, model)
    cdef Py_ssize_t bad, count = PyArray_SIZE(out)
    with nogil:
        bad = _evaluate(
            &process.crossing, &physics, <double*>momenta.data, count, <double*>out.data, check
        )
    return bad


EVALUATE_POINTER = PyCapsule_New(<void*>_evaluate, NULL, NULL)
SQUARED_POINTER = PyCapsule_New(<void*>_squared, NULL, NULL)
