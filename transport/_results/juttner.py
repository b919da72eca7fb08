"""Fit Eq. (7), f = lambda / (exp(p / T) - sign * lambda), to counts in bins of angle and |p|."""

from collections.abc import Mapping

import numpy as np

from .._initial.distributions import BOLTZMANN, BOSE, FERMI, FLOOR
from .._planning.plan import Plan
from .._quarkamp import Floats
from .averages import ratio

SIGNS = {"bose": BOSE, "quantum gluons": BOSE, "boltzmann": BOLTZMANN, "fermi": FERMI}
#: In units of T. With quantum statistics f has a floor, so that lambda = 1 is no edge of the fit.
_FLOORS = {"quantum gluons": FLOOR}
#: The share of the states that has each of SIGNS.
Form = Mapping[str, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
#: Bins that expect fewer quarks than this are left out of chi-squared.
_LEAST_EXPECTED = 5.0
#: A fit with a larger chi-squared per degree of freedom gives no temperature.
GREATEST_CHI2 = 3.0


def form_of(plan: Plan) -> Form:
    if not plan.quantum:
        return {plan.config.observables.fit: 1.0}
    states = sum(species.states for species in plan.species)
    bosons = sum(species.states for species in plan.species if not species.fermion) / states
    shares = {"quantum gluons": bosons, "fermi": 1 - bosons}
    return {name: share for name, share in shares.items() if share}


def _terms(x: Floats, fugacity: Floats, form: Form) -> tuple[Floats, Floats, Floats]:
    """Return f at x = p / T, and its derivatives by log T and by log lambda."""
    f = by_temperature = by_fugacity = np.zeros(1)
    for name, share in form.items():
        held = np.maximum(x, _FLOORS.get(name, 0))
        boltzmann = fugacity * np.exp(-held)
        part = boltzmann / (1 - SIGNS[name] * boltzmann)
        slope = share * part * (1 + SIGNS[name] * part)
        f, by_fugacity = f + share * part, by_fugacity + slope
        by_temperature = by_temperature + slope * np.where(held > x, 0, x)
    return f, by_temperature, by_fugacity


def juttner(momentum: Floats, temperature: Floats, fugacity: Floats, form: Form) -> Floats:
    return _terms(momentum / temperature, fugacity, form)[0]


def _model(parameters: Floats, edges: Floats, form: Form) -> tuple[Floats, Floats]:
    """Return f by fit and bin, and the gradient of its logarithm by log T and log lambda."""
    widths = (edges[1:] - edges[:-1])[:, None]
    momenta = edges[:-1, None] + widths * (_NODES + 1) / 2
    weights = _WEIGHTS * momenta**2
    weights /= weights.sum(axis=1, keepdims=True)
    temperature, fugacity = np.exp(parameters).T[..., None, None]
    f, *slopes = _terms(momenta / temperature, fugacity, form)
    mean = np.maximum((weights * f).sum(axis=-1), 1e-300)
    gradient = (weights * np.stack(slopes, axis=1)).sum(axis=-1)
    return mean, gradient / mean[:, None]


def _inverse(matrices: Floats) -> Floats:
    a, b, _, d = matrices.reshape(-1, 4).T
    determinant = np.where(a * d > b * b, a * d - b * b, np.nan)
    return (np.array([d, -b, -b, a]) / determinant).T.reshape(-1, 2, 2)


def _most_likely(
    observed: Floats, room: Floats, edges: Floats, form: Form
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return log T and log lambda, or NaN; their covariance; and the model there.

    Fisher scoring from the Boltzmann estimate takes a few steps, and so costs far less than
    importing scipy.optimize would in every command.
    """
    middles, bose = (edges[1:] + edges[:-1]) / 2, any(SIGNS[name] == BOSE for name in form)
    pole = max(_FLOORS.get(name, 0) for name in form)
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
        # With the Bose sign, log lambda stays below a pole. A fit that presses on it has failed.
        room_left = pole - parameters[:, 1]
        beyond = bose & (step[:, 1] >= room_left)
        step[beyond] *= 0.75 * room_left[beyond, None] / step[beyond, 1:]
        step[beyond & (room_left < 1e-3)] = np.nan
        parameters += step
    return np.where(size <= 1e-7, parameters, np.nan), covariance, f, gradient


@np.errstate(all="ignore")
def fit_juttner(
    groups: Floats, group_states: Floats, edges: Floats, form: Form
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
