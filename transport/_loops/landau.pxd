# The Landau frame of some partons, in which no energy flows, and their axis of symmetry in it.

from libc.math cimport M_PI, cos, sin, sqrt
from libc.string cimport memcpy

from quarkamp._envelopes cimport product

cdef enum:
    ITERATIONS = 24
    SQUARINGS = 10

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


cdef inline double _dot(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double stress_between(
    const Moments* moments, const double* a, const double* b
) noexcept nogil:
    cdef double image[4]
    cdef int mu
    for mu in range(4):
        image[mu] = product(moments.stress[mu], a)
    return product(image, b)


cdef inline double stress_along(const Moments* moments, const double* a) noexcept nogil:
    """Return a T a: the energy for a four-velocity, and the pressure for an axis."""
    return stress_between(moments, a, a)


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


cdef inline void boosted_axis(
    const double* u, const double* direction, double* axis
) noexcept nogil:
    """Set the four-vector that is this unit vector in the frame of u."""
    cdef int n
    axis[0] = u[1] * direction[0] + u[2] * direction[1] + u[3] * direction[2]
    for n in range(3):
        axis[n + 1] = direction[n] + u[n + 1] * axis[0] / (1 + u[0])


cdef inline void complete_axes(
    const double* u, const double* axis, double turn, double (*across)[4]
) noexcept nogil:
    """Set two unit vectors across an axis in the frame of u, turned about it by an angle."""
    cdef double along[3]
    cdef double direction[3]
    cdef double angle, sign, slope
    cdef int n, k
    for n in range(3):
        along[n] = axis[n + 1] - u[n + 1] * axis[0] / (1 + u[0])
    # The reflection that takes the z axis, or its opposite, to `along` takes x and y across it.
    sign = 1 if along[2] >= 0 else -1
    for k in range(2):
        angle = turn + k * M_PI / 2
        slope = (cos(angle) * along[0] + sin(angle) * along[1]) / (1 + sign * along[2])
        direction[0], direction[1] = cos(angle) - slope * along[0], sin(angle) - slope * along[1]
        direction[2] = -slope * (along[2] + sign)
        boosted_axis(u, direction, across[k])


cdef inline void _leading_eigenvector(const double (*matrix)[3], double* vector) noexcept nogil:
    """For a positive matrix. Repeated squaring leaves only its greatest eigenvalue."""
    cdef double power[3][3]
    cdef double square[3][3]
    cdef double trace, norm
    cdef int i, j, _round, best = 0
    memcpy(square, matrix, sizeof(square))
    for _round in range(SQUARINGS):
        trace = square[0][0] + square[1][1] + square[2][2]
        for i in range(3):
            for j in range(3):
                power[i][j] = square[i][j] / trace
        for i in range(3):
            for j in range(3):
                square[i][j] = _dot(power[i], power[j])
    for i in range(1, 3):
        if square[i][i] > square[best][best]:
            best = i
    norm = sqrt(_dot(square[best], square[best]))
    for i in range(3):
        vector[i] = square[best][i] / norm


cdef inline void find_symmetry_axis(
    const Moments* moments, const double* u, double* axis
) noexcept nogil:
    """Set the principal axis, in the frame of u, whose pressure is least like the other two."""
    cdef double basis[3][4]
    cdef double pressure[3][3]
    cdef double cofactors[3][3]
    cdef double direction[3]
    cdef double widest[4]
    cdef int i, j, a, b, c, d
    for i in range(3):
        for j in range(3):
            direction[j] = i == j
        boosted_axis(u, direction, basis[i])
    # Parallel partons have no pressure across their direction, so a trace of it is added.
    cdef double trace = stress_along(moments, u)
    for i in range(3):
        for j in range(3):
            pressure[i][j] = stress_between(moments, basis[i], basis[j]) + (i == j) * 1e-5 * trace
    # The cofactors are in proportion to the inverse, which the least pressure leads.
    for i in range(3):
        for j in range(3):
            a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
            cofactors[i][j] = pressure[a][c] * pressure[b][d] - pressure[a][d] * pressure[b][c]
    _leading_eigenvector(pressure, direction)
    boosted_axis(u, direction, widest)
    _leading_eigenvector(cofactors, direction)
    boosted_axis(u, direction, axis)
    cdef double least = stress_along(moments, axis), greatest = stress_along(moments, widest)
    if not (trace - least - greatest) ** 2 > least * greatest:
        memcpy(axis, widest, sizeof(widest))
