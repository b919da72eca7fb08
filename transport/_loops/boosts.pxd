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
    EMITTING
    # A partner in 3->2.
    ABSORBING
    # The gluon that 3->2 removes, and any in 3->3. Thermal masses keep a very soft one from these.
    SUPPRESSED


cdef inline lanes _of_gluons(const Group* group, const Strip* strip, Role role) noexcept nogil:
    cdef double temperature = group.bath.temperature
    cdef lanes energy = product_with(strip, group.bath.velocity)
    if role == SUPPRESSED:
        return energy / (energy + 0.2 * temperature)
    if role == SCATTERING:
        return 1 + splat(temperature) / (energy + 0.05 * temperature)
    # Below the thermal mass, the amplitudes also outgrow their envelopes.
    cdef lanes softened = energy + (0.1 if role == EMITTING else 0.3) * temperature
    cdef double mass_squared = min(group.screening_squared, 4 * temperature ** 2)
    cdef lanes below_mass = splat(mass_squared) / (softened * softened)
    return 1 + splat(temperature) / (energy + 0.1 * temperature) + 2.5 * below_mass


cdef inline lanes boosts_of(const Group* group, const Strip* strip, Role role) noexcept nogil:
    if group.bath == NULL:
        return splat(1)
    return (1 - strip.gluon) + strip.gluon * _of_gluons(group, strip, role)
