from libc.stdint cimport int16_t, uint16_t, uint32_t

cdef enum:
    # The marks of copies are below this, and those of radiation from here on.
    RADIATED = 32768

# One cache line. PARTON in partons.pyx is the same layout for numpy.
cdef struct Parton:
    double x[3]  # fm
    double p[4]  # GeV
    uint32_t cell
    # Partons that share a non-zero mark do not collide: the copies of a listed parton, a gluon and
    # the parton that radiated it, and in the geometric criterion those that last met each other.
    uint16_t mark
    int16_t species  # the place in SPECIES

# What the loops know of a species. TRAITS in partons.pyx is the same layout for numpy.
cdef struct Traits:
    double colour  # the colour factor, in units of a quark's
    int kind  # the place in KINDS
    bint fermion

cdef struct Space:
    double box_length  # fm; zero for open space
    double central_z
    double central_half_length
    double central_radius_squared
    # In proper time, x[2] is eta times this. Otherwise it is zero.
    double eta_unit
    # Whether partons at different eta are in different frames when they collide.
    bint comoving


cdef class Partons:
    cdef readonly object array
    # `array` is the start of `storage`, which has room to grow.
    cdef object storage
    cdef object spare_array
    cdef Parton* items
    # Sorting passes through here. Between sorts it is free for other use.
    cdef Parton* spare
    # The first `formed` partons move and collide; the rest wait for their own time.
    cdef public Py_ssize_t formed
    cdef Space space
    cdef const Traits* traits  # by species


cdef class Phase:
    cdef readonly int tasks
    cdef int taken
    cdef void task(self, int number) noexcept nogil


cdef inline int chunk_count(Py_ssize_t partons) noexcept nogil:
    """Depend on the number of partons alone, so that sums do not depend on the threads."""
    return <int>min(1 + partons // 16384, 64)


cdef inline bint is_central(const Space* space, const double* x) noexcept nogil:
    cdef double z = x[2] - space.central_z
    return (z * z < space.central_half_length ** 2) & (
        x[0] * x[0] + x[1] * x[1] < space.central_radius_squared
    )


cdef inline bint related(const Parton* a, const Parton* b) noexcept nogil:
    return (a.mark != 0) & (a.mark == b.mark)


cdef inline int clamped(double index, int size) noexcept nogil:
    return <int>min(max(index, 0.0), size - 1.0)
