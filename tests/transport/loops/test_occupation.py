"""The estimator of f alone, on samples whose f is known."""

import math

import numpy as np
import pytest
from quarkamp.transport._initial.distributions import BOSE, FERMI, Glasma, Thermal
from quarkamp.transport._loops.medium import Medium
from quarkamp.transport._loops.occupation import Occupation
from quarkamp.transport._loops.partons import Partons, empty_partons
from quarkamp.transport._planning.plan import STATE_VOLUME
from quarkamp.transport._team import Team

from quarkamp._kinematics import massless
from quarkamp._species import BY_NAME, SPECIES

T = 0.4
#: Per fm^3 and state: zeta(3) T^3 / pi^2, and three quarters of it.
BOSE_DENSITY = 1.20206 * (T / 0.19733) ** 3 / math.pi**2


def bose(p):
    return 1 / np.expm1(np.maximum(p[:, 0] / T, 1 / 20))


def fermi(p):
    return 1 / (np.exp(p[:, 0] / T) + 1)


def glasma(p):
    """Kurkela and Zhu's, at Q_s = 1 GeV, lambda = 10 and a squeeze of 10."""
    size = np.linalg.norm(p[:, 1:] * [1, 1, 10], axis=1) / 1.8
    return 2 * 5.24171 / 10 / size * np.exp(-2 * size**2 / 3)


#: The species, its momenta, its density, its f, its T* and its velocity.
SAMPLES = {
    "Bose": ("g", Thermal(T, BOSE), 16 * BOSE_DENSITY, bose, T, 0),
    "flowing Bose": ("g", Thermal(T, BOSE), 16 * BOSE_DENSITY, bose, T, 0.5),
    "Fermi": ("u", Thermal(T, FERMI), 6 * 0.75 * BOSE_DENSITY, fermi, T, 0),
    "flowing Fermi": ("u", Thermal(T, FERMI), 6 * 0.75 * BOSE_DENSITY, fermi, T, 0.9),
    "glasma": ("g", Glasma(1, 10), 48.37, glasma, 0.8724, 0),
}


def boosted(p, velocity):
    x = (p[:, 1] + velocity * p[:, 0]) / math.sqrt(1 - velocity**2)
    return massless(np.column_stack([x, p[:, 2:]]))


def estimate(momenta, species, volume):
    partons, place = empty_partons(len(momenta)), SPECIES.index(BY_NAME[species])
    partons["p"], partons["species"] = momenta, place
    states = np.array([volume / STATE_VOLUME])
    occupation = Occupation(
        Partons(partons, len(partons)),
        Medium(np.ones(1)),
        states,
        [[place]],
        quantum=True,
        copies=1,
        softest=0,
    )
    with Team(1) as team:
        team.run(occupation)
    return occupation.baths()["temperature"][0], lambda p: occupation.at(0, place, p)


@pytest.mark.parametrize("count", [500, 20_000])
@pytest.mark.parametrize("name", SAMPLES)
def test_the_factors_and_the_effective_temperature_have_little_bias(name, count):
    species, distribution, density, exact, temperature, velocity = SAMPLES[name]
    generator, sign, found = np.random.default_rng(3), 1 if species == "g" else -1, []
    for _ in range(100_000 // count):
        p = massless(distribution.draw(generator, 3 * count))
        flux = (1 + velocity * p[:, 1] / p[:, 0]) / (1 + velocity)
        p = boosted(p[generator.random(len(p)) < flux][:count], velocity)
        effective, f = estimate(p, species, count / density * math.sqrt(1 - velocity**2))
        probes = massless(distribution.draw(generator, 500))
        factors = (1 + sign * f(boosted(probes, velocity))) / (1 + sign * exact(probes))
        found.append((temperature / effective, factors.mean()))
    assert np.mean(found, axis=0) == pytest.approx(1, abs=0.02)


def test_soft_gluons_have_the_f_of_the_floor():
    p = massless(Thermal(T, BOSE).draw(np.random.default_rng(4), 200_000))
    _, f = estimate(p, "g", len(p) / (16 * BOSE_DENSITY))
    probes = massless(T * np.outer([1e-6, 0.01, 0.05, 0.2, 1], [0.6, 0, 0.8]))
    assert f(probes) == pytest.approx(bose(probes), rel=0.2)
    assert len(set(f(probes)[:2])) == 1


@pytest.mark.parametrize("count", [1, 2, 50])
def test_parallel_partons_keep_every_number_finite(count):
    p = np.tile([2.0, 0, 0, 2], (count, 1))
    temperature, f = estimate(p, "g", 1.0)
    assert 0 < temperature < math.inf
    assert np.isfinite(f(np.array([[2.0, 0, 0, 2], [1, 1, 0, 0]]))).all()


@pytest.mark.parametrize("squeeze", [3, 1 / 3])
def test_f_follows_a_squeeze_along_any_axis(squeeze):
    generator = np.random.default_rng(5)
    p, probes = (Thermal(T, BOSE).draw(generator, count) for count in (20_000, 2000))
    turn, found = np.linalg.qr(generator.normal(size=(3, 3))).Q, []
    for axes in (np.eye(3), np.eye(3)[[1, 2, 0]], turn):
        squeezed, seen = (massless(x / [1, 1, squeeze] @ axes) for x in (p, probes))
        found.append(estimate(squeezed, "g", squeeze * len(p) / (16 * BOSE_DENSITY))[1](seen))
    assert np.mean(1 + found[0]) == pytest.approx(np.mean(1 + bose(massless(probes))), rel=0.04)
    assert found[1] == pytest.approx(found[0], rel=1e-3)
    assert np.mean(np.abs(found[2] - found[0])) < 1e-3


def test_the_shower_of_one_parton_is_not_taken_for_dense_matter():
    """In its own rest frame it fills next to no states. A T* far above its energies runs away."""
    generator = np.random.default_rng(0)
    directions = [0, 1, 0] + 1e-3 * generator.normal(size=(30, 3))
    shower = massless(generator.exponential(0.1, (30, 1)) * directions)
    temperature, occupation = estimate(shower, "g", 1.0)
    assert occupation(shower).mean() < 3
    assert temperature < shower[:, 0].mean()
