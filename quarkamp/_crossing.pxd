# Which kernel a process needs, and which of its legs goes where.

cdef enum:
    # The helicity kernels, one for each Pattern, are numbered before the general ones.
    PATTERNS = 7
    GLUON_CODE = 21

cdef struct Crossing:
    int size
    int incoming
    int lines
    int kernel
    # The process's leg for each of the kernel's. Incoming gluons stand before outgoing ones.
    int order[6]
    int incoming_gluons
    # What is left of the average over incoming spins and colours.
    double average
    # Where the polarisations are transverse: in the collision's rest frame, or in the given one.
    bint rest_frame
    # Whether the kernel is one of those with isotropic screening, which have their own numbers.
    bint screened


cdef class Crossed:
    cdef Crossing crossing


# `pdg` lists the incoming partons, then the outgoing ones. False: there is no such process.
# Quarks alone, or antiquarks alone, get a helicity kernel unless `general` is set.
cdef bint cross(
    const int* pdg, int incoming, int outgoing, bint general, Crossing* out
) noexcept nogil
