# Boosts: factors for single gluons, by which their candidates come more often.
#
# A trial's weight is divided by them, so they change the speed and never the result. Soft gluons
# go into soft states, where Bose's factors are large. Without boosts those few set the cap, and a
# collision takes hundreds of trials. The constants were fitted for alpha_s from 0.001 to 0.6.

from quarkamp._trials cimport energy_in

from .groups cimport Group
from .partons cimport Parton, Traits

cdef enum Role:
    SCATTERING
    EMITTING
    # A partner in 3->2.
    ABSORBING
    # The gluon that 3->2 removes, and any in 3->3. Thermal masses keep a very soft one from these.
    SUPPRESSED


cdef inline double boost_of(
    const Group* group, const Traits* traits, const Parton* parton, Role role
) noexcept nogil:
    if group.bath == NULL or traits[parton.species].fermion:
        return 1
    cdef double temperature = group.bath.temperature
    cdef double energy = energy_in(group.bath, parton.p)
    if role == SUPPRESSED:
        return energy / (energy + 0.2 * temperature)
    if role == SCATTERING:
        return 1 + temperature / (energy + 0.05 * temperature)
    # Below the thermal mass, the amplitudes also outgrow their envelopes.
    cdef double softened = energy + (0.1 if role == EMITTING else 0.3) * temperature
    cdef double below_mass = min(group.screening_squared, 4 * temperature ** 2) / softened ** 2
    return 1 + temperature / (energy + 0.1 * temperature) + 2.5 * below_mass
