from .partons cimport clamped

# Fine bins in z and in the squared distance from an axis along z.
cdef struct Rings:
    double axis_x
    double axis_y
    double first_z
    # Bins per fm, and per fm^2.
    double z_scale
    double r2_scale
    int z_bins
    int r2_bins


cdef inline double from_axis_squared(const Rings* rings, const double* x) noexcept nogil:
    return (x[0] - rings.axis_x) ** 2 + (x[1] - rings.axis_y) ** 2


cdef inline int ring_of(const Rings* rings, const double* x) noexcept nogil:
    cdef int slab = clamped((x[2] - rings.first_z) * rings.z_scale, rings.z_bins)
    cdef int ring = clamped(from_axis_squared(rings, x) * rings.r2_scale, rings.r2_bins)
    return slab * rings.r2_bins + ring
