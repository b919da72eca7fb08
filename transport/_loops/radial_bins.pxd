from .partons cimport clamped

# Fine bins in z and in the squared distance from an axis along z.
cdef struct RadialBins:
    double axis_x
    double axis_y
    double first_z
    # Bins per fm, and per fm^2.
    double z_scale
    double r2_scale
    int z_bins
    int r2_bins


cdef inline double from_axis_squared(const RadialBins* bins, const double* x) noexcept nogil:
    return (x[0] - bins.axis_x) ** 2 + (x[1] - bins.axis_y) ** 2


cdef inline int radial_bin_of(const RadialBins* bins, const double* x) noexcept nogil:
    cdef int slab = clamped((x[2] - bins.first_z) * bins.z_scale, bins.z_bins)
    cdef int place = clamped(from_axis_squared(bins, x) * bins.r2_scale, bins.r2_bins)
    return slab * bins.r2_bins + place
