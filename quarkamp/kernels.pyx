"""The amplitudes for other Cython modules; kernels.pxd declares the interface."""

from cpython.pycapsule cimport PyCapsule_GetPointer

from quarkamp import _simd

ctypedef Py_ssize_t (*Evaluate)(
    Pattern, const Physics*, const double*, Py_ssize_t, double*, bint
) noexcept nogil

cdef Evaluate _evaluate = <Evaluate>PyCapsule_GetPointer(
    _simd.load("amplitudes", _simd.INSTRUCTIONS).EVALUATE_POINTER, NULL
)


cdef void squared_amplitudes(
    Pattern pattern, const Physics* physics, const double* momenta, Py_ssize_t count, double* out
) noexcept nogil:
    _evaluate(pattern, physics, momenta, count, out, False)
