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
from quarkamp._simd.lanes cimport lanes, reciprocal, splat, sum_of
from quarkamp._trials cimport LADDERS, Trial, allowed_envelope, envelope

from .absorption cimport draw_absorption, weigh_absorption
from .flocks cimport vectors_for
from .groups cimport Group, choose_three, read_momenta, read_species
from .partons cimport Traits
from .routes cimport Routes, enter, triple_route
from .strips cimport Strip, accumulate, draw_parton, entry, place_of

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


cdef inline void _set_lines(Group* group, const TripleRules* rules, bint gluons) noexcept nogil:
    """A constant `gluons`, here and below, lets the compiler drop terms."""
    cdef double half_offset = rules.gluon_offset * group.screening_squared / 2
    cdef Strip* strip
    cdef lanes per_energy
    cdef int n, axis
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        per_energy = reciprocal(strip.p[0])
        for axis in range(3):
            strip.velocity[axis] = strip.p[axis + 1] * per_energy
        if gluons:
            strip.line_weight = 1 - strip.gluon
            strip.line_weight += strip.gluon * rules.pace.gluon * strip.absorbed_boost
            strip.line_weight *= strip.present
            strip.offset = strip.gluon * half_offset * strip.per_energy


cdef inline lanes _dot(const lanes* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double _weigh_middles(
    Group* group, const TripleRules* rules, bint gluons
) noexcept nogil:
    """Set each line's `as_middle`, from the sum of its links to all other partons."""
    # The sums over the group of the weight, and of its products with the fields of these names.
    cdef lanes count = splat(0), per_energy = splat(0), offset = splat(0)
    cdef lanes velocity[3]
    cdef double total_velocity[3]
    cdef Strip* strip
    cdef lanes weight, links
    cdef int n, axis
    _set_lines(group, rules, gluons)
    velocity[0] = velocity[1] = velocity[2] = splat(0)
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        weight = strip.line_weight if gluons else strip.present
        count += weight
        for axis in range(3):
            velocity[axis] += weight * strip.velocity[axis]
        if gluons:
            per_energy += weight * strip.per_energy
            offset += weight * strip.offset
    for axis in range(3):
        total_velocity[axis] = sum_of(velocity[axis])
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        links = sum_of(count) - _dot(strip.velocity, total_velocity)
        weight = strip.present * strip.p[0]
        if gluons:
            # The sums hold the line's link to itself, which is its offset twice over.
            links += strip.offset * (sum_of(per_energy) - 2 * strip.line_weight * strip.per_energy)
            links += strip.per_energy * sum_of(offset)
            weight *= strip.line_weight * strip.colour
        strip.as_middle = weight * links * links
    return accumulate(&group.strips.as_middle, group.size)


cdef inline double weigh_triples(Group* group, const TripleRules* rules) noexcept nogil:
    """Return the sum of the bound over all triples, over 4 E_i E_j E_k."""
    cdef double ladders = rules.pace.base * group.strength_bound
    read_momenta(group)
    if not group.gluons:
        return ladders * _weigh_middles(group, rules, False)
    read_species(group, rules.traits)
    cdef double absorbing = weigh_absorption(group, rules.pace.absorbing_gluon, False)
    absorbing *= rules.pace.absorbing_base / (4 * group.screening_squared)
    ladders *= _weigh_middles(group, rules, True)
    group.absorbing = absorbing / (ladders + absorbing)
    return ladders + absorbing


cdef inline void _weigh_outers(Group* group, int middle, bint gluons) noexcept nogil:
    """Each counts by its own weight times its link L to the middle line."""
    cdef Strip* strips = group.strips
    cdef double velocity[3]
    cdef lanes link
    cdef int n
    for n in range(3):
        velocity[n] = entry(&strips.velocity[n], middle)
    for n in range(vectors_for(group.size)):
        link = 1 - _dot(strips[n].velocity, velocity)
        if gluons:
            link += strips[n].offset * entry(&strips.per_energy, middle)
            link += strips[n].per_energy * entry(&strips.offset, middle)
        strips[n].as_outer = link * (strips[n].line_weight if gluons else strips[n].present)
    if gluons:
        place_of(&strips.as_outer, middle)[0] = 0
    accumulate(&strips.as_outer, group.size)


cdef inline bint _draw_lines(Group* group, const double* u, bint gluons) noexcept nogil:
    """Choose the middle line and then the outer ones. Return whether they may meet."""
    cdef int middle = draw_parton(&group.strips.as_middle, group.size, u[0])
    _weigh_outers(group, middle, gluons)
    cdef int first = draw_parton(&group.strips.as_outer, group.size, u[1])
    cdef int last = draw_parton(&group.strips.as_outer, group.size, u[2])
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


cdef inline void _set_boost(Group* group) noexcept nogil:
    cdef int leg
    for leg in range(3):
        group.boost *= entry(&group.strips.absorbed_boost, group.chosen[leg] - group.partons)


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
    _set_boost(group)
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
    _set_boost(group)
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
    if not group.gluons:
        may_meet = _draw_lines(group, u, False)
    elif uniform(generator) < group.absorbing:
        return _keep_absorption(group, routes, rules, trial, u)
    else:
        may_meet = _draw_lines(group, u, True)
    group.route = triple_route(routes, group.chosen, 3)
    if group.gluons and group.route.reaction.method != LADDERS:
        return may_meet and _keep_with_gluons(group, rules, trial, u[3])
    # No branch here, so that the processor can overlap the candidates of several groups.
    return may_meet & _keep_quarks(group, rules, u[3])
