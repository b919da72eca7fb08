# Random numbers from one of numpy's bit generators.

from libc.stdint cimport uint32_t, uint64_t

# Declared here, since numpy's own declaration brings in its whole C interface to be compiled.
cdef extern from "numpy/random/bitgen.h":
    ctypedef struct bitgen_t:
        void* state
        uint64_t (*next_uint64)(void* state) noexcept nogil
        double (*next_double)(void* state) noexcept nogil


cdef inline double uniform(bitgen_t* generator) noexcept nogil:
    return generator.next_double(generator.state)


cdef inline void two_uniforms(bitgen_t* generator, double* out) noexcept nogil:
    """Draw two numbers strictly between 0 and 1, of 32 bits each, for the price of one."""
    cdef uint64_t bits = generator.next_uint64(generator.state)
    cdef double unit = 2.0 ** -32
    out[0] = (<double><uint32_t>bits + 0.5) * unit
    out[1] = (<double><uint32_t>(bits >> 32) + 0.5) * unit
