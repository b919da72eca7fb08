"""Choose a process's kernel, and feed it batches of points."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.math cimport M_PI
from libc.string cimport memset

from quarkamp._crossing cimport PATTERNS, Crossed, Crossing
from quarkamp._simd.lanes cimport (
    WIDTH, TreeKernel, VectorKernel, aligned, gather_four, greatest, has_lane, lane,
    lanes, lanes_below, least, splat, store,
)
from quarkamp._simd.legs cimport LEG_SIZE, MOST_LEGS, Points, prepare_legs, set_signs, to_rest_frame
from quarkamp._simd.regulators cimport set_debye_shifts, set_thermal_shifts
from quarkamp._simd.screened cimport SCREENED_PROCESSES, screened_squares
from quarkamp.kernels cimport Model, Physics

from quarkamp import _simd

cdef extern from *:
    void prefetch "__builtin_prefetch" (const void* address) nogil

cdef VectorKernel* HELICITY_KERNELS = <VectorKernel*>PyCapsule_GetPointer(
    _simd.beside(__name__, "helicity").KERNELS_POINTER, NULL
)
cdef TreeKernel* TREE_KERNELS = <TreeKernel*>PyCapsule_GetPointer(
    _simd.beside(__name__, "trees").KERNELS_POINTER, NULL
)

# Rounding every component to six digits errs by less than this, relative to the total energy.
cdef double TOLERANCE = 3e-5


cdef void _screened(int kernel, const Points* points, lanes* out) noexcept nogil:
    cdef lanes squares[SCREENED_PROCESSES]
    screened_squares(points.p, points.energies, points.screening_squared, splat(1), squares)
    out[0] = greatest(splat(0), squares[kernel])


cdef void _squared(
    const Crossing* crossing, const Physics* physics, Points* points, lanes* out
) noexcept nogil:
    cdef double cutoff_squared = physics.quark_cutoff * physics.quark_cutoff
    cdef lanes cutoff_fourth = splat(cutoff_squared * cutoff_squared)
    if crossing.screened:
        _screened(crossing.kernel, points, out)
        return
    if crossing.kernel < PATTERNS:
        HELICITY_KERNELS[<int>physics.model * PATTERNS + crossing.kernel](
            points.p, points.shifts, cutoff_fourth, out
        )
        return
    cdef lanes space[MOST_LEGS * LEG_SIZE + 1]
    cdef lanes* legs = aligned(space)
    cdef int quarks = 2 * crossing.lines
    if crossing.rest_frame:
        to_rest_frame(points.p, crossing.size)
    prepare_legs(points, crossing.size, quarks, legs)
    # The set of all legs after the quarks and the sampled gluons.
    cdef int summed = -1 << (quarks + points.sampled)
    TREE_KERNELS[crossing.kernel - PATTERNS](
        legs, points.shifts, cutoff_fourth, summed, out
    )
    # Each sampled polarisation stands for two.
    out[0] *= <double>(1 << points.sampled)


cdef inline int _sound_lanes(Points* points, int size) noexcept nogil:
    """Return the set of points that are finite, massless and conserved, with positive energies."""
    cdef lanes error = splat(0), energies = splat(0), lowest = points.p[0]
    cdef lanes missing[4]
    cdef lanes mass_squared
    cdef const lanes* q
    cdef int leg, n
    for n in range(4):
        missing[n] = splat(0)
    for leg in range(size):
        q = points.p + 4 * leg
        mass_squared = q[0] * q[0] - q[1] * q[1] - q[2] * q[2] - q[3] * q[3]
        error += mass_squared * mass_squared
        energies += q[0]
        lowest = least(lowest, q[0])
        for n in range(4):
            missing[n] += points.signs[leg] * q[n]
    # Each side has half the energies.
    cdef lanes total_squared = 0.25 * energies * energies
    for n in range(4):
        error += missing[n] * missing[n] * total_squared
    cdef lanes allowed = TOLERANCE * total_squared
    return lanes_below(error, allowed * allowed) & lanes_below(splat(0), lowest)


cdef Py_ssize_t _evaluate(
    const Crossing* crossing, const Physics* physics, const double* temperature,
    const double* momenta, Py_ssize_t count, double* out, bint check,
) noexcept nogil:
    """Fill `out` with |M|^2. Return the first point that fails the check, or -1.

    With a temperature the regulators are the thermal ones.
    """
    cdef int n, sound, size = crossing.size
    cdef double factor = crossing.average * (4 * M_PI * physics.alpha_s) ** (size - 2)
    cdef Points points
    cdef const double* rows[WIDTH]
    cdef lanes value
    cdef Py_ssize_t start = 0
    cdef lanes screening_squared = splat(physics.screening_mass ** 2)
    memset(&points, 0, sizeof(points))
    points.screening_squared = screening_squared
    set_signs(&points, crossing)
    set_debye_shifts(&points, size, screening_squared)
    while start < count:
        # Where fewer than WIDTH points are left, the last one fills the lanes.
        for n in range(WIDTH):
            rows[n] = momenta + 4 * size * min(start + n, count - 1)
        # The next points come from memory while the kernel works. A cache line has 8 doubles.
        for n in range(4 * size * WIDTH // 8):
            prefetch(rows[0] + 4 * size * WIDTH + 8 * n)
        for n in range(size):
            gather_four(rows, 4 * crossing.order[n], points.p + 4 * n)
        if check:
            sound = _sound_lanes(&points, size)
            for n in range(WIDTH):
                if not has_lane(sound, n):
                    return start + n
        for n in range(size):
            points.energies[n] = points.p[4 * n]
        if temperature != NULL:
            set_thermal_shifts(&points, crossing, splat(physics.alpha_s * temperature[0]))
        _squared(crossing, physics, &points, &value)
        value *= factor
        if count - start >= WIDTH:
            store(out + start, value)
        else:
            for n in range(count - start):
                out[start + n] = lane(value, n)
        start += WIDTH
    return -1


def evaluate(
    Crossed process, Model model, double alpha_s, double screening_mass, double quark_cutoff,
    momenta, out, bint check, temperature=None,
):
    """The arrays must be C-ordered doubles. Memoryviews would slow down single points."""
    cdef Physics physics = Physics(alpha_s, screening_mass, quark_cutoff, model)
    cdef double value_of_temperature = temperature or 0
    cdef const double* thermal = NULL if temperature is None else &value_of_temperature
    cdef Py_buffer given, values
    cdef Py_ssize_t bad
    PyObject_GetBuffer(momenta, &given, PyBUF_SIMPLE)
    PyObject_GetBuffer(out, &values, PyBUF_SIMPLE)
    with nogil:
        bad = _evaluate(
            &process.crossing, &physics, thermal, <double*>given.buf,
            values.len // sizeof(double), <double*>values.buf, check,
        )
    PyBuffer_Release(&given)
    PyBuffer_Release(&values)
    return bad


EVALUATE_POINTER = PyCapsule_New(<void*>_evaluate, NULL, NULL)
SQUARED_POINTER = PyCapsule_New(<void*>_squared, NULL, NULL)
