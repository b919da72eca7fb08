# Candidate triples (i, j, k), drawn in proportion to s_ij s_jk / (E_i E_j E_k).
#
# Where a group has gluons, each counts for more, and adds an offset to its invariants.
# The part of the envelope in which a gluon is absorbed has its own bound, in absorption.pxd.

from numpy.random cimport bitgen_t

from quarkamp._envelopes cimport RADIATION, invariant, triple_strength
from quarkamp._trials cimport LADDERS, Trial, allowed_envelope, envelope, two_uniforms, uniform

from .absorption cimport Absorber, draw_absorption, weigh_absorption
from .groups cimport Group, floored, strangers
from .partons cimport Parton, Traits
from .routes cimport Route, Routes, enter

cdef enum:
    # Choosing a triple takes a pass over its group.
    TRIPLE_GROUP = 16

# What is the same for all groups in a step.
cdef struct Weights:
    const Traits* traits
    const double* caps  # by family
    # Each bound is its base, times its factor for each gluon. Without gluons the factors are 0.
    double base
    double gluon
    double absorbing_base
    double absorbing_gluon
    double cutoff_squared
    double offset  # in units of m_D^2

cdef struct Direction:
    double v[3]
    # The sum of s_ij / (2 E_i E_j) over the parton's partners.
    double spread
    # The running sum, up to this parton, of the weights for being the middle line.
    double running
    # With gluons: the parton's weight, 1/E, and half its offset over E.
    double weight
    double inverse
    double lifted


cdef inline void set_direction(Group* group, const Weights* weights, Parton* parton) noexcept nogil:
    cdef Direction* direction = <Direction*>group.scratch + (parton - group.partons)
    cdef const double* p = parton.p
    cdef double inverse = 1 / p[0]
    cdef int axis
    for axis in range(3):
        direction.v[axis] = p[axis + 1] * inverse
    if group.gluons:
        direction.inverse = 1 / floored(p[0], group.screening_squared)
        direction.weight, direction.lifted = 1, 0
        if not weights.traits[parton.species].fermion:
            direction.weight = weights.gluon
            direction.lifted = weights.offset * group.screening_squared * direction.inverse / 2


cdef inline double _link(const Direction* a, const Direction* b, bint gluons) noexcept nogil:
    """Return s_ab / (2 E_a E_b), weighted for a."""
    cdef double link = 1 - a.v[0] * b.v[0] - a.v[1] * b.v[1] - a.v[2] * b.v[2]
    if gluons:
        return (a != b) * a.weight * (link + a.lifted * b.inverse + a.inverse * b.lifted)
    return link


cdef inline double _weigh_middles(Group* group, const Traits* traits, bint gluons) noexcept nogil:
    cdef Direction* directions = <Direction*>group.scratch
    cdef Direction* one
    cdef double total[3]
    cdef double weight, running = 0, count = 0, inverse = 0, lifted = 0
    cdef int n, axis
    total[0] = total[1] = total[2] = 0
    for n in range(group.size):
        weight = directions[n].weight if gluons else 1
        count += weight
        for axis in range(3):
            total[axis] += weight * directions[n].v[axis]
        if gluons:
            inverse += weight * directions[n].inverse
            lifted += weight * directions[n].lifted
    for n in range(group.size):
        one, weight = directions + n, group.partons[n].p[0]
        one.spread = count - one.v[0] * total[0] - one.v[1] * total[1] - one.v[2] * total[2]
        if gluons:
            one.spread += one.lifted * (inverse - 2 * one.weight * one.inverse)
            one.spread += one.inverse * lifted
            weight *= one.weight * traits[group.partons[n].species].colour
        running += weight * one.spread * one.spread
        one.running = running
    return running


cdef inline double weigh_triples(Group* group, const Weights* weights) noexcept nogil:
    """Return the sum of the bound over all triples, over 4 E_i E_j E_k."""
    cdef double ladders = weights.base * group.bound, absorbing
    if not group.gluons:
        return ladders * _weigh_middles(group, weights.traits, False)
    ladders *= _weigh_middles(group, weights.traits, True)
    absorbing = weights.absorbing_base / (4 * group.screening_squared) * weigh_absorption(
        group, <Absorber*>group.absorbers, weights.traits, weights.absorbing_gluon, False
    )
    group.absorbing = absorbing / (ladders + absorbing)
    return ladders + absorbing


