# The public Cython interface to the amplitudes. See docs/python.md.

# Which incoming quarks have equal flavours: "uud" and "ddu" are both AAB.
cdef enum Pattern:
    AA
    AB
    AAA
    AAB
    ABA
    ABB
    ABC

cdef enum Model:
    QCD
    PAPER

cdef struct Physics:
    double alpha_s
    double screening_mass  # GeV
    double quark_cutoff  # GeV
    Model model

# Write |M|^2 of `count` points to `out`. `momenta` is a C-ordered (count, legs, 4) array in GeV,
# with 4 legs for AA and AB and 6 otherwise. Nothing is checked. Safe to call from many threads.
cdef void squared_amplitudes(
    Pattern pattern, const Physics* physics, const double* momenta, Py_ssize_t count, double* out
) noexcept nogil
