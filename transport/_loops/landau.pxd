# The Landau frame of some partons, in which no energy flows.

from libc.math cimport sqrt

from quarkamp._envelopes cimport product

cdef enum:
    ITERATIONS = 24

# Sums over the partons, with upper indices. C is in units of a quark's.
cdef struct Moments:
    double stress[4][4]  # p p / E
    double current[4]  # p / E
    double colour_current[4]  # C p / E
    double colour_per_energy  # C / E


cdef inline void add_parton(
    Moments* moments, const double* p, double colour, double softest
) noexcept nogil:
    """In the sum of C/E, no energy counts as below `softest`."""
    cdef double velocity, per_energy = 1 / p[0]
    cdef int mu, nu
    for mu in range(4):
        velocity = p[mu] * per_energy
        moments.current[mu] += velocity
        moments.colour_current[mu] += colour * velocity
        for nu in range(4):
            moments.stress[mu][nu] += velocity * p[nu]
    moments.colour_per_energy += colour * (per_energy if p[0] > softest else 1 / softest)


cdef inline double stress_along(const Moments* moments, const double* a) noexcept nogil:
    """Return a T a: the energy for a four-velocity, and the pressure for an axis."""
    cdef double image[4]
    cdef int mu
    for mu in range(4):
        image[mu] = product(moments.stress[mu], a)
    return product(image, a)


cdef inline void find_velocity(const Moments* moments, double* u) noexcept nogil:
    """Solve T u = e u by repeating u -> (T + e / 3) u.

    The other eigenvalues of T are minus the pressures. The shift brings them near zero, so each
    round gains at least a factor of 2. Parallel partons have no frame, and a millionth of their
    energy, at rest, gives them one.
    """
    cdef double image[4]
    cdef double shift, norm
    cdef int mu, _round
    u[0], u[1], u[2], u[3] = 1, 0, 0, 0
    for _round in range(ITERATIONS):
        for mu in range(4):
            image[mu] = product(moments.stress[mu], u)
        image[0] += 1e-6 * moments.stress[0][0] * u[0]
        shift = product(image, u) / 3
        for mu in range(4):
            image[mu] += shift * u[mu]
        norm = sqrt(product(image, image))
        for mu in range(4):
            u[mu] = image[mu] / norm


cdef inline void find_beam_axis(const double* u, double* axis) noexcept nogil:
    """Set the unit vector that is the z axis in the frame of u."""
    cdef int n
    axis[0] = u[3]
    for n in range(1, 4):
        axis[n] = u[n] * u[3] / (1 + u[0])
    axis[3] += 1
