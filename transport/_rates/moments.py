"""Monte Carlo integrals of one process over thermal incoming momenta."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._initial.distributions import BOLTZMANN, Thermal
from .._quarkamp import (
    GLUON,
    Floats,
    Process,
    directions,
    dot,
    envelope_mass,
    envelopes,
    massless,
    model_of,
    sample_points,
    sampled,
)
from .._team import Team
from .._units import HBARC
from .gas import Gas

#: The trial functions of the viscosity are p<i p j> (E/T)^a, for these a.
POWERS = np.array([0.0, -1.0, -0.5, 0.5])
#: Energies are drawn from a hotter gas, with a share of soft ones, and reweighted.
_HOTTER, _SOFT_SHARE, _SOFT_SHAPE = 1.4, 0.1, 1.5
#: Sets of incoming momenta for each one that gets a trial.
_POOL = 2
#: The greatest mean energy over T for which they are drawn at T.
_HOTTEST_MEAN = 3.2
_CHUNK = 4096


class Moments(NamedTuple):
    #: Collisions per fm^4 at unit densities, for partons that can be told apart.
    rate: float
    #: The same, weighted by the products of the trial functions, by leg, power, leg and power.
    #: Those of outgoing legs are negative.
    brackets: Floats


def _thermal(generator: np.random.Generator, count: int, legs: int) -> tuple[Floats, Floats]:
    """Return momenta in units of T, and their weights."""
    soft = generator.random((count, legs)) < _SOFT_SHARE
    energy = generator.gamma(np.where(soft, _SOFT_SHAPE, 3), np.where(soft, 1, _HOTTER))
    drawn = (1 - _SOFT_SHARE) * np.exp(energy * (1 - 1 / _HOTTER)) / _HOTTER**3
    drawn += _SOFT_SHARE * 2 * energy ** (_SOFT_SHAPE - 3) / math.gamma(_SOFT_SHAPE)
    return massless(energy[..., None] * directions(generator, count, legs)), 1 / drawn.prod(axis=1)


def _trial_functions(momenta: Floats) -> Floats:
    """Return them by leg and power, then by the five orthonormal components and the point."""
    energy, x, y, z = momenta.transpose(2, 1, 0)
    root = math.sqrt(2)
    tensor = [root * x * y, root * x * z, root * y * z, (x * x - y * y) / root]
    tensor.append((3 * z * z - energy * energy) / math.sqrt(6))
    return np.stack(tensor, axis=1)[:, None] * (energy[:, None] ** POWERS[:, None])[:, :, None]


def _over_boltzmann(part: Thermal, temperature: float, energies: Floats) -> Floats:
    """Return the probability of these energies in a gas, over that in Boltzmann's."""
    boltzmann = Thermal(temperature)
    ratio = part.occupation(energies) / boltzmann.occupation(energies)
    return ratio * boltzmann.density / part.density


def _trials(
    gas: Gas, process: Process, parts: Sequence[Thermal], generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return collisions, and weights whose sum estimates the mean of I / prod(2E)."""
    physics, reaction = gas.plan.config.physics, sampled(process, gas.plan.regulators)
    legs_in, thermal = len(process.incoming), (physics.coupling, gas.temperature)
    mass, model = gas.screening_mass, model_of(physics.amplitudes)
    incoming, weights = _thermal(generator, _POOL * _CHUNK, legs_in)
    # A degenerate gas reaches far beyond its temperature.
    heat = max(1.0, *(part.mean(1) / _HOTTEST_MEAN for part in parts[:legs_in]))
    incoming *= heat * gas.temperature
    for leg, part in enumerate(parts[:legs_in]):
        if part.sign != BOLTZMANN:
            weights *= _over_boltzmann(part, heat * gas.temperature, incoming[:, leg, 0])
    constant = process.order == "2to2" and physics.two_body != "pqcd"
    if constant:
        weights *= 4 * dot(incoming[:, 0], incoming[:, 1]) * physics.cross_section / HBARC**2
        mass = physics.screened_mass if physics.two_body == "screened" else 1e50
    else:
        weights *= envelopes(
            reaction, incoming, envelope_mass(mass, gas.plan.thermal), physics.quark_cutoff
        )
        weights *= (4 * math.pi * physics.coupling) ** (len(process.legs) - 2)
    weights /= len(weights) * (2 * incoming[..., 0]).prod(axis=1)
    # The amplitude is spent where the rate and the viscosity have their weight.
    worth = weights * (1 + (incoming[..., 0].mean(axis=1) / (4 * gas.temperature)) ** 3)
    chance = np.minimum(1, _CHUNK * worth / (worth.sum() or 1))
    kept = generator.random(len(chance)) < chance
    incoming, outgoing = incoming[kept], np.empty((kept.sum(), len(process.outgoing), 4))
    found = sample_points(
        reaction,
        incoming,
        mass,
        physics.quark_cutoff,
        None if constant else model,
        generator.bit_generator,
        outgoing,
        thermal if gas.plan.thermal and not constant else None,
        enhanced=gas.plan.bose and gas.plan.regulators == "amy",
    )[1]
    inside = found > 0
    for leg, part in enumerate(parts[legs_in:]):
        found[inside] *= part.factor(outgoing[inside, leg, 0])
    return np.hstack([incoming, outgoing])[inside], (found * weights[kept] / chance[kept])[inside]


def moments(
    gas: Gas,
    process: Process,
    parts: Sequence[Thermal],
    trials: int,
    seed: np.random.SeedSequence,
    team: Team,
) -> Moments:
    """`parts` holds the gas of each leg."""
    # A trial of three quarks is a whole vector of final states.
    trials //= 3 if process.order == "3to3" and GLUON not in process.legs else 1
    generator, chunks = np.random.Generator(np.random.SFC64(seed)), 1 + trials // _CHUNK
    size = len(process.legs) * len(POWERS)
    rate, brackets = 0.0, np.zeros((size, size))
    for _ in range(chunks):
        team.check()
        momenta, weights = _trials(gas, process, parts, generator)
        functions = _trial_functions(momenta / gas.temperature) * np.sqrt(weights)
        functions[len(process.incoming) :] *= -1
        rows = functions.reshape(size, 5 * len(weights))
        rate, brackets = rate + weights.sum(), brackets + rows @ rows.T
    unit = HBARC ** (3 * len(process.incoming) - 4) / chunks
    return Moments(unit * rate, unit * brackets.reshape(2 * (len(process.legs), len(POWERS))))
