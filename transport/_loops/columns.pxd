# A sub-cell's partons as a structure of arrays, so that WIDTH of them are worked on at once.
#
# The entries after the last parton repeat it, with `present` = 0. A column named `as_...` holds the
# running sums of the weights with which the partons are drawn for that role.

from libc.math cimport sqrt

from quarkamp._envelopes cimport invariant
from quarkamp._simd.lanes cimport (
    WIDTH, count_below, greatest, lane, lanes, load, reciprocal, running_sums, splat,
)

from .bounds cimport floored
from .collisions cimport SubCell
from .partons cimport Parton, Span, Traits, related
from .vectors cimport PartonVector, gather, vectors_for

cdef extern from *:
    """
    /* With a power of two, all columns would compete for the same few lines of the cache. */
    #define COLUMN_SIZE 136
    typedef lanes Column[COLUMN_SIZE / WIDTH] __attribute__((aligned(64)));
    """
    enum: COLUMN_SIZE
    ctypedef lanes Column[1]

cdef enum:
    # Where choosing a candidate takes a pass over its sub-cell, that holds about this many partons.
    SMALL_SUBCELL = 16

cdef struct PartonColumns:
    Column p[4]
    Column present  # 1 or 0
    Column gluon  # 1 or 0
    Column colour
    Column per_energy  # see `floored`
    Column original  # only the copies of one listed parton share this number
    Column e  # 2 E / m_D in the rest frame of the sub-cell


cdef inline double entry(const lanes* column, int parton) noexcept nogil:
    return (<const double*>column)[parton]


cdef inline void put(lanes* column, int parton, double value) noexcept nogil:
    (<double*>column)[parton] = value


cdef inline double accumulate(lanes* column, int size) noexcept nogil:
    """Turn the weights of `size` partons into running sums, and return the last."""
    cdef lanes sums = splat(0)
    cdef int n
    for n in range(vectors_for(size)):
        column[n] = sums = running_sums(sums, column[n])
    return lane(sums, WIDTH - 1)


cdef inline int parton_at(const lanes* running, int size, double pick) noexcept nogil:
    """Return whose share of the running sums holds `pick`.

    Counting the sums below a random number takes no branch that could be mispredicted.
    """
    cdef int n, below = 0
    for n in range(vectors_for(size)):
        below += count_below(running[n], splat(pick))
    return min(below, size - 1)


cdef inline int other_parton_at(
    const lanes* running, int size, int skipped, double its_share, double pick
) noexcept nogil:
    """This is `parton_at`, with one parton's share left out."""
    if pick >= entry(running, skipped) - its_share:
        pick += its_share
    return parton_at(running, size, pick)


cdef inline int draw_parton(const lanes* running, int size, double u) noexcept nogil:
    return parton_at(running, size, u * entry(running, size - 1))


cdef inline lanes product_with(const PartonColumns* own, int n, const double* a) noexcept nogil:
    """Return the products of a four-vector with the nth vector of momenta."""
    return a[0] * own.p[0][n] - a[1] * own.p[1][n] - a[2] * own.p[2][n] - a[3] * own.p[3][n]


cdef inline int count_gluons(const SubCell* cell, const Traits* traits) noexcept nogil:
    cdef int n, count = 0
    for n in range(cell.size):
        count += not traits[cell.partons[n].species].fermion
    return count


cdef inline void read_momenta(PartonColumns* own, const SubCell* cell) noexcept nogil:
    """Set `p` and `present`."""
    cdef PartonVector vector
    cdef int n, axis
    for n in range(vectors_for(cell.size)):
        gather(&vector, cell.partons, Span(0, cell.size), n)
        own.present[n] = vector.present
        for axis in range(4):
            own.p[axis][n] = vector.p[axis]


cdef inline void read_partons(
    PartonColumns* own, const SubCell* cell, const Traits* traits
) noexcept nogil:
    """Set all columns but `e`."""
    cdef double gluon[WIDTH]
    cdef double colour[WIDTH]
    cdef double original[WIDTH]
    cdef const Parton* parton
    cdef int n, k, place
    read_momenta(own, cell)
    for n in range(vectors_for(cell.size)):
        for k in range(WIDTH):
            place = min(WIDTH * n + k, cell.size - 1)
            parton = cell.partons + place
            gluon[k] = not traits[parton.species].fermion
            colour[k] = traits[parton.species].colour
            original[k] = parton.original if parton.original else -1 - place
        own.gluon[n], own.colour[n], own.original[n] = load(gluon), load(colour), load(original)
        own.per_energy[n] = reciprocal(floored(own.p[0][n], cell.screening_squared))


cdef inline double read_with_rest_frame(
    PartonColumns* own, const SubCell* cell, const Traits* traits
) noexcept nogil:
    """Set all columns, and return the square of the sub-cell's total momentum."""
    cdef double total[4]
    cdef int n, axis
    read_partons(own, cell, traits)
    total[0] = total[1] = total[2] = total[3] = 0
    for n in range(cell.size):
        for axis in range(4):
            total[axis] += cell.partons[n].p[axis]
    # Parallel partons have no rest frame. They get one that is beyond the reach of rounding.
    cdef double mass2 = max(invariant(total, total) / 2, 1e-12 * total[0] ** 2)
    cdef double scale = 2 / sqrt(mass2 * cell.screening_squared)
    for n in range(vectors_for(cell.size)):
        own.e[n] = greatest(scale * product_with(own, n, total), splat(0))
    return mass2


cdef inline bint choose_three(SubCell* cell, int first, int second, int third) noexcept nogil:
    """Make these the candidate. Return whether they are three partons that may meet."""
    cdef Parton** chosen = cell.candidate.chosen
    chosen[0] = cell.partons + first
    chosen[1] = cell.partons + second
    chosen[2] = cell.partons + third
    if first == second or second == third or third == first:
        return False
    return not (
        related(chosen[0], chosen[1]) or related(chosen[1], chosen[2])
        or related(chosen[2], chosen[0])
    )


cdef inline double of_chosen(const lanes* column, const SubCell* cell, int leg) noexcept nogil:
    return entry(column, cell.candidate.chosen[leg] - cell.partons)
