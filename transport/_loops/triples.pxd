# Candidate triples (i, j, k) for 3->3, drawn in proportion to s_ij s_jk / (E_i E_j E_k).
#
# The envelope of ladders and stars is H(s) s_ij s_jk, summed over the orderings, and bounds.pxd
# bounds H. With the link L_ij = s_ij / 2 E_i E_j = 1 - v_i.v_j, the rest is 4 E_j L_ij L_jk. Its
# sum over i and k is 4 E_j (sum_i L_ij)^2, and that sum needs only the total of the velocities.
#
# With gluons, the middle line counts by its colour, and each gluon by `Pace.gluon`. The envelope
# adds an offset to a link with any gluon, and the bound adds one for each gluon, which is no less.
# The envelope's recoil term is small and has no bound: where it exceeds this one, the trial's
# weight takes the excess. The term in which a gluon is absorbed has its own, in absorption.pxd.

from quarkamp._envelopes cimport absorption_of, invariant, triple_strength, without_absorption
from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._trials cimport LADDERS, Trial, allowed_envelope, envelope

from .absorption cimport draw_absorption, weigh_absorption
from .boosts cimport SUPPRESSED, boost_of
from .bounds cimport floored
from .groups cimport Group, Line, choose_three
from .partons cimport Parton, Traits
from .routes cimport Routes, enter, triple_route

cdef enum:
    # Choosing a triple takes a pass over its group.
    TRIPLE_GROUP = 16

# A family's cap is below a base, times a factor for each gluon. _cascade/cap.py chooses them.
cdef struct Pace:
    double base
    double gluon
    # The same for absorption, where the absorbed gluon does not count.
    double absorbing_base
    double absorbing_gluon

# What is the same for all groups in a step.
cdef struct TripleRules:
    const Traits* traits
    const double* caps  # by family
    Pace pace
    bint with_gluons
    double cutoff_squared
    double gluon_offset  # in units of m_D^2


cdef inline void set_line(Group* group, const TripleRules* rules, Parton* parton) noexcept nogil:
    cdef Line* line = group.lines + (parton - group.partons)
    cdef double per_energy = 1 / parton.p[0]
    cdef int axis
    for axis in range(3):
        line.velocity[axis] = parton.p[axis + 1] * per_energy
    if not group.has_gluons:
        return
    line.per_energy = 1 / floored(parton.p[0], group.screening_squared)
    if rules.traits[parton.species].fermion:
        line.weight = 1
        line.offset = 0
    else:
        line.weight = rules.pace.gluon * boost_of(group, rules.traits, parton, SUPPRESSED)
        line.offset = rules.gluon_offset * group.screening_squared * line.per_energy / 2


cdef inline double _dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double _link(const Line* outer, const Line* middle, bint gluons) noexcept nogil:
    """Return L, times the weight of the outer line."""
    cdef double link = 1 - _dot(outer.velocity, middle.velocity)
    if not gluons:
        return link
    if outer == middle:
        return 0
    link += outer.offset * middle.per_energy + outer.per_energy * middle.offset
    return outer.weight * link


cdef inline double _weigh_middles(Group* group, const Traits* traits, bint gluons) noexcept nogil:
    """Set each line's `links` and `running`. A constant `gluons` lets the compiler drop terms."""
    cdef Line* line
    # The sums over the group of the weight, and of its products with the fields of these names.
    cdef double count = 0, per_energy = 0, offset = 0
    cdef double velocity[3]
    cdef double weight, running = 0
    cdef int n, axis
    velocity[0] = velocity[1] = velocity[2] = 0
    for n in range(group.size):
        line = group.lines + n
        weight = line.weight if gluons else 1
        count += weight
        for axis in range(3):
            velocity[axis] += weight * line.velocity[axis]
        if gluons:
            per_energy += weight * line.per_energy
            offset += weight * line.offset
    for n in range(group.size):
        line = group.lines + n
        line.links = count - _dot(line.velocity, velocity)
        weight = group.partons[n].p[0]
        if gluons:
            # The sums hold the line's link to itself, which is its offset twice over.
            line.links += line.offset * (per_energy - 2 * line.weight * line.per_energy)
            line.links += line.per_energy * offset
            weight *= line.weight * traits[group.partons[n].species].colour
        running += weight * line.links * line.links
        line.running = running
    return running


cdef inline double weigh_triples(Group* group, const TripleRules* rules) noexcept nogil:
    """Return the sum of the bound over all triples, over 4 E_i E_j E_k."""
    cdef double ladders = rules.pace.base * group.strength_bound
    if not group.has_gluons:
        return ladders * _weigh_middles(group, rules.traits, False)
    ladders *= _weigh_middles(group, rules.traits, True)
    cdef double absorbing = weigh_absorption(group, rules.traits, rules.pace.absorbing_gluon, False)
    absorbing *= rules.pace.absorbing_base / (4 * group.screening_squared)
    group.absorbing = absorbing / (ladders + absorbing)
    return ladders + absorbing


