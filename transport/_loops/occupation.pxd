from .medium cimport Medium
from .partons cimport Phase, Partons


cdef class Occupation(Phase):
    cdef Partons partons
    cdef Medium medium
    cdef bint fermions
    cdef double[::1] shell_widths  # GeV, by region
    cdef double[:, ::1] sectors  # by region and shell
    cdef double[:, ::1] states  # of one sector, by region and shell
    cdef double[:, :, :, ::1] counts  # by region, species, shell and sector

    cdef double* _bin(self, int region, int species, const double* p, double* states) noexcept nogil
    cdef double vacancy(self, const double* x, int species, const double* p) noexcept nogil
