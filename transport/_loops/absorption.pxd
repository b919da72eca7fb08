# Candidate triples in which a gluon g is absorbed, in proportion to u_gj u_gk / E_g.
#
# The envelope is large where g is soft or collinear. With a = s_gj / m_D^2, b = s_gk / m_D^2 and
# h = s_jk / m_D^2 it is h^2 / (a + b + 4) for 3->3. For 3->2, called merging here, it is that of
# `absorption_shapes`. Both are bounded by energies in the group's rest frame.

from libc.math cimport sqrt

from quarkamp._envelopes cimport invariant

from .groups cimport Group, floored, strangers
from .partons cimport Parton, Traits

# Figures about one parton.
cdef struct Absorber:
    double energy  # 2 E* / m_D
    double factor  # its weight over E
    # The running sum, up to this parton, of the weights for being absorbed.
    double running
    # The same for being the partner of the gluon `Group.summed`.
    double partners


cdef inline double set_frame(Group* group) noexcept nogil:
    """Return the square of the group's total momentum, which its collisions keep."""
    cdef int n, axis
    for axis in range(4):
        group.frame[axis] = 0
        for n in range(group.size):
            group.frame[axis] += group.partons[n].p[axis]
    cdef double mass2 = max(invariant(group.frame, group.frame) / 2, 1e-12 * group.frame[0] ** 2)
    for axis in range(4):
        group.frame[axis] /= sqrt(mass2 * group.screening_squared)
    return mass2


cdef inline double _numerator(
    const Absorber* figures, int gluon, int other, bint merging
) noexcept nogil:
    return (figures[other].energy + merging * figures[gluon].energy) ** 2


cdef inline double _partner(
    const Group* group, const Absorber* figures, int gluon, int other, bint merging
) noexcept nogil:
    cdef double a = invariant(group.partons[gluon].p, group.partons[other].p)
    a *= 1 / group.screening_squared
    return (gluon != other) * figures[other].factor * _numerator(figures, gluon, other, merging) / (
        a + 1 if merging else sqrt(a + 2)
    )


cdef inline double weigh_absorption(
    Group* group, Absorber* figures, const Traits* traits, double gluon_weight, bint merging
) noexcept nogil:
    """Return the bound's sum over all g and all pairs j, k, over E_g E_j E_k."""
    cdef const Parton* partons = group.partons
    cdef double total, running = 0
    cdef int n, other
    group.summed = -1
    for n in range(group.size):
        figures[n].energy = invariant(partons[n].p, group.frame)
        figures[n].factor = 1 if traits[partons[n].species].fermion else gluon_weight
        figures[n].factor /= partons[n].p[0]
    for n in range(group.size):
        if not traits[partons[n].species].fermion:
            total = 0
            for other in range(group.size):
                total += _partner(group, figures, n, other, merging)
            running += total * total / floored(partons[n].p[0], group.screening_squared)
        figures[n].running = running
    return running * (0.8 if merging else 0.25)


cdef inline double draw_absorption(
    Group* group, Absorber* figures, const double* u, bint merging
) noexcept nogil:
    """Choose the gluon and two partners. Return the shape over its bound."""
    cdef double pick = u[0] * figures[group.size - 1].running, total = 0
    cdef int n, gluon = 0, first = 0, last = 0
    for n in range(group.size - 1):
        gluon += figures[n].running < pick
    # One soft gluon often makes most of the candidates.
    for n in range(group.size * (gluon != group.summed)):
        total += _partner(group, figures, gluon, n, merging)
        figures[n].partners = total
    group.summed, total = gluon, figures[group.size - 1].partners
    for n in range(group.size - 1):
        first += figures[n].partners < u[1] * total
        last += figures[n].partners < u[2] * total
    group.chosen[0], group.chosen[1] = group.partons + gluon, group.partons + first
    group.chosen[2] = group.partons + last
    if first == last or first == gluon or last == gluon or not strangers(group):
        return 0
    cdef double inverse = 1 / group.screening_squared
    cdef double a = invariant(group.chosen[0].p, group.chosen[1].p) * inverse
    cdef double b = invariant(group.chosen[0].p, group.chosen[2].p) * inverse
    cdef double h = invariant(group.chosen[1].p, group.chosen[2].p) * inverse
    cdef double bound = _numerator(figures, gluon, first, merging)
    bound *= _numerator(figures, gluon, last, merging)
    if merging:
        return (h * h + 0.6 * (h + a + b) ** 2) / (1.6 * bound)
    return 2 * h * h * sqrt((a + 2) * (b + 2)) / ((a + b + 4) * bound)
