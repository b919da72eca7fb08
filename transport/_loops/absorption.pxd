# Candidate triples in which a gluon g is absorbed by the partners j and k.
#
# The envelope is large where g is soft or collinear. bounds.pxd puts it below u_j u_k, so g is
# drawn first, and then each partner by itself. `merging` is 3->2, and otherwise it is 3->3.

from quarkamp._envelopes cimport absorption_shape, invariant, merging_shape
from quarkamp._simd.lanes cimport greatest, lanes, splat, unless_equal

from .boosts cimport IN_TRIPLE, MERGING_GLUON, RADIATING, boosts_of
from .bounds cimport Partner, absorption_terms, balanced, best_balance, merging_terms
from .flocks cimport vectors_for
from .groups cimport Group, choose_three, product_with
from .strips cimport Strip, accumulate, draw_parton, entry

cdef enum:
    NO_GLUON = -1


cdef inline lanes _scaled_invariants(
    const Group* group, const Strip* strip, int parton
) noexcept nogil:
    cdef lanes products = product_with(strip, group.partons[parton].p)
    return greatest(products * (2 / group.screening_squared), splat(0))


cdef inline Partner _terms(lanes e, lanes a, lanes weight, bint merging) noexcept nogil:
    if merging:
        return merging_terms(e, a, weight)
    return absorption_terms(e, a, weight)


cdef inline lanes _unless_copies(
    const Group* group, const Strip* strip, int parton, lanes weight
) noexcept nogil:
    """The copies of a soft gluon could never absorb it, yet would make nearly all candidates."""
    return unless_equal(strip.family, splat(entry(&group.strips.family, parton)), weight)


cdef inline lanes _total_of_partners(const Group* group, Strip* strip, bint merging) noexcept nogil:
    """For each parton of a strip as the gluon, set its d, and sum the weights of its partners."""
    cdef Partner terms, sums = Partner(splat(0), splat(0), splat(0))
    cdef lanes weight
    cdef int partner
    for partner in range(group.size):
        weight = splat(entry(&group.strips.partner_weight, partner))
        terms = _terms(
            splat(entry(&group.strips.e, partner)), _scaled_invariants(group, strip, partner),
            _unless_copies(group, strip, partner, weight), merging,
        )
        sums = Partner(sums.own + terms.own, sums.near + terms.near, sums.rest + terms.rest)
    strip.balance = best_balance(sums)
    return balanced(sums, strip.balance)


cdef inline double weigh_absorption(Group* group, double gluon_weight, bint merging) noexcept nogil:
    """Return the bound's sum over all g and all pairs j, k, over E_g E_j E_k.

    A partner that is a gluon counts `gluon_weight` times. The group's frame must be set.
    """
    cdef Strip* strip
    cdef lanes partners
    cdef int n
    group.last_absorbed = NO_GLUON
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        strip.e = greatest(2 * product_with(strip, group.frame), splat(0))
        if merging:
            strip.absorbed_boost = boosts_of(group, strip, MERGING_GLUON)
            strip.partner_boost = boosts_of(group, strip, RADIATING)
        else:
            strip.absorbed_boost = strip.partner_boost = boosts_of(group, strip, IN_TRIPLE)
        strip.partner_weight = strip.present * (1 - strip.gluon + strip.gluon * gluon_weight)
        strip.partner_weight *= strip.partner_boost * strip.per_energy
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        partners = _total_of_partners(group, strip, merging)
        strip.as_absorbed = strip.present * strip.gluon * strip.absorbed_boost * strip.per_energy
        strip.as_absorbed *= partners * partners
    # The square of the sum has each pair twice.
    return accumulate(&group.strips.as_absorbed, group.size) / 2


cdef inline void set_partners(Group* group, int gluon, bint merging) noexcept nogil:
    cdef lanes balance = splat(entry(&group.strips.balance, gluon))
    cdef Strip* strip
    cdef int n
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        strip.u = balanced(
            _terms(strip.e, _scaled_invariants(group, strip, gluon), splat(1), merging), balance
        )
        strip.as_partner = _unless_copies(group, strip, gluon, strip.partner_weight * strip.u)
    accumulate(&group.strips.as_partner, group.size)
    group.last_absorbed = gluon


cdef inline double absorption_over_bound(
    const Group* group, int gluon, int first, int second, bint merging
) noexcept nogil:
    """The gluon's partners must be set."""
    cdef double per_m2 = 1 / group.screening_squared
    cdef double a = per_m2 * invariant(group.partons[gluon].p, group.partons[first].p)
    cdef double b = per_m2 * invariant(group.partons[gluon].p, group.partons[second].p)
    cdef double h = per_m2 * invariant(group.partons[first].p, group.partons[second].p)
    cdef double product = entry(&group.strips.u, first) * entry(&group.strips.u, second)
    if merging:
        return merging_shape(h, a, b) / product
    return absorption_shape(h, a, b) / product


cdef inline double draw_absorption(Group* group, const double* u, bint merging) noexcept nogil:
    """Choose a gluon and two partners from three uniforms. Return the shape over its bound."""
    cdef int gluon = draw_parton(&group.strips.as_absorbed, group.size, u[0])
    # One soft gluon often makes most of the candidates.
    if gluon != group.last_absorbed:
        set_partners(group, gluon, merging)
    cdef int first = draw_parton(&group.strips.as_partner, group.size, u[1])
    cdef int second = draw_parton(&group.strips.as_partner, group.size, u[2])
    if not choose_three(group, gluon, first, second):
        return 0
    return absorption_over_bound(group, gluon, first, second, merging)
