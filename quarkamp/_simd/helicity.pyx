"""The generated helicity kernels of the paper's diagrams."""

from cpython.pycapsule cimport PyCapsule_New

from quarkamp._simd.lanes cimport lane, lanes, splat
from quarkamp._simd.legs cimport MOST_LEGS

include "helicity.pxi"


def ward(const double[:, :, ::1] momenta, double[:, ::1] out):
    cdef lanes p[24]
    cdef lanes terms[WARD_TERMS]
    cdef lanes no_shifts[MOST_LEGS * MOST_LEGS]
    cdef Py_ssize_t point, n
    for n in range(MOST_LEGS * MOST_LEGS):
        no_shifts[n] = splat(0)
    for point in range(momenta.shape[0]):
        for n in range(24):
            p[n] = splat(momenta[point, n // 4, n % 4])
        ward_terms(p, no_shifts, splat(0), terms)
        for n in range(WARD_TERMS):
            out[point, n] = lane(terms[n], 0)


WARD_SIZE = WARD_TERMS
KERNELS_POINTER = PyCapsule_New(<void*>KERNELS, NULL, NULL)
