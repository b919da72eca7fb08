# A group is a cell, or a random part of a crowded cell.
#
# Its candidates come at an even pace that bounds the true rate, and are thinned down to the
# envelope. Nothing is enumerated: each bound of bounds.pxd is a sum over single partons.

from libc.math cimport sqrt

from quarkamp._envelopes cimport invariant, thermal_width
from quarkamp._trials cimport Bath

from .collisions cimport Collisions, Tally, pace_in
from .partons cimport Parton, Traits, related
from .routes cimport Route

cdef enum:
    # No group draws more in one step, for each of its partons. Ordinary ones draw about 10.
    MOST_CANDIDATES = 4000

# What pairs.pxd keeps about each parton of a group.
cdef struct Pairing:
    double bound  # its w
    double boost
    # The running sums, up to this parton, of the weights for being drawn first and second.
    double as_first
    double as_second

# What triples.pxd keeps about each.
cdef struct Line:
    double velocity[3]
    # The sum of its links to all other partons.
    double links
    # The running sum, up to this parton, of the weights for being the middle line.
    double running
    # With gluons: how much the parton counts, its 1/E, and half its offset over E.
    double weight
    double per_energy
    double offset

# What absorption.pxd keeps about each.
cdef struct Absorber:
    double e  # 2 E / m_D in the rest frame of the group
    double weight  # how much it counts as a partner, over E
    double balance  # the d of bounds.pxd, when this gluon merges
    # The running sum, up to this parton, of the weights for being absorbed.
    double running
    # The same for being a partner of the gluon `Group.last_absorbed`.
    double partners

cdef struct Group:
    Parton* partons
    Pairing* pairings
    Line* lines
    Absorber* absorbers
    int size
    bint has_gluons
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


cdef inline int count_gluons(const Group* group, const Traits* traits) noexcept nogil:
    cdef int n, count = 0
    for n in range(group.size):
        if not traits[group.partons[n].species].fermion:
            count += 1
    return count


cdef inline double set_frame(Group* group) noexcept nogil:
    """Return the square of the group's total momentum, which its collisions keep."""
    cdef int n, axis
    for axis in range(4):
        group.frame[axis] = 0
        for n in range(group.size):
            group.frame[axis] += group.partons[n].p[axis]
    # Parallel partons have no rest frame. They get one that is beyond the reach of rounding.
    cdef double mass2 = max(invariant(group.frame, group.frame) / 2, 1e-12 * group.frame[0] ** 2)
    for axis in range(4):
        group.frame[axis] /= sqrt(mass2 * group.screening_squared)
    return mass2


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
