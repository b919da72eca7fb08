"""The factor J(eta, x) of the splitting rates, which holds the LPM effect.

AMY's integral equation, written in impact parameter r, is a Riccati equation. In units of m_D,

    dw / d(ln r) = k^2 - r^2 w^2        k^2 = M^2 - 2i eta D(r)        J = |Im w| / eta at r -> 0

where w = -k / r at large r. J depends on no coupling, so one table for each splitting serves all.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codegen.emit import printer

Floats = NDArray[np.float64]

#: The colour factors C of a -> b c, where b has the share x. A squared thermal mass is C / 6.
_GLUON, _QUARK = 3.0, 4 / 3
SPLITTINGS = {
    "g>gg": (_GLUON, _GLUON, _GLUON),
    "u>gu": (_QUARK, _GLUON, _QUARK),
    "g>uu~": (_GLUON, _QUARK, _QUARK),
}
#: The nodes of the tables. Linear interpolation between them is good to 0.2%.
FIRST_LOG_ETA, LOG_ETA_STEP, ETA_NODES, X_NODES = -9.0, 0.25, 105, 33
#: The integration starts where the real part of k r is about 6, which w forgets as exp(-2 k r).
_START, _E_FOLDS, _STEPS = 6.0, 11.0, 160


def _dipole_table() -> tuple[Floats, Floats]:
    """Return ln r and ln d, with d(r) = [gamma_E + ln(r / 2) + K_0(r)] / 2 pi."""
    r = np.geomspace(1e-12, 1e3, 4000)
    logarithm = np.euler_gamma + np.log(r / 2)
    # At small r the three terms cancel, so K_0's series is summed without its first term.
    series = sum(
        (np.minimum(r, 2) / 2) ** (2 * k)
        / math.factorial(k) ** 2
        * (sum(1 / n for n in range(1, k + 1)) - logarithm)
        for k in range(1, 14)
    )
    angles = 0.1 * (np.arange(50) + 0.5)
    bessel = 0.1 * np.exp(-np.outer(r, np.cosh(angles))).sum(axis=1)
    return np.log(r), np.log(np.where(r < 2, series, logarithm + bessel) / (2 * math.pi))


def lpm_factor(colours: tuple[float, float, float], eta: Floats, x: Floats) -> Floats:
    a, b, c = colours
    mass_squared = ((1 - x) * b + x * c - x * (1 - x) * a) / 6
    dipoles = ((b + c - a) / 2, 1.0), ((a + b - c) / 2, 1 - x), ((a + c - b) / 2, x)
    table = _dipole_table()

    def k_squared(log_r: Floats) -> NDArray[Any]:
        collisions = sum(
            colour * np.exp(np.interp(log_r + np.log(share + 1e-12), *table))
            for colour, share in dipoles
        )
        return mass_squared - 2j * eta * collisions

    log_r = np.zeros(np.broadcast(eta, x).shape)
    for _ in range(12):
        log_r = (log_r + np.log(_START / np.sqrt(k_squared(log_r)).real)) / 2
    # Runge and Kutta's classical method.
    step, here = -_E_FOLDS / _STEPS, k_squared(log_r)
    w: NDArray[Any] = -np.sqrt(here) / np.exp(log_r)
    for _ in range(_STEPS):
        middle, there = k_squared(log_r + step / 2), k_squared(log_r + step)
        r2 = np.exp(2 * log_r)
        first = here - r2 * w**2
        second = middle - r2 * math.exp(step) * (w + step / 2 * first) ** 2
        third = middle - r2 * math.exp(step) * (w + step / 2 * second) ** 2
        fourth = there - r2 * math.exp(2 * step) * (w + step * third) ** 2
        w = w + step / 6 * (first + 2 * second + 2 * third + fourth)
        log_r, here = log_r + step, there
    return np.abs(w.imag) / eta


def lpm_source() -> str:
    eta = np.exp(FIRST_LOG_ETA + LOG_ETA_STEP * np.arange(ETA_NODES))[:, None]
    x = np.linspace(0, 1, X_NODES)
    values = np.array([lpm_factor(colours, eta, x) for colours in SPLITTINGS.values()])
    layout = {"first_log_eta": FIRST_LOG_ETA, "log_eta_step": LOG_ETA_STEP, "shape": values.shape}
    return "".join(
        [
            printer.constant("SPLITTING_NAMES", tuple(SPLITTINGS)),
            printer.constant("LPM_LAYOUT", layout),
            printer.constant("LPM_VALUES", " ".join(f"{value:.5g}" for value in values.ravel())),
        ]
    )
