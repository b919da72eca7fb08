# The rate at which a parton a of energy E splits in a medium, into b with the share x and c:
#
#     dGamma/dx = 4 alpha_s^2 T* P(x) J(eta, x)        eta = x (1 - x) E g^2 T* / m_D^2
#
# codegen/kinetic/lpm.py makes the tables of J.

from libc.math cimport expf

from quarkamp._logarithm cimport rough_log

# In the order of the tables.
cdef enum Splitting:
    GLUON_TO_GLUONS
    QUARK_TO_GLUON  # b is the gluon
    GLUON_TO_QUARKS  # of one flavour
    SPLITTINGS

cdef struct LpmTables:
    const float* values  # by splitting, eta and x
    double first_log_eta
    double nodes_per_log
    int eta_nodes
    int x_nodes

cdef LpmTables lpm_tables() noexcept nogil


cdef inline double splitting_function(Splitting splitting, double x) noexcept nogil:
    """Return P(x). Two gluons are alike, so theirs counts from 0 to 1/2 only."""
    cdef double y = 1 - x
    if splitting == GLUON_TO_GLUONS:
        return 3 * (1 + x * x * x * x + y * y * y * y) / (x * y)
    if splitting == QUARK_TO_GLUON:
        return 4.0 / 3 * (1 + y * y) / x
    return (x * x + y * y) / 2


cdef inline double lpm_factor(
    const LpmTables* tables, Splitting splitting, double eta, double x
) noexcept nogil:
    """Return J. Below the table it is constant, and above it falls as the root of eta."""
    cdef double place = max((rough_log(eta) - tables.first_log_eta) * tables.nodes_per_log, 0.0)
    cdef double across = x * (tables.x_nodes - 1), beyond = 1
    if place > tables.eta_nodes - 1:
        beyond = expf((tables.eta_nodes - 1 - place) / (2 * tables.nodes_per_log))
        place = tables.eta_nodes - 1
    cdef int row = min(<int>place, tables.eta_nodes - 2)
    cdef int column = min(<int>across, tables.x_nodes - 2)
    cdef const float* low = tables.values + (splitting * tables.eta_nodes + row) * tables.x_nodes
    cdef const float* high = low + tables.x_nodes
    cdef double lower = low[column] + (across - column) * (low[column + 1] - low[column])
    cdef double higher = high[column] + (across - column) * (high[column + 1] - high[column])
    return beyond * (lower + (place - row) * (higher - lower))
