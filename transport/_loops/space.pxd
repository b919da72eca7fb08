# What the loops know of a geometry. The classes of _geometries/ fill it in.

from quarkamp._simd.lanes cimport if_negative, lanes, rounded_down, splat

# Observables are taken twice: for all partons, and for those of the central region.
cdef enum:
    WHOLE
    CENTRAL
    SCOPES

cdef struct Space:
    # Whether time is tau. The third coordinate then measures eta, and each momentum is kept in the
    # frame of its parton's eta.
    bint proper_time
    # In proper time, the third coordinate is eta times this.
    double units_per_eta
    # Whether the partons of a cell are boosted to one frame before they collide. Where every eta is
    # alike, they collide as they are.
    bint collide_in_cell_frame
    # Whether the matter is the same at every eta. KdTree and cells then span its whole period.
    bint even_in_eta
    # The length after which each coordinate repeats, or zero where space is open.
    double periods[3]
    # The central region is a cylinder about the third axis.
    double central_middle
    double central_half_length
    double central_radius_squared


cdef inline bint near_middle(const Space* space, const double* x) noexcept nogil:
    return (x[2] - space.central_middle) ** 2 < space.central_half_length ** 2


cdef inline bint near_axis(const Space* space, const double* x) noexcept nogil:
    return x[0] * x[0] + x[1] * x[1] < space.central_radius_squared


cdef inline bint is_central(const Space* space, const double* x) noexcept nogil:
    return near_middle(space, x) & near_axis(space, x)


cdef inline lanes central_lanes(const Space* space, const lanes* x) noexcept nogil:
    """This is `is_central` for several partons, as 1 or 0."""
    cdef lanes along = x[2] - space.central_middle
    cdef lanes beyond_ends = along * along - space.central_half_length ** 2
    cdef lanes beyond_radius = x[0] * x[0] + x[1] * x[1] - space.central_radius_squared
    return if_negative(beyond_ends, if_negative(beyond_radius, splat(1), splat(0)), splat(0))


cdef inline void wrap(const Space* space, lanes* x) noexcept nogil:
    """Bring positions back into the period of each axis that has one."""
    cdef double period
    cdef int axis
    for axis in range(3):
        period = space.periods[axis]
        if period > 0:
            x[axis] -= period * rounded_down(x[axis] * (1 / period))
