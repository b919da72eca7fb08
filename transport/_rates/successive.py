"""What successive 2->2 collisions contribute to the 3->3 rate, from the 2->2 amplitudes alone.

Near the pole, the integral of (r^2 / (r^4 + Lambda^4))^2 is pi / (2 Lambda^2). So as Lambda falls,
the 3->3 collisions per volume tend to n <E Gamma(E)^2> / (2 Lambda^2).
"""

import math

import numpy as np

from .._quarkamp import Floats, Process, Species, massless, squared_amplitude
from .._units import HBARC
from .gas import Gas


def _nodes(count: int, low: Floats | float, high: Floats | float) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2


def _pair_integral(gas: Gas, pair: tuple[Species, Species], s: Floats, nodes: int) -> Floats:
    """Return I of elastic scattering, by quadrature in log(m_D^2 - t) from both ends."""
    process, m2 = Process(pair, pair), gas.screening_mass**2
    logs, widths = _nodes(nodes, 0.0, np.log1p(s / (2 * m2))[:, None])
    share = m2 * np.expm1(logs) / s[:, None]
    turned = np.stack([2 * np.sqrt(share * (1 - share)), 0 * share, 1 - 2 * share], axis=-1)
    along = np.broadcast_to([0.0, 0.0, 1.0], turned.shape)
    total = 0.0
    for out in (turned, -turned):
        points = np.sqrt(s)[:, None, None, None] / 2 * np.stack([along, -along, out, -out], axis=2)
        values = squared_amplitude(
            process.name,
            massless(points),
            alpha_s=gas.plan.config.physics.coupling,
            screening_mass=gas.screening_mass,
        )
        total = total + (values * m2 * np.exp(logs) * widths).sum(axis=1)
    return total / (8 * math.pi * s * process.symmetry)


def _successive(gas: Gas, nodes: int) -> float:
    temperature = gas.temperature
    (log_s, s_widths), (log_x, x_widths) = (
        _nodes(4 * nodes, -16.0, 9.0),
        _nodes(2 * nodes, -9.0, 4.0),
    )
    s, x = temperature**2 * np.exp(log_s), np.exp(log_x)
    # The thermal mean of f(s) / 4 E E' is the integral of f(s) exp(-s / 4 E T) / (32 E^2 T^2).
    kernel = np.exp(-s / (4 * x[:, None] * temperature**2)) * s * s_widths
    kernel *= HBARC**2 / (32 * x[:, None] ** 2 * temperature**4)
    total = 0.0
    for species, density in gas.densities.items():
        integrals = sum(
            n * _pair_integral(gas, (species, other), s, nodes)
            for other, n in gas.densities.items()
        )
        total += (
            density
            * temperature
            * np.sum(x**4 * np.exp(-x) / 2 * x_widths * (kernel @ integrals) ** 2)
        )
    cutoff = gas.plan.config.physics.quark_cutoff
    return float(3 * total * HBARC / (2 * cutoff**2 * sum(gas.densities.values())))


def successive_rate(gas: Gas) -> tuple[float, float]:
    """Return it as collisions that a parton enters per fm/c, and a bound on its error.

    It is known only for a classical gas with the Debye regulators.
    """
    if gas.plan.thermal:
        return math.nan, math.nan
    fine, coarse = _successive(gas, 24), _successive(gas, 16)
    return fine, max(abs(fine - coarse), 1e-4 * fine)
