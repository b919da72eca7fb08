"""Another project's module, which calls quarkamp's kernels without the GIL."""

from quarkamp.kernels cimport AAB, QCD, Physics, squared_amplitudes

import numpy as np


def screened_uud(const double[:, :, ::1] momenta, double screening_mass):
    if momenta.shape[0] == 0 or momenta.shape[1] != 6 or momenta.shape[2] != 4:
        raise ValueError("give momenta of shape (points, 6, 4)")
    cdef Physics physics = Physics(
        alpha_s=0.6, screening_mass=screening_mass, quark_cutoff=1.0, model=QCD
    )
    cdef double[::1] values = np.empty(momenta.shape[0])
    with nogil:
        squared_amplitudes(AAB, &physics, &momenta[0, 0, 0], momenta.shape[0], &values[0])
    return np.asarray(values)
