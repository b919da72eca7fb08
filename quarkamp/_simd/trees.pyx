"""The generated kernels of any tree process."""

from cpython.pycapsule cimport PyCapsule_New

include "trees.pxi"

KERNELS_POINTER = PyCapsule_New(<void*>KERNELS, NULL, NULL)
