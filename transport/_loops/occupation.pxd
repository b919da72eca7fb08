from .medium cimport Medium
from .partons cimport Phase, Partons


cdef class Occupation(Phase):
    cdef Partons partons
    cdef Medium medium
    cdef double[::1] shell_widths  # GeV, by region
    cdef double[:, ::1] sectors  # by region and shell
    cdef double[:, ::1] states  # of one sector, by region and shell
    cdef double[:, :, :, ::1] counts  # by region, PDG code - 1, shell and sector

    cdef double* _bin(self, int region, int pdg, const double* p, double* states) noexcept nogil
    cdef double vacancy(self, const double* x, int pdg, const double* p) noexcept nogil
