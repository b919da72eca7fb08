# Candidate pairs. Without gluons all pairs of a group share one bound on the envelope over 4 E1 E2.
# With gluons the bound is a product w_i w_j, and each parton is drawn by its own w.

from libc.math cimport INFINITY

from quarkamp._envelopes cimport emission_shape, invariant, peak_shape
from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._simd.lanes cimport greatest, greatest_of, lanes, splat

from .boosts cimport SCATTERING, boosts_of
from .bounds cimport emitting_partner, scattering_partner
from .flocks cimport vectors_for
from .groups cimport Group
from .partons cimport related
from .routes cimport Route, Routes, pair_route
from .strips cimport Strip, accumulate, draw_parton, entry, parton_at


cdef inline lanes _weight(const Strip* strip) noexcept nogil:
    return strip.present * strip.pair_bound * strip.pair_boost


cdef inline double _mean_product(Group* group) noexcept nogil:
    """Set the running sums, and return the mean of the boosted w_i w_j over all pairs."""
    cdef Strip* strips = group.strips
    cdef int n
    for n in range(vectors_for(group.size)):
        strips[n].as_second = _weight(strips + n)
    cdef double total = accumulate(&strips.as_second, group.size)
    for n in range(vectors_for(group.size)):
        strips[n].as_first = _weight(strips + n) * (total - _weight(strips + n))
    return accumulate(&strips.as_first, group.size) / (group.size * (group.size - 1))


cdef inline double weigh_scattering(Group* group, Routes routes) noexcept nogil:
    """Return the mean bound of 2->2. With gluons, the group's partons must have been read."""
    cdef Strip* strip
    cdef lanes of_gluons
    cdef int n
    group.boost = 1
    group.pair_bound = routes.peaks[2 if group.gluons else 0] / group.screening_squared
    if not group.gluons:
        return group.pair_bound
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        of_gluons = scattering_partner(
            routes.peaks[2], routes.flat, strip.per_energy, group.screening_squared
        )
        strip.pair_bound = strip.gluon * of_gluons + (1 - strip.gluon) * routes.quark_in_pair
        strip.pair_boost = boosts_of(group, strip, SCATTERING)
    return group.pair_bound * _mean_product(group)


cdef inline double _greatest_e(const Group* group) noexcept nogil:
    cdef lanes by_lane = splat(0)
    cdef int n
    for n in range(vectors_for(group.size)):
        by_lane = greatest(by_lane, group.strips[n].e)
    return greatest_of(by_lane)


cdef inline double weigh_emission(Group* group, Routes routes) noexcept nogil:
    """Return the mean bound of 2->3. The group's absorption must have been weighed."""
    cdef double greatest_e = _greatest_e(group)
    cdef Strip* strip
    cdef int n
    for n in range(vectors_for(group.size)):
        strip = group.strips + n
        strip.pair_bound = emitting_partner(strip.e, greatest_e)
        strip.pair_boost = strip.partner_boost
    group.pair_bound = routes.emission_peaks[min(group.gluons, 2)] / group.screening_squared
    return group.pair_bound * _mean_product(group)


cdef inline double _take_two(Group* group, int first, int second, double u) noexcept nogil:
    """Return a uniform number up to 4 E1 E2, or infinity if the two are related."""
    group.chosen[0], group.chosen[1] = group.partons + first, group.partons + second
    if related(group.chosen[0], group.chosen[1]):
        return INFINITY
    return 4 * u * group.chosen[0].p[0] * group.chosen[1].p[0]


cdef inline double _draw_any_two(Group* group, bitgen_t* generator) noexcept nogil:
    cdef double u[2]
    two_uniforms(generator, u)
    # What the first choice leaves of u[0] makes the second, among the others.
    cdef int first = <int>(u[0] * group.size)
    cdef int second = <int>((u[0] * group.size - first) * (group.size - 1))
    if second >= first:
        second += 1
    return _take_two(group, first, second, u[1])


cdef inline double _draw_weighted_two(Group* group, bitgen_t* generator) noexcept nogil:
    """Set the group's boost, and return a uniform number up to 4 E1 E2 w_1 w_2."""
    cdef const Strip* strips = group.strips
    cdef double u[2]
    two_uniforms(generator, u)
    cdef int first = draw_parton(&strips.as_first, group.size, u[0])
    # The second number skips the first parton's share.
    cdef double own = entry(&strips.pair_bound, first) * entry(&strips.pair_boost, first)
    cdef double pick = u[1] * (entry(&strips.as_second, group.size - 1) - own)
    pick += own * (pick >= entry(&strips.as_second, first) - own)
    cdef int second = parton_at(&strips.as_second, group.size, pick)
    if first == second:
        group.chosen[0] = group.chosen[1] = group.partons
        return INFINITY
    group.boost = entry(&strips.pair_boost, first) * entry(&strips.pair_boost, second)
    cdef double bound = entry(&strips.pair_bound, first) * entry(&strips.pair_bound, second)
    return _take_two(group, first, second, uniform(generator) * bound)


cdef inline double scattering_envelope(const Route* route, double s, double m2) noexcept nogil:
    return route.peak * peak_shape(s, m2) + route.flat


cdef inline double emission_envelope(const Route* route, double s, double m2) noexcept nogil:
    return route.peak * emission_shape(s / m2)


cdef inline bint choose_any_pair(Group* group, Routes routes, bitgen_t* generator) noexcept nogil:
    """For a constant cross section, where the rate goes as s / 4 E1 E2."""
    cdef double threshold = _draw_any_two(group, generator)
    group.route = pair_route(routes, group.chosen, 2)
    return threshold < invariant(group.chosen[0].p, group.chosen[1].p)


cdef inline bint choose_scattering(Group* group, Routes routes, bitgen_t* generator) noexcept nogil:
    """One number decides whether the pair is kept, and which of its ways out it takes."""
    cdef double threshold = group.pair_bound * (
        _draw_weighted_two(group, generator) if group.gluons else _draw_any_two(group, generator)
    )
    cdef double s = invariant(group.chosen[0].p, group.chosen[1].p)
    group.route = pair_route(routes, group.chosen, 2)
    while group.route.reaction != NULL:
        threshold -= scattering_envelope(group.route, s, group.screening_squared)
        if threshold < 0:
            return True
        group.route += 1
    return False


cdef inline bint choose_emission(Group* group, Routes routes, bitgen_t* generator) noexcept nogil:
    cdef double threshold = _draw_weighted_two(group, generator) * group.pair_bound
    cdef double s = invariant(group.chosen[0].p, group.chosen[1].p)
    group.route = pair_route(routes, group.chosen, 3)
    return threshold < emission_envelope(group.route, s, group.screening_squared)
