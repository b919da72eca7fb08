# Candidate triples in which a gluon g is absorbed by the partners j and k.
#
# The envelope is large where g is soft or collinear. bounds.pxd puts it below u_j u_k, so g is
# drawn first, and then each partner by itself. `merging` is 3->2, and otherwise it is 3->3.

from libc.math cimport fabs

from quarkamp._envelopes cimport absorption_shape, invariant, merging_shape

from .boosts cimport ABSORBING, SUPPRESSED, Role, boost_of
from .bounds cimport (
    Partner, absorption_partner, best_balance, floored, merging_partner, merging_terms,
)
from .groups cimport Absorber, Group, choose_three
from .partons cimport Parton, Traits

cdef enum:
    NO_GLUON = -1
    # No group is larger.
    ROOM = 128

# A group's partons column by column, so that the compiler can work on several at once.
cdef struct Columns:
    double p[4][ROOM]
    double family[ROOM]
    # For each as the gluon that merges: the sums of the terms of its partners.
    double own[ROOM]
    double near[ROOM]
    double rest[ROOM]


cdef inline double _scaled_invariant(const Group* group, int first, int second) noexcept nogil:
    cdef double s = invariant(group.partons[first].p, group.partons[second].p)
    return s * (1 / group.screening_squared)


cdef inline double _u(const Group* group, int gluon, int partner, bint merging) noexcept nogil:
    cdef double a = _scaled_invariant(group, gluon, partner)
    if merging:
        return merging_partner(
            merging_terms(group.absorbers[partner].e, a, 1), group.absorbers[gluon].balance
        )
    return absorption_partner(group.absorbers[partner].e, a)


cdef inline double _family(const Group* group, int n) noexcept nogil:
    """Only the copies of one listed parton share it.

    Those of a soft gluon could never absorb it, yet would make nearly all candidates.
    """
    return group.partons[n].original if group.partons[n].original else -1 - n


cdef inline void _sum_merging_terms(const Group* group, Columns* columns) noexcept nogil:
    cdef double per_m2 = 2 / group.screening_squared, a, e, weight, own_weight, family
    cdef double p[4]
    cdef Partner terms
    cdef int n, partner, axis, size = group.size
    for n in range(size):
        for axis in range(4):
            columns.p[axis][n] = group.partons[n].p[axis]
        columns.family[n] = _family(group, n)
        columns.own[n] = columns.near[n] = columns.rest[n] = 0
    for partner in range(size):
        e, own_weight = group.absorbers[partner].e, group.absorbers[partner].weight
        family = columns.family[partner]
        for axis in range(4):
            p[axis] = per_m2 * columns.p[axis][partner]
        for n in range(size):
            a = fabs(
                p[0] * columns.p[0][n] - p[1] * columns.p[1][n] - p[2] * columns.p[2][n]
                - p[3] * columns.p[3][n]
            )
            weight = own_weight if columns.family[n] != family else 0
            terms = merging_terms(e, a, weight)
            columns.own[n] += terms.own
            columns.near[n] += terms.near
            columns.rest[n] += terms.rest


cdef inline double _balance(Absorber* gluon, const Columns* columns, int n) noexcept nogil:
    """Set a gluon's d for 3->2, and return the sum of the weights of its partners."""
    cdef Partner sums = Partner(columns.own[n], columns.near[n], columns.rest[n])
    gluon.balance = best_balance(sums)
    return merging_partner(sums, gluon.balance)


cdef inline double _sum_partners(Group* group, int gluon, bint merging) noexcept nogil:
    """Set the running sums of the weights of a gluon's partners, and return the last."""
    cdef Absorber* absorbers = group.absorbers
    cdef double shares[ROOM]
    cdef double total = 0, family = _family(group, gluon)
    cdef int n
    for n in range(group.size):
        shares[n] = absorbers[n].weight * _u(group, gluon, n, merging)
    for n in range(group.size):
        total += shares[n] if _family(group, n) != family else 0
        absorbers[n].partners = total
    group.last_absorbed = gluon
    return total


cdef inline double weigh_absorption(
    Group* group, const Traits* traits, double gluon_weight, bint merging
) noexcept nogil:
    """Return the bound's sum over all g and all pairs j, k, over E_g E_j E_k.

    A partner that is a gluon counts `gluon_weight` times. The group's frame must be set.
    """
    cdef const Parton* partons = group.partons
    cdef Absorber* absorbers = group.absorbers
    cdef Role as_partner = ABSORBING if merging else SUPPRESSED
    cdef Columns columns
    cdef double partners, boost, running = 0
    cdef int n
    group.last_absorbed = NO_GLUON
    for n in range(group.size):
        absorbers[n].e = invariant(partons[n].p, group.frame)
        absorbers[n].weight = 1 if traits[partons[n].species].fermion else gluon_weight
        absorbers[n].weight *= boost_of(group, traits, partons + n, as_partner)
        absorbers[n].weight /= floored(partons[n].p[0], group.screening_squared)
    if merging:
        _sum_merging_terms(group, &columns)
    for n in range(group.size):
        if not traits[partons[n].species].fermion:
            if merging:
                partners = _balance(absorbers + n, &columns, n)
            else:
                partners = _sum_partners(group, n, False)
            boost = boost_of(group, traits, partons + n, SUPPRESSED)
            running += boost * partners ** 2 / floored(partons[n].p[0], group.screening_squared)
        absorbers[n].running = running
    # The square of the sum has each pair twice.
    return running / 2


cdef inline double absorption_over_bound(
    const Group* group, int gluon, int first, int second, bint merging
) noexcept nogil:
    cdef double a = _scaled_invariant(group, gluon, first)
    cdef double b = _scaled_invariant(group, gluon, second)
    cdef double h = _scaled_invariant(group, first, second)
    cdef double product = _u(group, gluon, first, merging) * _u(group, gluon, second, merging)
    if merging:
        return merging_shape(h, a, b) / product
    return absorption_shape(h, a, b) / product


cdef inline double draw_absorption(Group* group, const double* u, bint merging) noexcept nogil:
    """Choose a gluon and two partners from three uniforms. Return the shape over its bound."""
    cdef const Absorber* absorbers = group.absorbers
    cdef int n, gluon = 0, first = 0, second = 0, last = group.size - 1
    # Counting the sums below a random number takes no branch that could be mispredicted.
    for n in range(last):
        gluon += absorbers[n].running < u[0] * absorbers[last].running
    # One soft gluon often makes most of the candidates.
    if gluon != group.last_absorbed:
        _sum_partners(group, gluon, merging)
    for n in range(last):
        first += absorbers[n].partners < u[1] * absorbers[last].partners
        second += absorbers[n].partners < u[2] * absorbers[last].partners
    if not choose_three(group, gluon, first, second):
        return 0
    return absorption_over_bound(group, gluon, first, second, merging)
