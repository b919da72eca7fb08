# Boosts: factors for single gluons, by which their candidates come more often.
#
# A trial's weight is divided by them, so they change the speed and never the result. Soft gluons
# go into soft states, where Bose's factors are large. Without boosts those few set the cap, and a
# collision takes hundreds of trials. The constants were fitted for alpha_s from 0.001 to 0.6.

from quarkamp._simd.lanes cimport lanes, splat

from .groups cimport Group, product_with
from .strips cimport Strip

cdef enum Role:
    SCATTERING
    # Either of 2->3, and a partner in 3->2.
    RADIATING
    # The gluon that 3->2 removes, and any in 3->3. Thermal masses keep a very soft one from these.
    MERGING_GLUON
    IN_TRIPLE


cdef inline lanes _of_gluons(const Group* group, const Strip* strip, Role role) noexcept nogil:
    cdef lanes temperature = splat(group.bath.temperature)
    cdef lanes energy = product_with(strip, group.bath.velocity)
    if role == SCATTERING:
        return 1 + temperature / (energy + 0.05 * temperature)
    if role == RADIATING:
        return 1 + 1.5 * temperature / (energy + 0.1 * temperature)
    return energy / (energy + (2.0 if role == MERGING_GLUON else 0.2) * temperature)


cdef inline lanes boosts_of(const Group* group, const Strip* strip, Role role) noexcept nogil:
    if group.bath == NULL:
        return splat(1)
    return (1 - strip.gluon) + strip.gluon * _of_gluons(group, strip, role)
