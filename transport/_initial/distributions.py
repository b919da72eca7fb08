"""The built-in distributions of momenta. Each draws them, and knows its mean energy and peak."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from .._quarkamp import Floats, directions
from .._units import HBARC

#: The signs in f = 1 / (exp((E - mu) / T) - sign).
BOSE, BOLTZMANN, FERMI = 1, 0, -1
#: In units of T. A softer gluon has the f of this energy.
FLOOR = 1 / 20
#: The glasma's energy density is this times Q_s^4 / lambda, and its Q this times Q_s.
GLASMA_ENERGY, _GLASMA_MOMENTUM = 5.73, 1.8


class Distribution(Protocol):
    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Return three-momenta in GeV."""

    @property
    def mean_energy(self) -> float: ...

    @property
    def peak(self) -> float:
        """The greatest probability per GeV^3."""


@dataclass(frozen=True)
class Hijing:
    """Eq. (5): exp(-p_T / 0.9 - p_z^2 / 8) / (p_T + 0.3), within a rapidity of 5."""

    mean_energy: float = 2.183
    #: The integral of the shape is 17.4 GeV^2.
    peak: float = 1 / 0.3 / 17.4

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        found = np.empty((0, 2))
        while len(found) < count:
            draws = 2 * (count - len(found)) + 16
            transverse, along = generator.exponential(0.9, draws), generator.normal(0, 2, draws)
            kept = generator.random(draws) * (transverse + 0.3) < transverse
            kept &= np.abs(along) < transverse * math.sinh(5)
            found = np.concatenate([found, np.column_stack([transverse, along])[kept]])
        transverse, along = found[:count].T
        angle = generator.uniform(0, 2 * math.pi, count)
        return np.column_stack([transverse * np.cos(angle), transverse * np.sin(angle), along])


@dataclass(frozen=True)
class Bkw:
    """The start of the exact solution of Bobylev, Krook and Wu."""

    temperature: float

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        energies = generator.gamma(4, 0.75 * self.temperature, (count, 1))
        return energies * directions(generator, count)

    @property
    def mean_energy(self) -> float:
        return 3 * self.temperature

    @property
    def peak(self) -> float:
        return 1 / (24 * math.pi * math.e * (0.75 * self.temperature) ** 3)


@lru_cache(maxsize=32)
def _quadrature(sign: int, potential: float) -> tuple[Floats, Floats]:
    """Return x = E / T and weights for x^2 f dx. Even steps in the root of x suit Bose's 1 / x."""
    count = 4000
    step = math.sqrt(max(potential, 0) + 60) / count
    roots = step * (np.arange(count) + 0.5)
    x = roots**2
    with np.errstate(over="ignore"):
        return x, 2 * roots * step * x * x / (np.exp(x - potential) - sign)


@dataclass(frozen=True)
class Thermal:
    temperature: float  # GeV
    sign: int = BOLTZMANN
    #: The chemical potential over T. Boltzmann's shape does not depend on it.
    potential: float = 0.0

    @staticmethod
    def with_density(temperature: float, sign: int, density: float) -> "Thermal":
        """`density` is per fm^3 and state. A Bose gas that cannot hold it is at its fullest."""
        if sign == BOLTZMANN or not density:
            ratio = density / Thermal(temperature).density
            return Thermal(temperature, sign, math.log(ratio) if ratio else -math.inf)
        low, high = -700.0, 0.0 if sign == BOSE else 1e4
        for _ in range(60):
            middle = (low + high) / 2
            if Thermal(temperature, sign, middle).density < density:
                low = middle
            else:
                high = middle
        return Thermal(temperature, sign, high)

    def occupation(self, energies: Floats) -> Floats:
        """Return f as collisions see it, with the gluons' floor."""
        x = np.maximum(energies / self.temperature, FLOOR if self.sign == BOSE else 0)
        with np.errstate(over="ignore"):
            return 1 / (np.exp(x - self.potential) - self.sign)

    def factor(self, energies: Floats) -> Floats:
        """Return 1 + f, 1 or 1 - f, for a parton that a collision sends there."""
        return 1 + self.sign * self.occupation(energies)

    def mean(self, power: float, *, with_factor: bool = False) -> float:
        """Return that of (E / T)^power over the partons."""
        if self.sign == BOLTZMANN:
            return math.gamma(3 + power) / 2
        x, weights = _quadrature(self.sign, self.potential)
        values = x**power * (self.factor(x * self.temperature) if with_factor else 1)
        return float(weights @ values / weights.sum())

    @property
    def density(self) -> float:
        """Per fm^3 and state."""
        boltzmann = (self.temperature / HBARC) ** 3 / math.pi**2
        if self.sign == BOLTZMANN:
            return boltzmann * math.exp(self.potential)
        return boltzmann * float(_quadrature(self.sign, self.potential)[1].sum()) / 2

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self.sign == BOLTZMANN:
            return generator.gamma(3, self.temperature, (count, 1)) * directions(generator, count)
        x, weights = _quadrature(self.sign, self.potential)
        below = (weights.cumsum() - weights / 2) / weights.sum()
        energies = self.temperature * np.interp(generator.random((count, 1)), below, x)
        return energies * directions(generator, count)

    @property
    def mean_energy(self) -> float:
        return self.temperature * self.mean(1)

    @property
    def peak(self) -> float:
        return float(self.occupation(np.array(0.0))) / (self.density * (2 * math.pi * HBARC) ** 3)


@dataclass(frozen=True)
class Glasma:
    """f goes as exp(-2 q^2 / 3 Q^2) / q, with q^2 = p_T^2 + squeeze^2 p_z^2.

    It is the start of A. Kurkela and Y. Zhu, Phys. Rev. Lett. 115 (2015) 182301.
    """

    saturation_scale: float  # GeV
    squeeze: float
    peak: float = math.inf

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self.momenta(*generator.random((3, count)))

    def momenta(self, for_size: Floats, for_cosine: Floats, for_azimuth: Floats) -> Floats:
        """Turn three uniform numbers into each."""
        size = np.sqrt(-1.5 * np.log1p(-for_size)) * _GLASMA_MOMENTUM * self.saturation_scale
        cosine, azimuth = 2 * for_cosine - 1, 2 * math.pi * for_azimuth
        across, along = size * np.sqrt(1 - cosine**2), size * cosine / self.squeeze
        return np.column_stack([across * np.cos(azimuth), across * np.sin(azimuth), along])

    @property
    def mean_energy(self) -> float:
        mean_size = _GLASMA_MOMENTUM * self.saturation_scale * math.sqrt(3 * math.pi / 8)
        # The mean of sqrt(1 - k^2 cos^2) over the sphere.
        k = math.sqrt(1 - self.squeeze**-2)
        return mean_size * (1 / self.squeeze + (math.asin(k) / k if k else 1)) / 2

    def density(self, alpha_s: float) -> float:
        """Per fm^3."""
        energy = GLASMA_ENERGY * self.saturation_scale**4 / (12 * math.pi * alpha_s)
        return energy / self.mean_energy / HBARC**3
