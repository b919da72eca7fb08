"""Fit Eq. (7), f = lambda / (exp(p / T) - sign * lambda), to counts in bins of angle and |p|."""

from dataclasses import dataclass

import numpy as np

from .._quarkamp import Floats

SIGNS = {"bose": 1.0, "boltzmann": 0.0, "fermi": -1.0}

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
#: Bins that expect fewer quarks than this are left out of chi-squared.
_LEAST_EXPECTED = 5.0


def juttner(momentum: Floats, temperature: float, fugacity: float, form: str) -> Floats:
    boltzmann = fugacity * np.exp(-momentum / temperature)
    return boltzmann / (1 - SIGNS[form] * boltzmann)


@dataclass(frozen=True)
class Fit:
    temperature: float = np.nan
    temperature_error: float = np.nan
    fugacity: float = np.nan
    fugacity_error: float = np.nan
    chi2_per_dof: float = np.nan


def fit_juttner(groups: Floats, runs: Floats, states: Floats, edges: Floats, form: str) -> Fit:
    """Maximise the Poisson likelihood. All is NaN where no such distribution fits.

    `groups` holds counts by group of runs, band and bin; `runs` the size of each group; `states`
    those of one run. Errors come from the scatter between groups, or for one from the counts.
    """
    counts, states, sign = groups.sum(axis=0), states * runs.sum(), SIGNS[form]
    observed, room = counts.sum(axis=0), states.sum(axis=0)
    if np.count_nonzero(observed) < 3:
        return Fit()
    middles = (edges[1:] + edges[:-1]) / 2
    momenta = middles[:, None] + np.diff(edges)[:, None] / 2 * _NODES
    weights = _WEIGHTS * momenta**2
    weights /= weights.sum(axis=1, keepdims=True)

    def model(parameters: Floats) -> tuple[Floats, Floats]:
        """Return f in each bin, and the gradient of its logarithm by log T and log lambda."""
        temperature, fugacity = np.exp(parameters)
        f = juttner(momenta, temperature, fugacity, form)
        slope = weights * f * (1 + sign * f)
        mean = np.maximum((weights * f).sum(axis=1), 1e-300)
        return mean, np.array(
            [(slope * momenta).sum(axis=1) / temperature, slope.sum(axis=1)]
        ) / mean

    # Fisher scoring, from the Boltzmann estimate. It takes a few steps, and so costs far less than
    # importing scipy.optimize would in every command.
    temperature = (observed * middles).sum() / observed.sum() / 3
    fugacity = observed.sum() / (room * np.exp(-middles / temperature)).sum()
    parameters = np.log([temperature, min(fugacity, 0.9) if sign > 0 else fugacity])
    for _ in range(60):
        f, gradient = model(parameters)
        (a, b), (_, d) = ((gradient * room * f) @ gradient.T).tolist()
        if not 0 < a * d - b * b < np.inf:
            return Fit()
        covariance = np.array([[d, -b], [-b, a]]) / (a * d - b * b)
        step = covariance @ gradient @ (observed - room * f)
        if (size := max(abs(step))) < 1e-7:
            break
        step /= max(1.0, size)
        # With the Bose sign lambda stays below 1.
        while sign > 0 and parameters[1] + step[1] >= 0:
            step /= 2
        parameters += step
    else:
        return Fit()

    if len(groups) > 1:
        scores = (groups.sum(axis=1) - np.outer(runs / runs.sum(), observed)) @ gradient.T
        covariance = covariance @ (scores.T @ scores) @ covariance * len(groups) / (len(groups) - 1)
    values = np.exp(parameters)
    errors = values * np.sqrt(np.maximum(covariance.diagonal(), 0))
    expected = states * f
    used = expected >= _LEAST_EXPECTED
    chi2 = np.sum((counts[used] - expected[used]) ** 2 / expected[used])
    goodness = chi2 / (used.sum() - 2) if used.sum() > 2 else np.nan
    return Fit(values[0], errors[0], values[1], errors[1], goodness)
