"""The amplitudes for other Cython modules; kernels.pxd declares the interface."""

from cpython.pycapsule cimport PyCapsule_GetPointer

from quarkamp._crossing cimport Crossing, cross

import quarkamp
from quarkamp import _simd
from quarkamp._inputs import MODELS
from quarkamp._species import BY_PDG

ctypedef Py_ssize_t (*Evaluate)(
    const Crossing*, const Physics*, const double*, const double*, Py_ssize_t, double*, bint
) noexcept nogil

cdef Evaluate _evaluate = <Evaluate>PyCapsule_GetPointer(
    _simd.load("amplitudes", _simd.INSTRUCTIONS).EVALUATE_POINTER, NULL
)


cdef void squared_amplitudes(
    Pattern pattern, const Physics* physics, const double* momenta, Py_ssize_t count, double* out
) noexcept nogil:
    cdef int legs = 3 if pattern >= AAA else 2
    cdef Crossing crossing = Crossing(
        2 * legs, legs, legs, pattern, [0, 1, 2, 3, 4, 5], 0, 1, False, False
    )
    _evaluate(&crossing, physics, NULL, momenta, count, out, False)


cdef int _amplitudes(
    const int* pdg, int incoming, int outgoing, const Physics* physics, const double* temperature,
    const double* momenta, Py_ssize_t count, double* out,
) noexcept nogil:
    cdef Crossing crossing
    if not cross(pdg, incoming, outgoing, False, &crossing):
        return -1
    cdef bint quarks_alone = crossing.kernel <= ABC and pdg[0] > 0
    if physics.model != QCD and not quarks_alone:
        return -1
    _evaluate(&crossing, physics, temperature, momenta, count, out, False)
    return 0


cdef int process_amplitudes(
    const int* pdg, int incoming, int outgoing, const Physics* physics, const double* momenta,
    Py_ssize_t count, double* out,
) noexcept nogil:
    return _amplitudes(pdg, incoming, outgoing, physics, NULL, momenta, count, out)


cdef int thermal_amplitudes(
    const int* pdg, int incoming, int outgoing, const Physics* physics, double temperature,
    const double* momenta, Py_ssize_t count, double* out,
) noexcept nogil:
    return _amplitudes(pdg, incoming, outgoing, physics, &temperature, momenta, count, out)


cdef int _integral(
    const int* pdg, int incoming, int outgoing, const Physics* physics, const double* momenta,
    double* out, dict options,
) except -1:
    names = [BY_PDG[code].name if code in BY_PDG else "?" for code in pdg[:incoming + outgoing]]
    out[0], out[1] = quarkamp.collision_integral(
        " ".join([*names[:incoming], ">", *names[incoming:]]),
        [[momenta[4 * leg + n] for n in range(4)] for leg in range(incoming)],
        alpha_s=physics.alpha_s, screening_mass=physics.screening_mass,
        quark_cutoff=physics.quark_cutoff, model=MODELS[<int>physics.model], **options,
    )
    return 0


cdef int process_integral(
    const int* pdg, int incoming, int outgoing, const Physics* physics, const double* momenta,
    Py_ssize_t samples, unsigned long seed, double* out,
) except -1 with gil:
    options = {"samples": samples, "seed": seed}
    return _integral(pdg, incoming, outgoing, physics, momenta, out, options)


cdef int thermal_integral(
    const int* pdg, int incoming, int outgoing, const Physics* physics, double temperature,
    const double* momenta, Py_ssize_t samples, unsigned long seed, double* out,
) except -1 with gil:
    options = dict(samples=samples, seed=seed, regulators="thermal", temperature=temperature)
    return _integral(pdg, incoming, outgoing, physics, momenta, out, options)