cdef inline bint _draw(Group* group, const double* u, bint gluons) noexcept nogil:
    """Return whether the three are different partons."""
    cdef const Direction* directions = <Direction*>group.scratch
    cdef double pick = u[0] * directions[group.size - 1].running
    cdef int n, middle = 0, first = 0, last = 0
    for n in range(group.size - 1):
        middle += directions[n].running < pick
    cdef double before = u[1] * directions[middle].spread, after = u[2] * directions[middle].spread
    cdef double running = 0
    for n in range(group.size - 1):
        running += _link(directions + n, directions + middle, gluons)
        first += running < before
        last += running < after
    group.chosen[0], group.chosen[1] = group.partons + first, group.partons + middle
    group.chosen[2] = group.partons + last
    return (first != last) & (first != middle) & (last != middle) & strangers(group)


cdef inline double _over_bound(Group* group, const Weights* weights, Trial* trial) noexcept nogil:
    """Return a triple's envelope without absorption, over its bound in all orderings."""
    cdef const Traits* traits[3]
    cdef double links[3]
    cdef double bound = 0, factor = 2 * group.bound
    cdef double offset = weights.offset * group.screening_squared
    cdef int n
    for n in range(3):
        traits[n] = weights.traits + group.chosen[n].species
        factor *= 1 if traits[n].fermion else weights.gluon
    for n in range(3):
        links[n] = invariant(trial.p[(n + 1) % 3], trial.p[(n + 2) % 3]) + offset * (
            2 - traits[(n + 1) % 3].fermion - traits[(n + 2) % 3].fermion
        )
    for n in range(3):
        bound += traits[n].colour * links[(n + 1) % 3] * links[(n + 2) % 3]
    trial.allowed = ~(7 << 3 * <int>RADIATION)
    return allowed_envelope(trial) / (factor * bound)


cdef inline const Route* _route(Routes routes, Parton** chosen) noexcept nogil:
    return &routes.table[1][1][chosen[0].species][chosen[1].species][chosen[2].species]


cdef inline void _enter_with_shapes(
    Group* group, const Weights* weights, Trial* trial
) noexcept nogil:
    enter(trial, group.route, group.chosen, 3)
    trial.screening_squared = group.screening_squared
    envelope(trial, weights.cutoff_squared)


cdef inline bint _choose_absorption(
    Group* group, Routes routes, const Weights* weights, Trial* trial, const double* u
) noexcept nogil:
    cdef double share = draw_absorption(group, <Absorber*>group.absorbers, u, False)
    cdef int n
    if share == 0:
        return False
    group.route, group.excess = _route(routes, group.chosen), 1
    share *= weights.caps[group.route.family] * routes.absorption[group.route.family]
    for n in range(1, 3):
        share /= 1 if weights.traits[group.chosen[n].species].fermion else weights.absorbing_gluon
    if not u[3] * weights.absorbing_base < share:
        return False
    _enter_with_shapes(group, weights, trial)
    trial.allowed = 1 << (3 * <int>RADIATION + group.route.slots[0])
    return True


cdef inline bint choose_triple(
    Group* group, Routes routes, const Weights* weights, Trial* trial, bitgen_t* generator
) noexcept nogil:
    """A triple with gluons is entered into the trial here, since its envelope needs that."""
    cdef double u[4]
    two_uniforms(generator, u)
    two_uniforms(generator, u + 2)
    if group.gluons and uniform(generator) < group.absorbing:
        return _choose_absorption(group, routes, weights, trial, u)
    cdef bint distinct = _draw(group, u, True) if group.gluons else _draw(group, u, False)
    group.route = _route(routes, group.chosen)
    cdef double share = weights.caps[group.route.family], s = 0
    cdef int n
    if group.gluons and group.route.reaction.method != LADDERS:
        if not distinct:
            return False
        _enter_with_shapes(group, weights, trial)
        share *= _over_bound(group, weights, trial) / weights.base
        group.excess = max(share, 1.0)
        return u[3] < share
    for n in range(3):
        s += invariant(group.chosen[n].p, group.chosen[(n + 1) % 3].p)
    share *= triple_strength(s, group.screening_squared, weights.cutoff_squared)
    group.excess = 1
    # No branch here, so that the processor can overlap the candidates of several groups.
    return distinct & (u[3] * weights.base * group.bound < share)
