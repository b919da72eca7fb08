"""The tables of the splitting rates, and those rates for arrays."""

import numpy as np

include "lpm.pxi"

#: J by splitting, by eta and by even steps of x from 0 to 1.
LPM_FACTORS = np.array(LPM_VALUES.split(), np.float32).reshape(LPM_LAYOUT["shape"])

cdef LpmTables TABLES = LpmTables(
    <const float*><size_t>LPM_FACTORS.ctypes.data, LPM_LAYOUT["first_log_eta"],
    1 / LPM_LAYOUT["log_eta_step"], LPM_FACTORS.shape[1], LPM_FACTORS.shape[2],
)


cdef LpmTables lpm_tables() noexcept nogil:
    return TABLES


def splitting_factors(int splitting, const double[::1] eta, const double[::1] x):
    """Return P(x) and J(eta, x). All x must lie between 0 and 1."""
    cdef double[:, ::1] found = np.empty((2, x.shape[0]))
    cdef Py_ssize_t n
    with nogil:
        for n in range(x.shape[0]):
            found[0, n] = splitting_function(<Splitting>splitting, x[n])
            found[1, n] = lpm_factor(&TABLES, <Splitting>splitting, eta[n], x[n])
    return np.asarray(found)
