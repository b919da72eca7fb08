# Candidate triples in which a gluon g is absorbed, in proportion to u_gj u_gk / E_g.
#
# The envelope is large where g is soft or collinear. With a = s_gj / m_D^2, b = s_gk / m_D^2 and
# h = s_jk / m_D^2 it is h^2 / (a + b + 4). That is bounded by energies in the group's rest frame.

from libc.math cimport sqrt

from quarkamp._envelopes cimport invariant

from .groups cimport Group, floored
from .partons cimport Parton, Traits

# Figures about one parton.
cdef struct Absorber:
    # (2 E* / m_D)^2 / E, times its weight.
    double factor
    # The running sum, up to this parton, of the weights for being absorbed.
    double running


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


cdef inline double _partner(
    const Group* group, const Absorber* figures, int gluon, int other
) noexcept nogil:
    cdef double m2 = group.screening_squared
    cdef double s = invariant(group.partons[gluon].p, group.partons[other].p)
    return (gluon != other) * figures[other].factor / sqrt(s / m2 + 2)


cdef inline double weigh_absorption(
    const Group* group, Absorber* figures, const Traits* traits, double gluon_weight
) noexcept nogil:
    """Return the bound's sum over all g and all pairs j, k, over E_g E_j E_k."""
    cdef const Parton* partons = group.partons
    cdef double total, running = 0
    cdef int n, other
    for n in range(group.size):
        figures[n].factor = invariant(partons[n].p, group.frame) ** 2 / partons[n].p[0]
        figures[n].factor *= 1 if traits[partons[n].species].fermion else gluon_weight
    for n in range(group.size):
        if not traits[partons[n].species].fermion:
            total = 0
            for other in range(group.size):
                total += _partner(group, figures, n, other)
            running += total * total / floored(partons[n].p[0], group.screening_squared)
        figures[n].running = running
    return running / 4


cdef inline double draw_absorption(
    Group* group, const Absorber* figures, const double* u, double* sums
) noexcept nogil:
    """Choose the gluon and two partners. Return the envelope over the bound. `sums` is scratch."""
    cdef double pick = u[0] * figures[group.size - 1].running, total = 0
    cdef int n, gluon = 0, first = 0, last = 0
    for n in range(group.size - 1):
        gluon += figures[n].running < pick
    for n in range(group.size):
        total += _partner(group, figures, gluon, n)
        sums[n] = total
    for n in range(group.size - 1):
        first += sums[n] < u[1] * total
        last += sums[n] < u[2] * total
    group.chosen[0], group.chosen[1] = group.partons + gluon, group.partons + first
    group.chosen[2] = group.partons + last
    if first == last or first == gluon or last == gluon:
        return 0
    cdef double inverse = 1 / group.screening_squared
    cdef double a = invariant(group.chosen[0].p, group.chosen[1].p) * inverse
    cdef double b = invariant(group.chosen[0].p, group.chosen[2].p) * inverse
    cdef double h = invariant(group.chosen[1].p, group.chosen[2].p) * inverse
    return 2 * h * h * sqrt((a + 2) * (b + 2)) / (
        (a + b + 4) * figures[first].factor * figures[last].factor
        * group.chosen[1].p[0] * group.chosen[2].p[0]
    )
