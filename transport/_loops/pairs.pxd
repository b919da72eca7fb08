# Candidate pairs: any two of a group, with one bound on the envelope over 4 E1 E2 that all share.

from libc.math cimport INFINITY

from quarkamp._envelopes cimport emission_shape, invariant, peak_shape
from quarkamp._random cimport bitgen_t

from .bounds cimport emission_bound, pair_bound
from .groups cimport Group, count_gluons, draw_two
from .partons cimport Traits
from .routes cimport Route, Routes, pair_route


cdef inline double bound_scattering(
    const Group* group, Routes routes, const Traits* traits
) noexcept nogil:
    """For 2->2. Only two gluons have a flat term."""
    cdef double energy, softest = INFINITY, second = INFINITY
    cdef int n, gluons = 0
    if routes.flat == 0:
        return routes.peaks[2] / group.screening_squared
    for n in range(group.size):
        if not traits[group.partons[n].species].fermion:
            gluons += 1
            energy = group.partons[n].p[0]
            second = min(second, max(softest, energy))
            softest = min(softest, energy)
    return pair_bound(
        routes.peaks[min(gluons, 2)], routes.flat, softest, second, group.screening_squared
    )


cdef inline double bound_emission(
    const Group* group, Routes routes, const Traits* traits
) noexcept nogil:
    """For 2->3. The group's absorbers must be up to date."""
    cdef double greatest_e = 0
    cdef int n
    for n in range(group.size):
        greatest_e = max(greatest_e, group.absorbers[n].e)
    cdef double peak = routes.emission_peaks[min(count_gluons(group, traits), 2)]
    return peak * emission_bound(greatest_e, group.screening_squared)


cdef inline double scattering_envelope(const Route* route, double s, double m2) noexcept nogil:
    return route.peak * peak_shape(s, m2) + route.flat


cdef inline double emission_envelope(const Route* route, double s, double m2) noexcept nogil:
    return route.peak * emission_shape(s / m2)


cdef inline bint choose_any_pair(Group* group, Routes routes, bitgen_t* generator) noexcept nogil:
    """For a constant cross section, where the rate goes as s / 4 E1 E2."""
    cdef double threshold = draw_two(group, generator)
    group.route = pair_route(routes, group.chosen, 2)
    return threshold < invariant(group.chosen[0].p, group.chosen[1].p)


cdef inline bint choose_scattering(Group* group, Routes routes, bitgen_t* generator) noexcept nogil:
    """One number decides whether the pair is kept, and which of its ways out it takes."""
    cdef double threshold = draw_two(group, generator) * group.pair_bound
    cdef double s = invariant(group.chosen[0].p, group.chosen[1].p)
    group.route = pair_route(routes, group.chosen, 2)
    while group.route.reaction != NULL:
        threshold -= scattering_envelope(group.route, s, group.screening_squared)
        if threshold < 0:
            return True
        group.route += 1
    return False


cdef inline bint choose_emission(Group* group, Routes routes, bitgen_t* generator) noexcept nogil:
    cdef double threshold = draw_two(group, generator) * group.pair_bound
    cdef double s = invariant(group.chosen[0].p, group.chosen[1].p)
    group.route = pair_route(routes, group.chosen, 3)
    return threshold < emission_envelope(group.route, s, group.screening_squared)
