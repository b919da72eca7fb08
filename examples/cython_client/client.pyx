"""Another project's module, which calls quarkamp's kernels without the GIL."""

from quarkamp.kernels cimport (
    AAB, QCD, Physics, process_amplitudes, process_integral, squared_amplitudes, thermal_amplitudes,
)

import numpy as np


cdef Physics screened(double screening_mass):
    return Physics(alpha_s=0.6, screening_mass=screening_mass, quark_cutoff=1.0, model=QCD)


cdef double[::1] room_for(const double[:, :, ::1] momenta):
    if momenta.shape[0] == 0 or momenta.shape[1] != 6 or momenta.shape[2] != 4:
        raise ValueError("give momenta of shape (points, 6, 4)")
    return np.empty(momenta.shape[0])


def screened_uud(const double[:, :, ::1] momenta, double screening_mass):
    cdef Physics physics = screened(screening_mass)
    cdef double[::1] values = room_for(momenta)
    with nogil:
        squared_amplitudes(AAB, &physics, &momenta[0, 0, 0], momenta.shape[0], &values[0])
    return np.asarray(values)


def screened_ugg(const double[:, :, ::1] momenta, double screening_mass):
    cdef Physics physics = screened(screening_mass)
    cdef double[::1] values = room_for(momenta)
    cdef int[6] pdg = [2, 21, 21, 2, 21, 21]
    with nogil:
        process_amplitudes(pdg, 3, 3, &physics, &momenta[0, 0, 0], momenta.shape[0], &values[0])
    return np.asarray(values)


def thermal_ugg(const double[:, :, ::1] momenta, double screening_mass, double temperature):
    cdef Physics physics = screened(screening_mass)
    cdef double[::1] values = room_for(momenta)
    cdef int[6] pdg = [2, 21, 21, 2, 21, 21]
    with nogil:
        thermal_amplitudes(
            pdg, 3, 3, &physics, temperature, &momenta[0, 0, 0], momenta.shape[0], &values[0]
        )
    return np.asarray(values)


def gluon_pair_integral(const double[:, ::1] incoming, double screening_mass):
    if incoming.shape[0] != 2 or incoming.shape[1] != 4:
        raise ValueError("give momenta of shape (2, 4)")
    cdef Physics physics = screened(screening_mass)
    cdef int[4] pdg = [21, 21, 21, 21]
    cdef double[2] result
    process_integral(pdg, 2, 2, &physics, &incoming[0, 0], 100_000, 0, result)
    return result[0], result[1]
