"""The generated helicity kernels, and the loop that feeds them batches of points."""

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport M_PI
from numpy cimport PyArray_SIZE, import_array, ndarray

from quarkamp._simd.lanes cimport (
    WIDTH, VectorKernel, cpu_has_avx2, gather_four, lane, lanes, lanes_below, least, splat,
)
from quarkamp.kernels cimport AAA, ABC, Model, Pattern, Physics

include "helicity.pxi"

import_array()

# Rounding every component to six digits errs by less than this, relative to the total energy.
cdef double TOLERANCE = 3e-5


cdef inline int _sound_lanes(const lanes* p, int incoming) noexcept nogil:
    """Set a bit for each point that is finite, massless and conserved, with positive energies."""
    cdef lanes error = splat(0), missing = splat(0), total = splat(0), lowest = p[0]
    cdef lanes square
    cdef const lanes* q
    cdef int leg, n
    for leg in range(2 * incoming):
        q = p + 4 * leg
        square = q[0] * q[0] - q[1] * q[1] - q[2] * q[2] - q[3] * q[3]
        error += square * square
        lowest = least(lowest, q[0])
    for n in range(4):
        square = p[n] + p[4 + n]
        if incoming == 3:
            square += p[8 + n]
        if n == 0:
            total = square * square
        for leg in range(incoming, 2 * incoming):
            square -= p[4 * leg + n]
        missing += square * square
    square = TOLERANCE * total
    return lanes_below(error + missing * total, square * square) & lanes_below(splat(0), lowest)


cdef inline void _load(
    const double* momenta, Py_ssize_t count, int legs, lanes* p
) noexcept nogil:
    """Load the next points. Where fewer than WIDTH are left, the last one fills the lanes."""
    cdef const double* rows[WIDTH]
    cdef int n
    for n in range(WIDTH):
        rows[n] = momenta + 4 * legs * min(n, count - 1)
    for n in range(legs):
        gather_four(rows, 4 * n, p + 4 * n)


cdef Py_ssize_t _evaluate(
    Pattern pattern, const Physics* physics, const double* momenta, Py_ssize_t count, double* out,
    bint check,
) noexcept nogil:
    """Fill `out` with |M|^2. Return the first point that fails the check, or -1."""
    cdef VectorKernel kernel = KERNELS[<int>physics.model * (<int>ABC + 1) + <int>pattern]
    cdef int legs = 6 if pattern >= AAA else 4
    cdef double coupling = (4 * M_PI * physics.alpha_s) ** (legs - 2)
    cdef lanes screening = splat(physics.screening_mass ** 2)
    cdef lanes cutoff = splat(physics.quark_cutoff ** 4)
    cdef lanes p[24]
    cdef lanes value
    cdef Py_ssize_t start = 0
    cdef int n, sound
    while start < count:
        _load(momenta + 4 * legs * start, count - start, legs, p)
        if check:
            sound = _sound_lanes(p, 3) if legs == 6 else _sound_lanes(p, 2)
            if sound != (1 << WIDTH) - 1:
                for n in range(WIDTH):
                    if not sound >> n & 1:
                        return start + n
        kernel(p, screening, cutoff, &value)
        value *= coupling
        if count - start >= WIDTH:
            (<lanes*>(out + start))[0] = value
        else:
            for n in range(count - start):
                out[start + n] = lane(value, n)
        start += WIDTH
    return -1


def evaluate(
    Pattern pattern, Model model, double alpha_s, double screening_mass, double quark_cutoff,
    ndarray momenta, ndarray out, bint check,
):
    """The arrays must be C-ordered doubles. Memoryviews would slow down single points."""
    cdef Physics physics = Physics(alpha_s, screening_mass, quark_cutoff, model)
    cdef Py_ssize_t bad, count = PyArray_SIZE(out)
    with nogil:
        bad = _evaluate(pattern, &physics, <double*>momenta.data, count, <double*>out.data, check)
    return bad


def ward(const double[:, :, ::1] momenta, double[:, ::1] out):
    cdef lanes p[24]
    cdef lanes terms[WARD_TERMS]
    cdef Py_ssize_t point, n
    for point in range(momenta.shape[0]):
        _load(&momenta[point, 0, 0], 1, 6, p)
        ward_terms(p, splat(0), splat(0), terms)
        for n in range(WARD_TERMS):
            out[point, n] = lane(terms[n], 0)


def has_avx2():
    return cpu_has_avx2()


WARD_SIZE = WARD_TERMS
EVALUATE_POINTER = PyCapsule_New(<void*>_evaluate, NULL, NULL)
KERNELS_POINTER = PyCapsule_New(<void*>KERNELS, NULL, NULL)
