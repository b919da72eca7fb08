from .partons cimport Parton


cdef class Integrals:
    cdef const double[:, ::1] pair_means
    cdef const double[:, :, :, :, ::1] triple_logs
    cdef double first_s, s_step, first_mass, mass_step

    cdef double pair_mean(self, double s, double m2, bint identical) noexcept nogil
    cdef double triple_mean(self, Parton** chosen, double mass, int* exchanges) noexcept nogil
