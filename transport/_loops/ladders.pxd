# Drawing a triple (i, j, k) in proportion to s_ij s_jk / (E_i E_j E_k), as a ladder's rate goes.
#
# With the link L_ij = s_ij / 2 E_i E_j = 1 - v_i.v_j, that is 4 E_j L_ij L_jk. Its sum over i and k
# is 4 E_j (sum_i L_ij)^2, and that sum needs only the total of the velocities.
#
# With gluons, the middle line counts by its colour, and each gluon by a factor of its own. The
# envelope adds an offset to a link with any gluon, and the bound adds one for each gluon, which is
# no less. Below, a constant `gluons` lets the compiler drop those terms.

from quarkamp._envelopes cimport invariant
from quarkamp._simd.lanes cimport lanes, reciprocal, splat, sum_of

from .collisions cimport SubCell
from .columns cimport Column, PartonColumns, accumulate, choose_three, draw_parton, entry
from .importance cimport IN_TRIPLE, importance_of
from .partons cimport Parton, Traits
from .vectors cimport vectors_for

# What a gluon changes: the factor by which it counts, and its offset in units of m_D^2.
cdef struct GluonLine:
    double factor
    double offset

cdef struct Ladders:
    Column velocity[3]
    Column as_middle
    Column as_outer  # beside the present middle line
    # With gluons: how much the parton counts, its importance, and half its offset over E.
    Column weight
    Column importance
    Column offset


cdef inline lanes _dot(const Ladders* ladders, int n, const double* a) noexcept nogil:
    return (
        ladders.velocity[0][n] * a[0] + ladders.velocity[1][n] * a[1]
        + ladders.velocity[2][n] * a[2]
    )


cdef inline double sum_over_ladders(
    Ladders* ladders, const PartonColumns* own, const SubCell* cell, GluonLine line, bint gluons
) noexcept nogil:
    """Return the sum of `ladder_bound` over all triples, over 4 E_i E_j E_k."""
    # The sums over the sub-cell of the weight, and of its products with the columns of these names.
    cdef lanes count = splat(0), per_energy = splat(0), offset = splat(0)
    cdef lanes velocity[3]
    cdef double total_velocity[3]
    cdef double half_offset = line.offset * cell.screening_squared / 2
    cdef lanes weight, links, own_link, inverse
    cdef int n, axis
    velocity[0] = velocity[1] = velocity[2] = splat(0)
    for n in range(vectors_for(cell.size)):
        weight, inverse = own.present[n], reciprocal(own.p[0][n])
        if gluons:
            ladders.importance[n] = importance_of(own, n, cell.bath, IN_TRIPLE)
            weight *= 1 - own.gluon[n] + own.gluon[n] * line.factor * ladders.importance[n]
            ladders.weight[n] = weight
            ladders.offset[n] = own.gluon[n] * half_offset * own.per_energy[n]
            per_energy += weight * own.per_energy[n]
            offset += weight * ladders.offset[n]
        count += weight
        for axis in range(3):
            ladders.velocity[axis][n] = own.p[axis + 1][n] * inverse
            velocity[axis] += weight * ladders.velocity[axis][n]
    for axis in range(3):
        total_velocity[axis] = sum_of(velocity[axis])
    for n in range(vectors_for(cell.size)):
        links = sum_of(count) - _dot(ladders, n, total_velocity)
        weight = own.present[n] * own.p[0][n]
        if gluons:
            # The sums hold the line's link to itself, which is its offset twice over.
            own_link = 2 * ladders.weight[n] * ladders.offset[n]
            links += own.per_energy[n] * (sum_of(offset) - own_link)
            links += ladders.offset[n] * sum_of(per_energy)
            weight *= ladders.weight[n] * own.colour[n]
        ladders.as_middle[n] = weight * links * links
    return accumulate(ladders.as_middle, cell.size)


cdef inline bint draw_ladder(
    Ladders* ladders, const PartonColumns* own, SubCell* cell, const double* u, bint gluons
) noexcept nogil:
    """Choose the middle line, and then the outer ones by their links. Say whether they may meet."""
    cdef int n, middle = draw_parton(ladders.as_middle, cell.size, u[0])
    cdef double velocity[3]
    cdef lanes link
    for n in range(3):
        velocity[n] = entry(ladders.velocity[n], middle)
    for n in range(vectors_for(cell.size)):
        link = 1 - _dot(ladders, n, velocity)
        if gluons:
            link += ladders.offset[n] * entry(own.per_energy, middle)
            link += own.per_energy[n] * entry(ladders.offset, middle)
        ladders.as_outer[n] = link * (ladders.weight[n] if gluons else own.present[n])
    if gluons:
        (<double*>ladders.as_outer)[middle] = 0
    accumulate(ladders.as_outer, cell.size)
    cdef int first = draw_parton(ladders.as_outer, cell.size, u[1])
    return choose_three(cell, first, middle, draw_parton(ladders.as_outer, cell.size, u[2]))


cdef inline double ladder_bound(
    const SubCell* cell, const Traits* traits, GluonLine line
) noexcept nogil:
    """Return the bound on s_ij s_jk of the chosen triple, summed over all its orderings."""
    cdef Parton* const* chosen = cell.candidate.chosen
    # The invariant of the two partons other than n, with its offsets.
    cdef double opposite[3]
    cdef double total = 0, factor = 2
    cdef int n
    for n in range(3):
        opposite[n] = invariant(chosen[(n + 1) % 3].p, chosen[(n + 2) % 3].p)
    for n in range(3):
        if not traits[chosen[n].species].fermion:
            factor *= line.factor
            opposite[(n + 1) % 3] += line.offset * cell.screening_squared
            opposite[(n + 2) % 3] += line.offset * cell.screening_squared
    for n in range(3):
        total += traits[chosen[n].species].colour * opposite[(n + 1) % 3] * opposite[(n + 2) % 3]
    return factor * total
