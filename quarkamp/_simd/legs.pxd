# The external legs of the general kernels: their frame, spinors and polarisations.

from quarkamp._crossing cimport Crossing
from quarkamp._simd.lanes cimport greatest, if_negative, lanes, magnitude, reciprocal, root, splat
from quarkamp.kernels cimport Physics

include "layout.pxi"

cdef enum:
    MOST_LEGS = 6

# One point in each lane, with the legs in the kernel's order.
cdef struct Points:
    lanes p[4 * MOST_LEGS]
    # 1 for an incoming leg and -1 for an outgoing one.
    lanes signs[MOST_LEGS]
    # What regulators.pxd adds to q^2 of the line to the legs a < b, at MOST_LEGS * a + b.
    lanes shifts[MOST_LEGS * MOST_LEGS]
    # The first `sampled` gluons have one polarisation, at the angle with this cosine and sine.
    lanes cosines[3]
    lanes sines[3]
    int sampled
    # For isotropic screening: the energies in the medium's frame, and m_D^2.
    lanes energies[MOST_LEGS]
    lanes screening_squared

# Gives |M|^2 at g_s = 1, before Crossing.average. It may change the momenta.
ctypedef void (*Squared)(const Crossing*, const Physics*, Points*, lanes*) noexcept nogil


cdef inline void set_signs(Points* points, const Crossing* crossing) noexcept nogil:
    cdef int leg
    for leg in range(crossing.size):
        points.signs[leg] = splat(1 if crossing.order[leg] < crossing.incoming else -1)


cdef inline void spinor(const lanes* p, lanes scale, lanes* out) noexcept nogil:
    """Write the real and imaginary parts of the spinor of scale * p."""
    cdef lanes large = p[0] + magnitude(p[3])
    cdef lanes norm = root(scale / large)
    out[0] = norm * if_negative(p[3], p[1], large)
    out[1] = norm * if_negative(p[3], -p[2], splat(0))
    out[2] = norm * if_negative(p[3], large, p[1])
    out[3] = norm * if_negative(p[3], splat(0), p[2])


cdef inline void to_rest_frame(lanes* p, int size) noexcept nogil:
    """Parallel partons have no rest frame. They get one that is beyond the reach of rounding."""
    cdef lanes total[4]
    cdef lanes* q
    cdef lanes share
    cdef int leg, n
    for n in range(4):
        total[n] = p[n]
        for leg in range(1, size):
            total[n] += p[4 * leg + n]
    cdef lanes square = total[0] * total[0]
    cdef lanes mass = root(
        greatest(
            square - total[1] * total[1] - total[2] * total[2] - total[3] * total[3], 1e-15 * square
        )
    )
    cdef lanes per_mass = reciprocal(mass), per_sum = reciprocal(total[0] + mass)
    for leg in range(size):
        q = p + 4 * leg
        share = (q[1] * total[1] + q[2] * total[2] + q[3] * total[3]) * per_sum - q[0]
        share *= per_mass
        for n in range(1, 4):
            q[n] += share * total[n]
        # The tiny term gives a parton that is left with no momentum a finite direction.
        q[0] = root(q[1] * q[1] + q[2] * q[2] + q[3] * q[3] + 1e-200)


cdef inline void _polarisations(const lanes* n, lanes* out) noexcept nogil:
    """Write two unit vectors across n, which stay accurate along +z and -z."""
    cdef lanes sign = if_negative(n[2], splat(-1), splat(1))
    cdef lanes scale = reciprocal(sign + n[2])
    cdef lanes x = scale * n[0], y = scale * n[1]
    out[0], out[1], out[2] = sign - x * n[0], -x * n[1], -n[0]
    out[3], out[4], out[5] = -x * n[1], sign - y * n[1], -n[1]


cdef inline void prepare_legs(Points* points, int size, int quarks, lanes* legs) noexcept nogil:
    """Write each leg in the LAYOUT of codegen/general/legs.py. The quarks come first."""
    cdef const lanes* p
    cdef lanes* out
    cdef lanes per_energy
    cdef int leg, n, gluon
    for leg in range(size):
        p, out = points.p + 4 * leg, legs + LEG_SIZE * leg
        per_energy = reciprocal(p[0])
        for n in range(4):
            out[LEG_MOMENTUM + n] = points.signs[leg] * p[n]
        for n in range(3):
            out[LEG_DIRECTION + n] = per_energy * p[n + 1]
        if leg < quarks:
            spinor(p, splat(1), out + <int>LEG_WAVE)
            continue
        _polarisations(out + <int>LEG_DIRECTION, out + <int>LEG_WAVE)
        gluon = leg - quarks
        if gluon < points.sampled:
            for n in range(LEG_WAVE, LEG_WAVE + 3):
                out[n] = points.cosines[gluon] * out[n] + points.sines[gluon] * out[n + 3]
