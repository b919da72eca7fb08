# A group is a cell, or a random part of a crowded cell.
#
# Its candidates come at an even pace that bounds the true rate, and are thinned down to the
# envelope. Nothing is enumerated: the bound is a sum over single partons.

from libc.math cimport INFINITY, sqrt
from numpy.random cimport bitgen_t

from quarkamp._trials cimport two_uniforms

from .partons cimport Parton, Traits, related
from .routes cimport Route

cdef struct Group:
    Parton* partons
    # Room for one Parton's worth of figures about each.
    void* scratch
    void* absorbers
    int size
    int gluons
    double screening_squared
    # Candidates per fm/c are scale times a sum that changes as the partons collide.
    double scale
    double interval  # fm/c between candidates
    double time_left  # fm/c from the next candidate to the end of the step
    # What the envelope is held against.
    double bound
    # With gluons: the share of the candidates that absorb one, and the group's velocity over m_D.
    double absorbing
    double frame[4]
    int summed
    # The present candidate, and the factor by which its envelope exceeded the bound.
    Parton* chosen[3]
    const Route* route
    double excess


cdef inline int count_gluons(const Group* group, const Traits* traits) noexcept nogil:
    cdef int n, count = 0
    for n in range(group.size):
        count += not traits[group.partons[n].species].fermion
    return count


cdef inline bint strangers(const Group* group) noexcept nogil:
    """Say whether no two of a chosen triple are copies of one physical parton."""
    return not (
        related(group.chosen[0], group.chosen[1]) | related(group.chosen[1], group.chosen[2])
        | related(group.chosen[2], group.chosen[0])
    )


cdef inline double floored(double energy, double screening_squared) noexcept nogil:
    """A gluon's rate goes as 1/E. Below about m_D / 1000 it is held, so that nothing stalls."""
    return sqrt(max(energy * energy, 1e-6 * screening_squared))


cdef inline double draw_two(Group* group, bitgen_t* generator) noexcept nogil:
    """Choose any two partons. Return a uniform number up to 4 E1 E2, or infinity for copies."""
    cdef double u[2]
    two_uniforms(generator, u)
    cdef int first = <int>(u[0] * group.size)
    cdef int second = <int>((u[0] * group.size - first) * (group.size - 1))
    second += second >= first
    group.chosen[0], group.chosen[1] = group.partons + first, group.partons + second
    if related(group.chosen[0], group.chosen[1]):
        return INFINITY
    return 4 * u[1] * group.chosen[0].p[0] * group.chosen[1].p[0]
