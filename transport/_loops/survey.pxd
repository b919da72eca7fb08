# How evenly do some partons fill a box? A sample of them is counted in 4 x 4 x 4 bins.

from libc.math cimport sqrt
from libc.string cimport memset

from quarkamp._simd.lanes cimport WIDTH, lane, lanes, sum_of

from .vectors cimport PartonVector, clamped_lanes, gather_every
from .partons cimport Parton, Span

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

# The same, for the partons of each lane.
cdef struct LaneSums:
    lanes x
    lanes v
    lanes xx
    lanes vv
    lanes xv
    lanes others

cdef struct Survey:
    double count
    AxisSums sums[3]
    # The ordered pairs of partons that share a bin, and that share a row of bins along each axis.
    double pairs_in_bins
    double pairs_in_rows[3]


cdef inline void _count_pairs(Survey* survey, const int (*bins)[SIDE][SIDE]) noexcept nogil:
    cdef int in_row[3]
    cdef int in_rows[3]
    cdef int first, second, along, axis, in_bins = 0
    in_rows[0] = in_rows[1] = in_rows[2] = 0
    for first in range(SIDE):
        for second in range(SIDE):
            in_row[0] = in_row[1] = in_row[2] = 0
            for along in range(SIDE):
                in_row[0] += bins[along][first][second]
                in_row[1] += bins[first][along][second]
                in_row[2] += bins[first][second][along]
                in_bins += bins[first][second][along] * (bins[first][second][along] - 1)
            for axis in range(3):
                in_rows[axis] += in_row[axis] * (in_row[axis] - 1)
    survey.pairs_in_bins = in_bins
    for axis in range(3):
        survey.pairs_in_rows[axis] = in_rows[axis]


cdef inline void _add_to_sums(
    LaneSums* sums, const lanes* x, const lanes* p, lanes present, bint own_frames
) noexcept nogil:
    cdef lanes v, per_energy = present / p[0]
    cdef int axis
    for axis in range(3):
        v = p[axis + 1] * per_energy
        if own_frames and axis == 2:
            v += x[axis]
        sums[axis].x += x[axis]
        sums[axis].v += v
        sums[axis].xx += x[axis] * x[axis]
        sums[axis].vv += v * v
        sums[axis].xv += x[axis] * v
        sums[axis].others += x[(axis + 1) % 3] * x[(axis + 2) % 3]


cdef inline void take_survey(
    Survey* survey, const Parton* partons, Span members, int most, const double* low,
    const double* edges, bint own_frames,
) noexcept nogil:
    """Sample up to `most` partons. With `own_frames`, each has the velocity of its eta as well."""
    cdef Py_ssize_t stride = 1 + max(members.end - members.start - 1, 0) // most
    cdef int count = (members.end - members.start + stride - 1) // stride
    cdef int bins[SIDE][SIDE][SIDE]
    cdef LaneSums sums[3]
    cdef double bins_per_length[3]
    cdef PartonVector vector
    cdef lanes* x = vector.x
    cdef lanes place[3]
    cdef int n, axis, done = 0
    memset(bins, 0, sizeof(bins))
    memset(sums, 0, sizeof(sums))
    for axis in range(3):
        bins_per_length[axis] = <double>SIDE / edges[axis]
    while done < count:
        gather_every(&vector, partons + members.start + stride * done, count - done, stride)
        for axis in range(3):
            x[axis] = (x[axis] - low[axis]) * vector.present
            place[axis] = clamped_lanes(x[axis] * bins_per_length[axis], SIDE)
        _add_to_sums(sums, x, vector.p, vector.present, own_frames)
        for n in range(WIDTH):
            bins[<int>lane(place[0], n)][<int>lane(place[1], n)][<int>lane(place[2], n)] += (
                done + n < count
            )
        done += WIDTH
    survey.count = count
    _count_pairs(survey, bins)
    for axis in range(3):
        survey.sums[axis] = AxisSums(
            sum_of(sums[axis].x), sum_of(sums[axis].v), sum_of(sums[axis].xx),
            sum_of(sums[axis].vv), sum_of(sums[axis].xv), sum_of(sums[axis].others),
        )


cdef inline double _per_pair(const Survey* survey) noexcept nogil:
    return 1 / max(survey.count * (survey.count - 1), 1.0)


cdef inline double crowding_of(const Survey* survey) noexcept nogil:
    """Return the density that a parton sees over the mean density, less 1."""
    if survey.count < FEW:
        return 0
    return BINS * survey.pairs_in_bins * _per_pair(survey) - 1


cdef inline bint is_even(const Survey* survey, double siblings) noexcept nogil:
    cdef double tolerated = 0.25
    # Small samples are noisy, and the quarks of one hadron must not get a leaf to themselves.
    cdef double noise = 35 / survey.count, clumps = 2500 / (survey.count * survey.count)
    return crowding_of(survey) < tolerated + noise + clumps + BINS * siblings / survey.count


cdef inline double change_of_density(const Survey* survey, int axis) noexcept nogil:
    """Return the relative variance of the density along an axis.

    It is the crowding in the bins, less what remains of it once that axis is averaged over.
    """
    cdef int rows = SIDE * SIDE
    cdef double excess = BINS * survey.pairs_in_bins - rows * survey.pairs_in_rows[axis]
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
