"""The generated interference polynomials in the nine invariants.

Their terms cancel by many digits, so they are summed in long double.
"""

ctypedef long double wide
ctypedef void (*Polynomials)(const wide*, wide*) noexcept nogil


cdef inline wide reciprocal(wide x) noexcept nogil:
    return 1 / x


include "interference.pxi"

cdef enum:
    DIAGRAM_COUNT = 42
    RELABELLINGS = 36
    INVARIANTS = 9
    COLUMNS = 12
    LEGS = 6


cdef void _invariants(const double[:, :, ::1] p, Py_ssize_t point, wide* out) noexcept nogil:
    """Write 2 E_a E_b (1 - cos) as E_a E_b |n_a - n_b|^2, which survives small angles."""
    cdef int n, a, b, axis
    cdef wide square, difference
    for n in range(INVARIANTS):
        a, b = INVARIANT_LEGS[2 * n], INVARIANT_LEGS[2 * n + 1]
        square = 0
        for axis in range(1, 4):
            difference = (
                <wide>p[point, a, axis] / p[point, a, 0] - <wide>p[point, b, axis] / p[point, b, 0]
            )
            square += difference * difference
        out[n] = (square if b < 3 else -square) * p[point, a, 0] * p[point, b, 0]


def table(const double[:, :, ::1] momenta, bint corrected, double[:, ::1] out):
    cdef Polynomials columns = corrected_table if corrected else printed_table
    cdef wide invariants[INVARIANTS]
    cdef wide values[COLUMNS]
    cdef Py_ssize_t point, n
    with nogil:
        for point in range(momenta.shape[0]):
            _invariants(momenta, point, invariants)
            columns(invariants, values)
            for n in range(COLUMNS):
                out[point, n] = <double>values[n]


def matrix(
    const double[:, :, ::1] momenta, double screening_mass, double quark_cutoff, bint paper,
    double[:, :, ::1] out,
):
    """Fill `out`, which starts as zeros, at g_s = 1."""
    cdef wide invariants[INVARIANTS]
    cdef wide relabelled[RELABELLINGS * INVARIANTS]
    cdef wide weights[DIAGRAM_COUNT]
    cdef wide printed[COLUMNS]
    cdef wide shifts[LEGS * LEGS]
    cdef wide value
    cdef Py_ssize_t point
    cdef int a, b, n
    # Every line to two legs joins an incoming and an outgoing quark.
    for n in range(LEGS * LEGS):
        shifts[n] = -screening_mass ** 2
    with nogil:
        for point in range(momenta.shape[0]):
            _invariants(momenta, point, invariants)
            relabel(invariants, relabelled)
            propagators(invariants, shifts, quark_cutoff ** 4, weights)
            n = 0
            for a in range(DIAGRAM_COUNT):
                for b in range(a, DIAGRAM_COUNT):
                    if not (paper and b >= LADDERS):
                        CLASSES[PAIR_CLASS[n]](
                            relabelled + INVARIANTS * PAIR_RELABELLING[n], &value
                        )
                        out[point, a, b] = <double>(value * weights[a] * weights[b])
                        out[point, b, a] = out[point, a, b]
                    n += 1
            if paper:
                printed_table(invariants, printed)
                for n in range(COLUMNS):
                    a, b = TERM_LEFT[n], TERM_RIGHT[n]
                    value = TERM_FACTOR[n] * printed[n]
                    out[point, a, b] = <double>(value * weights[a] * weights[b])
                    out[point, b, a] = out[point, a, b]
