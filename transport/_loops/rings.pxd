from .partons cimport clamped

# Fine bins in z and in the squared distance from an axis along z.
cdef struct Rings:
    double axis_x
    double axis_y
    double first_z
    double z_scale
    double r2_scale
    int z_bins
    int r2_bins


cdef inline int ring_of(const Rings* rings, const double* x) noexcept nogil:
    cdef double r2 = (x[0] - rings.axis_x) ** 2 + (x[1] - rings.axis_y) ** 2
    cdef int slab = clamped((x[2] - rings.first_z) * rings.z_scale, rings.z_bins)
    return slab * rings.r2_bins + clamped(r2 * rings.r2_scale, rings.r2_bins)
