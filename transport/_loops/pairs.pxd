# Candidate pairs. Without gluons all pairs of a group share one bound on the envelope over 4 E1 E2.
# With gluons the bound is a product w_i w_j, and each parton is drawn by its own w.

from libc.math cimport INFINITY

from quarkamp._envelopes cimport emission_shape, invariant, peak_shape
from quarkamp._random cimport bitgen_t, two_uniforms, uniform

from .boosts cimport EMITTING, SCATTERING, boost_of
from .bounds cimport emitting_partner, scattering_partner
from .groups cimport Group, Pairing, count_gluons
from .partons cimport Parton, Traits, related
from .routes cimport Route, Routes, pair_route


cdef inline double _mean_product(Group* group) noexcept nogil:
    """Set the running sums, and return the mean of the boosted w_i w_j over all pairs."""
    cdef Pairing* pairings = group.pairings
    cdef double weight, total = 0, running = 0
    cdef int n
    for n in range(group.size):
        total += pairings[n].bound * pairings[n].boost
        pairings[n].as_second = total
    for n in range(group.size):
        weight = pairings[n].bound * pairings[n].boost
        running += weight * (total - weight)
        pairings[n].as_first = running
    return running / (group.size * (group.size - 1))


cdef inline void set_scatterer(
    Group* group, Routes routes, const Traits* traits, const Parton* parton
) noexcept nogil:
    cdef Pairing* pairing = group.pairings + (parton - group.partons)
    pairing.boost = boost_of(group, traits, parton, SCATTERING)
    pairing.bound = routes.quark_in_pair
    if not traits[parton.species].fermion:
        pairing.bound = scattering_partner(
            routes.peaks[2], routes.flat, parton.p[0], group.screening_squared
        )


cdef inline double weigh_scattering(Group* group, Routes routes) noexcept nogil:
    """Return the mean bound of 2->2. With gluons, the group's scatterers must be up to date."""
    group.pair_bound = routes.peaks[2] / group.screening_squared
    return group.pair_bound * _mean_product(group) if routes.flat else group.pair_bound


cdef inline double weigh_emission(Group* group, Routes routes, const Traits* traits) noexcept nogil:
    """Return the mean bound of 2->3. The group's absorbers must be up to date."""
    cdef double greatest_e = 0
    cdef int n
    for n in range(group.size):
        greatest_e = max(greatest_e, group.absorbers[n].e)
    for n in range(group.size):
        group.pairings[n].bound = emitting_partner(group.absorbers[n].e, greatest_e)
        group.pairings[n].boost = boost_of(group, traits, group.partons + n, EMITTING)
    cdef double peak = routes.emission_peaks[min(count_gluons(group, traits), 2)]
    group.pair_bound = peak / group.screening_squared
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
    cdef const Pairing* pairings = group.pairings
    cdef double u[2]
    cdef int n, first = 0, second = 0, last = group.size - 1
    two_uniforms(generator, u)
    # Counting the sums below a random number takes no branch that could be mispredicted.
    cdef double pick = u[0] * pairings[last].as_first
    for n in range(last):
        first += pairings[n].as_first < pick
    # The second number skips the first parton's share.
    cdef double own = pairings[first].bound * pairings[first].boost
    pick = u[1] * (pairings[last].as_second - own)
    if pick >= pairings[first].as_second - own:
        pick += own
    for n in range(last):
        second += pairings[n].as_second < pick
    if first == second:
        group.chosen[0] = group.chosen[1] = group.partons
        return INFINITY
    group.boost = pairings[first].boost * pairings[second].boost
    cdef double bound = pairings[first].bound * pairings[second].bound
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
        _draw_weighted_two(group, generator) if routes.flat else _draw_any_two(group, generator)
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
