"""The pressure of QCD matter, as fitted by HotQCD: Phys. Rev. D 90 (2014) 094503."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from .._quarkamp import Floats
from .._units import HBARC

_CROSSOVER = 0.154  # GeV
#: P / T^4 is a smooth step times a ratio of polynomials in the crossover's temperature over T.
_STEEPNESS, _MIDDLE = 3.8706, 0.9761
_NUMERATOR = 95 * math.pi**2 / 180, -8.7704, 3.9200, 0, 0.3419
_DENOMINATOR = 1, -1.2600, 0.8425, 0, -0.0475
#: In GeV. Outside of these, P / e is held.
_TEMPERATURES = np.geomspace(0.1, 2.0, 2000)


def lattice_pressure(energy_density: Floats) -> Floats:
    """Both are in GeV/fm^3."""
    t = _TEMPERATURES / _CROSSOVER
    pressures = (1 + np.tanh(_STEEPNESS * (t - _MIDDLE))) / 2 * _TEMPERATURES**4 / HBARC**3
    pressures *= polyval(1 / t, _NUMERATOR) / polyval(1 / t, _DENOMINATOR)
    # e = T dP/dT - P.
    energies = pressures * (np.gradient(np.log(pressures), np.log(t)) - 1)
    return energy_density * np.interp(energy_density, energies, pressures / energies)