cdef inline bint _draw_lines(Group* group, const double* u, bint gluons) noexcept nogil:
    """Choose the middle line and then the outer ones. Return whether they may meet."""
    cdef const Line* lines = group.lines
    cdef double pick = u[0] * lines[group.size - 1].running
    cdef int n, middle = 0, first = 0, last = 0
    # Counting the sums below a random number takes no branch that could be mispredicted.
    for n in range(group.size - 1):
        middle += lines[n].running < pick
    cdef double first_pick = u[1] * lines[middle].links, last_pick = u[2] * lines[middle].links
    cdef double running = 0
    for n in range(group.size - 1):
        running += _link(lines + n, lines + middle, gluons)
        first += running < first_pick
        last += running < last_pick
    return choose_three(group, first, middle, last)


cdef inline double ladder_bound(const Group* group, const TripleRules* rules) noexcept nogil:
    """Return the bound of the chosen triple in all its orderings, for a base of 1."""
    cdef const Traits* traits[3]
    # The invariant of the two partons other than n, with its offsets.
    cdef double opposite[3]
    cdef double total = 0, factor = 2 * group.strength_bound
    cdef int n
    for n in range(3):
        traits[n] = rules.traits + group.chosen[n].species
        opposite[n] = invariant(group.chosen[(n + 1) % 3].p, group.chosen[(n + 2) % 3].p)
    for n in range(3):
        if not traits[n].fermion:
            factor *= rules.pace.gluon
            opposite[(n + 1) % 3] += rules.gluon_offset * group.screening_squared
            opposite[(n + 2) % 3] += rules.gluon_offset * group.screening_squared
    for n in range(3):
        total += traits[n].colour * opposite[(n + 1) % 3] * opposite[(n + 2) % 3]
    return factor * total


cdef inline void enter_with_shapes(
    Group* group, Trial* trial, int legs, double cutoff_squared
) noexcept nogil:
    enter(trial, group.route, group.chosen, legs)
    trial.screening_squared, trial.bath = group.screening_squared, group.bath
    envelope(trial, cutoff_squared)


cdef inline void _set_boost(Group* group, const Traits* traits) noexcept nogil:
    cdef int leg
    for leg in range(3):
        group.boost *= boost_of(group, traits, group.chosen[leg], SUPPRESSED)


cdef inline bint _keep_absorption(
    Group* group, Routes routes, const TripleRules* rules, Trial* trial, const double* u
) noexcept nogil:
    cdef double share = draw_absorption(group, u, False)
    cdef int partner
    if share == 0:
        return False
    group.route = triple_route(routes, group.chosen, 3)
    share *= rules.caps[group.route.family] * routes.absorption[group.route.family]
    for partner in range(1, 3):
        if not rules.traits[group.chosen[partner].species].fermion:
            share /= rules.pace.absorbing_gluon
    if not u[3] * rules.pace.absorbing_base < share:
        return False
    enter_with_shapes(group, trial, 3, rules.cutoff_squared)
    _set_boost(group, rules.traits)
    trial.allowed = absorption_of(group.route.slots[0])
    return True


cdef inline bint _keep_with_gluons(
    Group* group, const TripleRules* rules, Trial* trial, double u
) noexcept nogil:
    enter_with_shapes(group, trial, 3, rules.cutoff_squared)
    trial.allowed = without_absorption()
    cdef double share = rules.caps[group.route.family] * allowed_envelope(trial)
    share /= rules.pace.base * ladder_bound(group, rules)
    group.excess = max(share, 1.0)
    _set_boost(group, rules.traits)
    return u < share


cdef inline bint _keep_quarks(
    const Group* group, const TripleRules* rules, double u
) noexcept nogil:
    cdef double s = 0
    cdef int n
    for n in range(3):
        s += invariant(group.chosen[n].p, group.chosen[(n + 1) % 3].p)
    cdef double strength = triple_strength(s, group.screening_squared, rules.cutoff_squared)
    return u * rules.pace.base * group.strength_bound < rules.caps[group.route.family] * strength


cdef inline bint choose_triple(
    Group* group, Routes routes, const TripleRules* rules, Trial* trial, bitgen_t* generator
) noexcept nogil:
    """A triple with gluons is entered into the trial here, since its envelope needs that."""
    # Three uniforms choose the partons, and the last decides whether they are kept.
    cdef double u[4]
    cdef bint may_meet
    two_uniforms(generator, u)
    two_uniforms(generator, u + 2)
    group.excess = group.boost = 1
    if not group.has_gluons:
        may_meet = _draw_lines(group, u, False)
    elif uniform(generator) < group.absorbing:
        return _keep_absorption(group, routes, rules, trial, u)
    else:
        may_meet = _draw_lines(group, u, True)
    group.route = triple_route(routes, group.chosen, 3)
    if group.has_gluons and group.route.reaction.method != LADDERS:
        return may_meet and _keep_with_gluons(group, rules, trial, u[3])
    # No branch here, so that the processor can overlap the candidates of several groups.
    return may_meet & _keep_quarks(group, rules, u[3])
