from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .partons cimport clamped

cdef enum:
    WEIGHT_BINS = 128
    # A weight's bin is the leading bits of its double, which gives four bins to an octave.
    DROPPED_BITS = 50
    # Those bits of 2^-14. A double's exponent counts from 1023.
    FIRST_BIN = 4 * (1023 - 14)

cdef struct WeightBin:
    double count
    double total


cdef inline int weight_bin(double weight) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &weight, sizeof(bits))
    return clamped((bits >> DROPPED_BITS) - <int64_t>FIRST_BIN, WEIGHT_BINS)
