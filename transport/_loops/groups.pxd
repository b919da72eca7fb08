# A group is a cell, or a random part of a crowded cell.
#
# Its candidates come at an even pace that bounds the true rate, and are thinned down to the
# envelope. Nothing is enumerated: each bound of bounds.pxd is a sum over single partons.

from libc.math cimport sqrt

from quarkamp._envelopes cimport invariant, thermal_width
from quarkamp._simd.lanes cimport WIDTH, lanes, load, reciprocal
from quarkamp._trials cimport Bath

from .bounds cimport floored
from .collisions cimport Collisions, Tally, pace_in
from .flocks cimport Flock, gather, vectors_for
from .partons cimport Parton, Span, Traits, related
from .routes cimport Route
from .strips cimport Strip

cdef enum:
    # No group draws more in one step, for each of its partons. Ordinary ones draw about 10.
    MOST_CANDIDATES = 4000

cdef struct Group:
    Parton* partons
    Strip* strips
    int size
    int gluons
    int region
    double region_pace  # see `pace_in`
    # The width of the envelopes' peaks, and what the thermal regulators need, as in a Trial.
    double screening_squared
    const Bath* bath
    # The group's four-velocity over m_D.
    double frame[4]

    # Candidates per fm/c are `scale` times a sum that changes as the partons collide.
    double scale
    double interval  # fm/c between candidates
    double time_left  # fm/c from the next candidate to the end of the step
    long candidates_left
    # What the bounds of all pairs share, and the bound on H(s) of any triple.
    double pair_bound
    double strength_bound
    # The share of the candidates in which a gluon is absorbed, and the last such gluon.
    double absorbing
    int last_absorbed

    # The present candidate, the factor by which its envelope exceeded the bound, and its boost.
    Parton* chosen[3]
    const Route* route
    double excess
    double boost


cdef inline double width_in(Collisions phase, int region) noexcept nogil:
    cdef double screening_squared = phase.medium.screening_masses[region] ** 2
    return thermal_width(screening_squared) if phase.rules.thermal else screening_squared


cdef inline void set_region(Group* group, Collisions phase, int region) noexcept nogil:
    group.region, group.region_pace = region, pace_in(phase, region)
    group.excess = group.boost = 1
    group.screening_squared = width_in(phase, region)
    group.bath = &phase.occupation.regions[region].bath if phase.rules.thermal else NULL


cdef inline void start_pace(Group* group, double time_step, double u) noexcept nogil:
    """The interval must be set. The pace starts at a random phase, one interval early."""
    group.time_left = time_step + u * group.interval
    group.candidates_left = <long>MOST_CANDIDATES * group.size


cdef inline bint advance(Group* group, Tally* tally) noexcept nogil:
    """Go on to the next candidate. False: the step is over, or the group has had its share."""
    group.time_left -= group.interval
    # An infinite interval, from parallel quarks, gives NaN and ends the step too.
    if not group.time_left > 0:
        return False
    if group.candidates_left == 0:
        tally.time_cut += group.size * group.time_left
        group.time_left = 0
        return False
    group.candidates_left -= 1
    tally.candidates += 1
    return True


cdef inline void read_momenta(Group* group) noexcept nogil:
    """This must be done again after each collision, and so must the next."""
    cdef Flock flock
    cdef int n, axis
    for n in range(vectors_for(group.size)):
        gather(&flock, group.partons, Span(0, group.size), n)
        group.strips[n].present = flock.present
        for axis in range(4):
            group.strips[n].p[axis] = flock.p[axis]


cdef inline void read_species(Group* group, const Traits* traits) noexcept nogil:
    """The momenta must have been read."""
    cdef double gluon[WIDTH]
    cdef double colour[WIDTH]
    cdef double family[WIDTH]
    cdef const Parton* parton
    cdef Strip* strip
    cdef int n, k, place
    for n in range(vectors_for(group.size)):
        for k in range(WIDTH):
            place = min(WIDTH * n + k, group.size - 1)
            parton = group.partons + place
            gluon[k] = not traits[parton.species].fermion
            colour[k] = traits[parton.species].colour
            family[k] = parton.original if parton.original else -1 - place
        strip = group.strips + n
        strip.gluon, strip.colour, strip.family = load(gluon), load(colour), load(family)
        strip.per_energy = reciprocal(floored(strip.p[0], group.screening_squared))


cdef inline int count_gluons(const Group* group, const Traits* traits) noexcept nogil:
    cdef int n, count = 0
    for n in range(group.size):
        count += not traits[group.partons[n].species].fermion
    return count


cdef inline double set_frame(Group* group) noexcept nogil:
    """Return the square of the group's total momentum, which its collisions keep."""
    cdef double total[4]
    cdef int n, axis
    total[0] = total[1] = total[2] = total[3] = 0
    for n in range(group.size):
        for axis in range(4):
            total[axis] += group.partons[n].p[axis]
    # Parallel partons have no rest frame. They get one that is beyond the reach of rounding.
    cdef double mass2 = max(invariant(total, total) / 2, 1e-12 * total[0] ** 2)
    cdef double scale = 1 / sqrt(mass2 * group.screening_squared)
    for axis in range(4):
        group.frame[axis] = scale * total[axis]
    return mass2


cdef inline lanes product_with(const Strip* strip, const double* vector) noexcept nogil:
    cdef const lanes* p = &strip.p[0]
    return vector[0] * p[0] - vector[1] * p[1] - vector[2] * p[2] - vector[3] * p[3]


cdef inline bint choose_three(Group* group, int first, int second, int third) noexcept nogil:
    """Make these the candidate. Return whether they are three partons that may meet."""
    cdef Parton** chosen = group.chosen
    chosen[0] = group.partons + first
    chosen[1] = group.partons + second
    chosen[2] = group.partons + third
    if first == second or second == third or third == first:
        return False
    return not (
        related(chosen[0], chosen[1]) or related(chosen[1], chosen[2])
        or related(chosen[2], chosen[0])
    )
