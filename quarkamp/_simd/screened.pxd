# The amplitudes of AMY's 2->2 with isotropic screening. codegen/kinetic/screened.py states them.

from quarkamp._simd.lanes cimport if_negative, lanes, reciprocal
from quarkamp._simd.phase_space cimport twice_dot

include "screened.pxi"


cdef inline void screened_squares(
    const lanes* p, const lanes* energies, lanes screening_squared, lanes crossed, lanes* out
) noexcept nogil:
    """Write |M|^2 of all SCREENED_PROCESSES. It can be negative, and then counts as zero.

    The energies are those in the medium's frame. Where `crossed` is negative, t and u swap.
    """
    cdef lanes t = -twice_dot(p, p + 8), u = -twice_dot(p, p + 12)
    cdef lanes to_third = energies[0] - energies[2], to_fourth = energies[0] - energies[3]
    cdef lanes q_t = to_third * to_third - t, q_u = to_fourth * to_fourth - u
    screened_kernel(
        twice_dot(p, p + 4), if_negative(crossed, u, t), if_negative(crossed, t, u),
        if_negative(crossed, q_u, q_t), if_negative(crossed, q_t, q_u), screening_squared, out,
    )
