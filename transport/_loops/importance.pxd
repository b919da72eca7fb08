# Importance weights: factors for single gluons, by which their candidates come more often.
#
# A trial's weight is divided by them, so they change the speed and never the result. Soft gluons
# go into soft states, where Bose's factors are large. Otherwise those few would set the maximum
# weight, and a collision would take hundreds of trials. They were fitted for alpha_s up to 0.6.

from quarkamp._simd.lanes cimport lanes, splat
from quarkamp._trials cimport Bath

from .columns cimport PartonColumns, product_with

cdef enum Role:
    SCATTERING
    # Either of 2->3, and a partner in 3->2.
    RADIATING
    # The gluon that 3->2 removes, and any in 3->3. Thermal masses keep a very soft one from these.
    MERGING_GLUON
    IN_TRIPLE


cdef inline lanes _of_gluons(lanes energy, lanes temperature, Role role) noexcept nogil:
    if role == SCATTERING:
        return 1 + temperature / (energy + 0.05 * temperature)
    if role == RADIATING:
        return 1 + 1.5 * temperature / (energy + 0.1 * temperature)
    return energy / (energy + (2.0 if role == MERGING_GLUON else 0.2) * temperature)


cdef inline lanes importance_of(
    const PartonColumns* own, int n, const Bath* bath, Role role
) noexcept nogil:
    if bath == NULL:
        return splat(1)
    cdef lanes energy = product_with(own, n, bath.velocity)
    return (1 - own.gluon[n]) + own.gluon[n] * _of_gluons(energy, splat(bath.temperature), role)


cdef inline double screened_strength(
    double energy, double mass, double temperature, bint fermion, double colour
) noexcept nogil:
    """Return a parton's factor in AMY's 2->2. The temperature is 0 without Bose's factors.

    `colour` is a quark's factor at high energy, where a gluon has 1.
    """
    if fermion:
        # Less would do for most quarks, but a quark and its own antiquark would then lose rate.
        return 1.1 * colour * (energy + 0.8 * mass)
    return (energy + 0.83 * mass) * (1 + 0.84 * temperature / (energy + 0.1 * temperature))
