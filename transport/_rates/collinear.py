"""The integrals of moments.py for 1<->2, which have two dimensions and need no random numbers."""

import math
from collections.abc import Sequence

import numpy as np

from .._initial.distributions import Thermal
from .._quarkamp import Floats, Process, exchanges, splitting_rate
from .._units import HBARC
from .gas import Gas
from .moments import POWERS, Moments

_NODES = 48
#: In units of T: the softest quark, and how far the harder product reaches beyond the gas's mean.
_SOFTEST, _REACH = 1e-3, 30.0


def _nodes(low: float, high: float) -> tuple[Floats, Floats]:
    """Return Gauss's nodes in the logarithm of an energy, and their weights."""
    places, weights = np.polynomial.legendre.leggauss(_NODES)
    span = math.log(high / low)
    energies = low * np.exp(span * (places + 1) / 2)
    return energies, energies * span * weights / 2


def collinear_moments(gas: Gas, process: Process, parts: Sequence[Thermal]) -> Moments:
    """`parts` holds the gas of each leg. Gluons below the cascade's floor are left out."""
    splits = process.order == "1to2"
    splitting = process if splits else process.reversed()
    whole, *products = parts if splits else (parts[2], *parts[:2])
    temperature, floor = gas.temperature, gas.plan.config.numerics.gluon_floor
    highest = temperature * (_REACH + 2 * max(part.mean(1) for part in parts))
    (b, b_weights), (c, c_weights) = (
        _nodes(temperature * (_SOFTEST if leg.fermion else floor), highest)
        for leg in splitting.outgoing
    )
    b, c = np.meshgrid(b, c, indexing="ij")
    a = b + c
    # Splittings per fm^4 at f_a = 1. dE_a dx is dE_b dE_c / E_a.
    weights = splitting_rate(
        splitting.name,
        a,
        b / a,
        alpha_s=gas.plan.config.physics.coupling,
        screening_mass=gas.screening_mass,
        temperature=temperature,
    )
    weights *= np.outer(b_weights, c_weights) * a * splitting.incoming[0].states
    weights /= 2 * math.pi**2 * HBARC**4 * splitting.symmetry
    if splits:
        weights *= whole.occupation(a) * products[0].factor(b) * products[1].factor(c)
    else:
        weights *= whole.factor(a) * products[0].occupation(b) * products[1].occupation(c)
    densities = (
        leg.states * part.density for leg, part in zip(process.incoming, parts, strict=False)
    )
    weights *= exchanges(process.incoming) / math.prod(densities)

    # All three have one direction, whose tensor has the square 2/3.
    energies = np.array([a, b, c] if splits else [b, c, a]).reshape(3, 1, -1) / temperature
    functions = math.sqrt(2 / 3) * energies ** (2 + POWERS[:, None])
    functions[len(process.incoming) :] *= -1
    brackets = np.einsum("lpn,mqn->lpmq", functions * weights.ravel(), functions)
    return Moments(float(weights.sum()), brackets)
