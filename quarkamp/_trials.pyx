"""The sampler of the chosen instruction set, and collision integrals from it."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memcpy

from quarkamp.kernels cimport Model

from quarkamp import _simd

cdef Sampler _sampler = <Sampler>PyCapsule_GetPointer(
    _simd.load("sampler", _simd.INSTRUCTIONS).SAMPLER_POINTER, NULL
)


cdef void sample(
    Trial* trials, int count, int quarks, const Physics* physics, bitgen_t* generator
) noexcept nogil:
    _sampler(trials, count, quarks, physics, generator)


cdef void choose_lines(const double* incoming, bitgen_t* generator, int* order) noexcept nogil:
    """Draw an ordering (i, j, k) of three momenta with probability proportional to s_ij s_jk."""
    cdef double s12 = invariant(incoming, incoming + 4)
    cdef double s23 = invariant(incoming + 4, incoming + 8)
    cdef double s31 = invariant(incoming + 8, incoming)
    cdef double u[2]
    two_uniforms(generator, u)
    cdef double pick = u[0] * (s31 * s12 + s12 * s23 + s23 * s31)
    cdef int middle = (pick > s31 * s12) + (pick > s31 * s12 + s12 * s23)
    cdef int turn = 1 if u[1] < 0.5 else 2
    order[0], order[1], order[2] = (middle + turn) % 3, middle, (middle + 3 - turn) % 3


def envelope(const double[:, ::1] incoming, double screening_mass, double quark_cutoff):
    cdef double s12 = invariant(&incoming[0, 0], &incoming[1, 0])
    if incoming.shape[0] == 2:
        return pair_envelope(s12, screening_mass ** 2)
    return triple_envelope(
        s12,
        invariant(&incoming[1, 0], &incoming[2, 0]),
        invariant(&incoming[2, 0], &incoming[0, 0]),
        screening_mass ** 2,
        quark_cutoff ** 2,
    )


def weights(
    const double[:, ::1] incoming, flavours, double screening_mass, double quark_cutoff,
    Model model, Py_ssize_t samples, bit_generator,
):
    """Return the mean weight of `samples` trials, and the mean of its square."""
    cdef bitgen_t* generator = <bitgen_t*>PyCapsule_GetPointer(
        bit_generator.capsule, "BitGenerator"
    )
    cdef Physics physics = Physics(0, 0, quark_cutoff, model)
    cdef int quarks = incoming.shape[0]
    cdef int species[3]
    cdef int order[3]
    cdef Trial trials[BATCH]
    cdef double total = 0, squares = 0
    cdef Py_ssize_t left = samples
    cdef int count, n, leg
    for leg in range(quarks):
        species[leg], order[leg] = flavours[leg], leg
    with nogil:
        while left > 0:
            count = min(left, BATCH)
            for n in range(count):
                if quarks == 3:
                    choose_lines(&incoming[0, 0], generator, order)
                for leg in range(quarks):
                    memcpy(trials[n].p[leg], &incoming[order[leg], 0], 4 * sizeof(double))
                    trials[n].flavour[leg] = species[order[leg]]
                trials[n].screening_squared = screening_mass ** 2
            sample(trials, count, quarks, &physics, generator)
            for n in range(count):
                total += trials[n].weight
                squares += trials[n].weight ** 2
            left -= count
    return total / samples, squares / samples
