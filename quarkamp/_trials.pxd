# Trial final states for given incoming quarks. docs/transport.md explains the sampling.
#
# The collision integral is I = g_s^(4 quarks - 4) * envelope * (the mean weight of the trials).

from libc.math cimport M_PI, sqrt
from libc.stdint cimport uint64_t
from numpy.random cimport bitgen_t

from quarkamp.kernels cimport Pattern, Physics

cdef enum:
    # The most trials in one call.
    BATCH = 32

cdef struct Trial:
    # Incoming momenta, then outgoing ones. Of three quarks, the second is the middle line.
    double p[6][4]
    int flavour[3]
    double screening_squared
    # Set by the sampler. A trial outside phase space has weight zero.
    double weight
    Pattern pattern

# Arguments: the trials, their number, the quarks in each, the physics (NULL for isotropic pairs,
# of weight 1; each trial has its own screening mass) and the generator.
ctypedef void (*Sampler)(Trial*, int, int, const Physics*, bitgen_t*) noexcept nogil

cdef void sample(
    Trial* trials, int count, int quarks, const Physics* physics, bitgen_t* generator
) noexcept nogil

cdef void choose_lines(const double* incoming, bitgen_t* generator, int* order) noexcept nogil

# The constants of the three-body envelope. They were fitted to need few trials for thermal and
# anisotropic matter. They change the speed and never the result.
cdef enum:
    LADDER_ONSET = 25  # in units of the ladder scale
    SCREENING_ONSET = 20  # in units of m_D^2
    STAR_ONSET = 50  # in units of m_D^2
    NORM = 3200  # makes the mean weight about 1


cdef inline double ladder_scale(double screening_squared, double cutoff_squared) noexcept nogil:
    return cutoff_squared + 0.3 * screening_squared


cdef inline double triple_strength(double s, double m2, double cutoff_squared) noexcept nogil:
    """Return H(s). The envelope of three quarks is H times s_ij s_jk, summed over orderings."""
    cdef double scale = ladder_scale(m2, cutoff_squared)
    cdef double ladder = s * s / (scale * (s + LADDER_ONSET * scale) * (s + SCREENING_ONSET * m2))
    return (ladder + sqrt(s / m2) / (s + STAR_ONSET * m2)) / (NORM * m2 * m2)


cdef inline double greatest_triple_strength(double m2, double cutoff_squared) noexcept nogil:
    """Bound H(s). Between samples this close in log s, it can rise by 0.4% at most."""
    cdef double scale = ladder_scale(m2, cutoff_squared)
    cdef double s = STAR_ONSET * m2, greatest = 1 / (NORM * m2 * m2 * scale)
    # Both terms rise until the first sample. After the last, H is within 0.5% of its limit.
    while s < 1e4 * scale:
        greatest = max(greatest, triple_strength(s, m2, cutoff_squared))
        s *= 1.4
    return 1.01 * greatest


cdef inline double triple_envelope(
    double s12, double s23, double s31, double m2, double cutoff_squared
) noexcept nogil:
    cdef double products = s12 * s23 + s23 * s31 + s31 * s12
    return 2 * products * triple_strength(s12 + s23 + s31, m2, cutoff_squared)


cdef inline double pair_envelope(double s, double m2) noexcept nogil:
    """Integrate (8/9) s^2 / (t - m_D^2)^2, a strict bound on |M|^2: no weight exceeds 1."""
    return s * s / (9 * M_PI * m2 * (s + m2))


cdef inline double invariant(const double* a, const double* b) noexcept nogil:
    """Return (a + b)^2 for massless momenta."""
    return max(0.0, 2 * (a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]))


cdef inline double uniform(bitgen_t* generator) noexcept nogil:
    return generator.next_double(generator.state)


cdef inline void two_uniforms(bitgen_t* generator, double* out) noexcept nogil:
    """Draw two numbers strictly between 0 and 1, of 32 bits each, for the price of one."""
    cdef uint64_t bits = generator.next_uint64(generator.state)
    out[0] = (<double><unsigned int>bits + 0.5) * (1.0 / 4294967296.0)
    out[1] = (<double><unsigned int>(bits >> 32) + 0.5) * (1.0 / 4294967296.0)
