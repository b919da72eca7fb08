# Candidate triples in which a gluon g is absorbed by the partners j and k.
#
# The envelope is large where g is soft or collinear. bounds.pxd puts it below u_j u_k, so g is
# drawn first, and then each partner by itself. `merging` is 3->2, and otherwise it is 3->3.

from quarkamp._envelopes cimport absorption_shape, invariant, merging_shape

from .bounds cimport absorption_partner, floored, merging_norm, merging_partner
from .groups cimport Absorber, Group, choose_three
from .partons cimport Parton, Traits, related

cdef enum:
    NO_GLUON = -1


cdef inline double _scaled_invariant(const Group* group, int first, int second) noexcept nogil:
    cdef double s = invariant(group.partons[first].p, group.partons[second].p)
    return s * (1 / group.screening_squared)


cdef inline double _u(const Group* group, int gluon, int partner, bint merging) noexcept nogil:
    cdef double a = _scaled_invariant(group, gluon, partner)
    if merging:
        return merging_partner(group.absorbers[partner].e, group.absorbers[gluon].e, a)
    return absorption_partner(group.absorbers[partner].e, a)


cdef inline double _sum_partners(Group* group, int gluon, bint merging) noexcept nogil:
    """Set the running sums of the weights of a gluon's partners, and return the last."""
    cdef double total = 0
    cdef int n
    for n in range(group.size):
        # The copies of a soft gluon could never absorb it, yet would make nearly all candidates.
        if n != gluon and not related(group.partons + n, group.partons + gluon):
            total += group.absorbers[n].weight * _u(group, gluon, n, merging)
        group.absorbers[n].partners = total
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
    cdef double partners, running = 0
    cdef int n
    group.last_absorbed = NO_GLUON
    for n in range(group.size):
        absorbers[n].e = invariant(partons[n].p, group.frame)
        absorbers[n].weight = 1 if traits[partons[n].species].fermion else gluon_weight
        absorbers[n].weight /= floored(partons[n].p[0], group.screening_squared)
    for n in range(group.size):
        if not traits[partons[n].species].fermion:
            partners = _sum_partners(group, n, merging)
            running += partners * partners / floored(partons[n].p[0], group.screening_squared)
        absorbers[n].running = running
    # The square of the sum has each pair twice.
    return running / 2 * (merging_norm() if merging else 1)


cdef inline double absorption_over_bound(
    const Group* group, int gluon, int first, int second, bint merging
) noexcept nogil:
    cdef double a = _scaled_invariant(group, gluon, first)
    cdef double b = _scaled_invariant(group, gluon, second)
    cdef double h = _scaled_invariant(group, first, second)
    cdef double product = _u(group, gluon, first, merging) * _u(group, gluon, second, merging)
    if merging:
        return merging_shape(h, a, b) / (merging_norm() * product)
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
