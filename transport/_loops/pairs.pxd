# Candidate pairs: any two of a group, with a bound on the envelope over 4 E1 E2 that all share.

from libc.math cimport INFINITY
from numpy.random cimport bitgen_t

from quarkamp._envelopes cimport invariant

from .groups cimport Group, draw_two, floored
from .partons cimport Traits
from .routes cimport Route, Routes


cdef inline double pair_bound(Group* group, Routes routes, const Traits* traits) noexcept nogil:
    """Return it times m_D^2. The contact term of two gluons is greatest for the softest two."""
    cdef double energy, least = INFINITY, second = INFINITY, m2 = group.screening_squared
    cdef int n, gluons = 0
    if routes.flat == 0:
        return routes.peaks[2]
    for n in range(group.size):
        energy = INFINITY if traits[group.partons[n].species].fermion else group.partons[n].p[0]
        gluons += energy < INFINITY
        least, second = min(least, energy), min(second, max(least, energy))
    return routes.peaks[min(gluons, 2)] + routes.flat * m2 / (
        4 * floored(least, m2) * floored(second, m2)
    )


cdef inline bint choose_pair(
    Group* group, Routes routes, bint screened, bitgen_t* generator
) noexcept nogil:
    cdef double threshold = draw_two(group, generator)
    cdef double s = invariant(group.chosen[0].p, group.chosen[1].p), m2 = group.screening_squared
    cdef const Route* route = routes.table[0][0][group.chosen[0].species][group.chosen[1].species]
    group.route = route
    if not screened:
        return threshold < s
    threshold *= group.bound * (s + m2)
    while True:
        threshold -= route.peak * s * s + route.flat * m2 * (s + m2)
        if route[1].reaction == NULL or threshold < 0:
            group.route = route
            return threshold < 0
        route += 1
