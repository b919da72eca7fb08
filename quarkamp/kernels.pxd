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

# The same for any process. `pdg` holds the PDG codes of the 2 or 3 incoming partons, then those of
# the 2 or 3 outgoing ones. Returns 0, or -1 and writes nothing if the model has no such process.
cdef int process_amplitudes(
    const int* pdg, int incoming, int outgoing, const Physics* physics, const double* momenta,
    Py_ssize_t count, double* out,
) noexcept nogil

# Write the collision integral I of the `incoming` momenta to out[0], and its error to out[1]. This
# takes the GIL and checks its arguments, like `quarkamp.collision_integral`.
cdef int process_integral(
    const int* pdg, int incoming, int outgoing, const Physics* physics, const double* momenta,
    Py_ssize_t samples, unsigned long seed, double* out,
) except -1 with gil

# The last two with the thermal regulators, at the temperature T* in GeV. The momenta are in the
# medium's frame.
cdef int thermal_amplitudes(
    const int* pdg, int incoming, int outgoing, const Physics* physics, double temperature,
    const double* momenta, Py_ssize_t count, double* out,
) noexcept nogil

cdef int thermal_integral(
    const int* pdg, int incoming, int outgoing, const Physics* physics, double temperature,
    const double* momenta, Py_ssize_t samples, unsigned long seed, double* out,
) except -1 with gil
