# How evenly do some partons fill a box? A sample of them is counted in 4 x 4 x 4 bins.

from libc.math cimport sqrt
from libc.string cimport memset

from .partons cimport Parton, Span, clamped

cdef enum:
    SIDE = 4
    BINS = 64
    # Fewer partons than this say too little of their extent or their evenness.
    FEW = 16

# Sums over the sample for one axis, with x from the box's corner and the velocity v along it.
cdef struct AxisSums:
    double x
    double v
    double xx
    double vv
    double xv
    # The product of the other two coordinates.
    double others

cdef struct Survey:
    double count
    AxisSums sums[3]
    int bins[SIDE][SIDE][SIDE]


cdef inline void take_survey(
    Survey* survey, const Parton* partons, Span members, int most, const double* low,
    const double* edges, bint own_frames,
) noexcept nogil:
    """Sample up to `most` partons. With `own_frames`, each has the velocity of its eta as well."""
    cdef Py_ssize_t n = members.start, stride = 1 + (members.end - members.start - 1) // most
    cdef AxisSums* sums
    cdef double bins_per_length[3]
    cdef double x[3]
    cdef int bin_of[3]
    cdef double v, per_energy
    cdef int axis
    memset(survey, 0, sizeof(Survey))
    for axis in range(3):
        bins_per_length[axis] = <double>SIDE / edges[axis]
    while n < members.end:
        per_energy = 1 / partons[n].p[0]
        for axis in range(3):
            x[axis] = partons[n].x[axis] - low[axis]
            bin_of[axis] = clamped(x[axis] * bins_per_length[axis], SIDE)
        for axis in range(3):
            v = partons[n].p[axis + 1] * per_energy
            if own_frames and axis == 2:
                v += x[axis]
            sums = survey.sums + axis
            sums.x += x[axis]
            sums.v += v
            sums.xx += x[axis] * x[axis]
            sums.vv += v * v
            sums.xv += x[axis] * v
            sums.others += x[(axis + 1) % 3] * x[(axis + 2) % 3]
        survey.bins[bin_of[0]][bin_of[1]][bin_of[2]] += 1
        survey.count += 1
        n += stride


cdef inline double _pairs_in_bins(const Survey* survey) noexcept nogil:
    """Count the ordered pairs of partons that share a bin."""
    cdef const int* bins = &survey.bins[0][0][0]
    cdef double pairs = 0
    cdef int n
    for n in range(BINS):
        pairs += bins[n] * (bins[n] - 1.0)
    return pairs


cdef inline double _pairs_in_rows(const Survey* survey, int axis) noexcept nogil:
    """Count those that share a row of bins along an axis."""
    cdef double in_row, pairs = 0
    cdef int place[3]
    cdef int first, second, along
    for first in range(SIDE):
        for second in range(SIDE):
            place[(axis + 1) % 3], place[(axis + 2) % 3] = first, second
            in_row = 0
            for along in range(SIDE):
                place[axis] = along
                in_row += survey.bins[place[0]][place[1]][place[2]]
            pairs += in_row * (in_row - 1)
    return pairs


cdef inline double _per_pair(const Survey* survey) noexcept nogil:
    return 1 / max(survey.count * (survey.count - 1), 1.0)


cdef inline double crowding_of(const Survey* survey) noexcept nogil:
    """Return the density that a parton sees over the mean density, less 1."""
    if survey.count < FEW:
        return 0
    return BINS * _pairs_in_bins(survey) * _per_pair(survey) - 1


cdef inline bint is_even(const Survey* survey) noexcept nogil:
    cdef double tolerated = 0.25
    # Small samples are noisy, and the quarks of one hadron must not get a block to themselves.
    cdef double noise = 35 / survey.count, clumps = 2500 / (survey.count * survey.count)
    return crowding_of(survey) < tolerated + noise + clumps


cdef inline double change_of_density(const Survey* survey, int axis) noexcept nogil:
    """Return the relative variance of the density along an axis.

    It is the crowding in the bins, less what remains of it once that axis is averaged over.
    """
    cdef int rows = SIDE * SIDE
    cdef double excess = BINS * _pairs_in_bins(survey) - rows * _pairs_in_rows(survey, axis)
    # Following the noise would put walls where they raise the rates, so two standard deviations
    # are taken off. The excess is a chi-squared over the count, with BINS - rows degrees.
    cdef double noise = 2 * sqrt(2.0 * (BINS - rows)) / survey.count
    return max(excess * _per_pair(survey) - noise, 0.0)


cdef inline double change_of_flow(const Survey* survey, int axis) noexcept nogil:
    """Return the velocity's variance that follows the position, over that which does not."""
    cdef const AxisSums* sums = survey.sums + axis
    cdef double count = survey.count
    cdef double both = (sums.xx - sums.x ** 2 / count) * (sums.vv - sums.v ** 2 / count)
    cdef double explained = (sums.xv - sums.x * sums.v / count) ** 2
    if not both > 1e-9 * count:
        return 0
    cdef double noise = 3 / count, greatest = 1e3
    return max(explained / max(both - explained, both / greatest) - noise, 0.0)


cdef inline double filled_volume(const Survey* survey, const double* edges) noexcept nogil:
    """Return the volume of an even box with the covariance of the sample."""
    cdef const AxisSums* sums = &survey.sums[0]
    cdef double count = survey.count, box = edges[0] * edges[1] * edges[2]
    # Times the count: the variance along each axis, and the covariance of the other two.
    cdef double own[3]
    cdef double mixed[3]
    cdef int axis
    for axis in range(3):
        own[axis] = sums[axis].xx - sums[axis].x ** 2 / count
        mixed[axis] = sums[axis].others - sums[(axis + 1) % 3].x * sums[(axis + 2) % 3].x / count
    if count < FEW or not min(own[0], own[1], own[2]) > 1e-6 * count:
        return box
    cdef double determinant = own[0] * own[1] * own[2] + 2 * mixed[0] * mixed[1] * mixed[2]
    for axis in range(3):
        determinant -= own[axis] * mixed[axis] ** 2
    # An even box is sqrt(12) standard deviations long.
    cdef double share = sqrt(max(determinant, 0.0) * (12 / (count - 2)) ** 3) / box
    # The covariance alone makes a triangle or a parabola 6 to 7% too narrow; this halves that.
    cdef double softening = 0.85
    return box * max(share, 1.0 / <int>BINS) ** softening
