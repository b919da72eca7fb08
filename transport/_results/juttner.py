"""Fit Eq. (7), f = lambda / (exp(p / T) - sign * lambda), to counts in bins of angle and |p|."""

import numpy as np

from .._quarkamp import Floats
from .averages import ratio

SIGNS = {"bose": 1.0, "boltzmann": 0.0, "fermi": -1.0}

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
#: Bins that expect fewer quarks than this are left out of chi-squared.
_LEAST_EXPECTED = 5.0
#: A fit with a larger chi-squared per degree of freedom gives no temperature.
GREATEST_CHI2 = 3.0


def juttner(momentum: Floats, temperature: Floats, fugacity: Floats, form: str) -> Floats:
    boltzmann = fugacity * np.exp(-momentum / temperature)
    return boltzmann / (1 - SIGNS[form] * boltzmann)


def _model(parameters: Floats, edges: Floats, form: str) -> tuple[Floats, Floats]:
    """Return f by fit and bin, and the gradient of its logarithm by log T and log lambda."""
    widths = (edges[1:] - edges[:-1])[:, None]
    momenta = edges[:-1, None] + widths * (_NODES + 1) / 2
    weights = _WEIGHTS * momenta**2
    weights /= weights.sum(axis=1, keepdims=True)
    temperature, fugacity = np.exp(parameters).T[..., None, None]
    f = juttner(momenta, temperature, fugacity, form)
    slope = weights * f * (1 + SIGNS[form] * f)
    mean = np.maximum((weights * f).sum(axis=-1), 1e-300)
    gradient = np.stack([slope * momenta / temperature, slope], axis=1).sum(axis=-1)
    return mean, gradient / mean[:, None]


def _inverse(matrices: Floats) -> Floats:
    a, b, _, d = matrices.reshape(-1, 4).T
    determinant = np.where(a * d > b * b, a * d - b * b, np.nan)
    return (np.array([d, -b, -b, a]) / determinant).T.reshape(-1, 2, 2)


def _most_likely(
    observed: Floats, room: Floats, edges: Floats, form: str
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return log T and log lambda, or NaN; their covariance; and the model there.

    Fisher scoring from the Boltzmann estimate takes a few steps, and so costs far less than
    importing scipy.optimize would in every command.
    """
    middles, bose = (edges[1:] + edges[:-1]) / 2, SIGNS[form] > 0
    temperature = observed @ middles / observed.sum(axis=1) / 3
    fugacity = observed.sum(axis=1) / (room * np.exp(-middles / temperature[:, None])).sum(axis=1)
    parameters = np.log([temperature, np.minimum(fugacity, 0.9) if bose else fugacity]).T
    parameters[(np.count_nonzero(observed, axis=1) < 3) | ~room.any(axis=1)] = np.nan
    for _ in range(60):
        f, gradient = _model(parameters, edges, form)
        covariance = _inverse((gradient * (room * f)[:, None]) @ gradient.swapaxes(1, 2))
        step = (covariance @ gradient @ (observed - room * f)[..., None])[..., 0]
        size = np.abs(step).max(axis=1, keepdims=True)
        if not (size > 1e-7).any():
            break
        step = np.where(size <= 1e-7, 0, step / np.maximum(size, 1))
        # With the Bose sign lambda stays below 1. A fit that presses against that has failed.
        beyond = bose & (parameters[:, 1] + step[:, 1] >= 0)
        step[beyond] *= -0.75 * parameters[beyond, 1:] / step[beyond, 1:]
        step[beyond & (parameters[:, 1] > -1e-3)] = np.nan
        parameters += step
    return np.where(size <= 1e-7, parameters, np.nan), covariance, f, gradient


@np.errstate(all="ignore")
def fit_juttner(
    groups: Floats, group_states: Floats, edges: Floats, form: str
) -> dict[str, Floats]:
    """Maximise the Poisson likelihood of many spectra. All is NaN where no such distribution fits.

    `groups` holds counts by group of runs, fit, band and bin, and `group_states` the states that
    they had. Errors come from the groups' scatter, or for one group from the counts.
    """
    counts, states = groups.sum(axis=0), group_states.sum(axis=0)
    observed = counts.sum(axis=1)
    parameters, covariance, f, gradient = _most_likely(observed, states.sum(axis=1), edges, form)
    if len(groups) > 1:
        shares = group_states.sum(axis=2) / states.sum(axis=1)
        scatter = groups.sum(axis=2) - shares * observed
        shifts = covariance @ gradient @ scatter.transpose(1, 2, 0)
        covariance = shifts @ shifts.swapaxes(1, 2) * len(groups) / (len(groups) - 1)
    values = np.exp(parameters)
    errors = values * np.sqrt(np.maximum(covariance.diagonal(axis1=1, axis2=2), 0))
    expected = states * f[:, None]
    used = (expected >= _LEAST_EXPECTED) & np.isfinite(values[:, :1, None])
    chi2 = np.where(used, (counts - expected) ** 2 / expected, 0).sum(axis=(1, 2))
    return {
        "temperature": values[:, 0],
        "temperature_error": errors[:, 0],
        "fugacity": values[:, 1],
        "fugacity_error": errors[:, 1],
        "chi2_per_dof": ratio(chi2, used.sum(axis=(1, 2)) - 2),
    }
