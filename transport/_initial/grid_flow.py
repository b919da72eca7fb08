"""The initial flow of a grid: each cell is a glasma in a frame that moves across the beam.

The frame is chosen so that the cell has its T^tau x and T^tau y over T^tau tau. With a = P_T / e of
the glasma, the velocity v gives |T^tau i| / T^tau tau = (1 + a) v / (1 + a v^2).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._files.grid import Grid
from .._quarkamp import Floats
from .distributions import Glasma

#: Nearly empty cells of real files have |T^tau i| > T^tau tau, which no partons can have.
GREATEST_VELOCITY = 0.95
_NEWTON_ROUNDS = 8


def _transverse_pressure(glasma: Glasma) -> float:
    """Return P_T / e, from momenta of one size at evenly spaced cosines."""
    even = (np.arange(2000) + 0.5) / 2000
    across, _, along = glasma.momenta(np.full_like(even, 0.5), even, np.zeros_like(even)).T
    energy = np.hypot(across, along)
    return float((across**2 / energy).sum() / energy.sum() / 2)


@dataclass(frozen=True)
class CellFlow:
    """Arrays are by cell."""

    glasma: Glasma
    speed: Floats
    angle: Floats
    gamma: Floats
    #: T^tau tau over e.
    energy_gain: Floats
    limited: NDArray[np.bool_]

    @staticmethod
    def of(grid: Grid, glasma: Glasma) -> "CellFlow":
        energy, a = grid.cells.ravel(), _transverse_pressure(glasma)
        x, y = np.zeros((2, len(energy))) if grid.flow is None else grid.flow.reshape(2, -1)
        ratio = np.minimum(np.hypot(x, y) / np.where(energy, energy, 1), 1)
        wanted = 2 * ratio / (1 + a + np.sqrt((1 + a) ** 2 - 4 * a * ratio**2))
        speed = np.minimum(wanted, GREATEST_VELOCITY)
        gamma = 1 / np.sqrt(1 - speed**2)
        gain = gamma**2 * (1 + a * speed**2)
        return CellFlow(glasma, speed, np.arctan2(y, x), gamma, gain, wanted > speed)

    def momenta(
        self, cells: NDArray[np.intp], size: Floats, cosine: Floats, turn: Floats
    ) -> Floats:
        """Turn three uniform numbers into a momentum of each of these cells, in units of Q_s."""
        speed = self.speed[cells]
        if not speed.any():
            return self.glasma.momenta(size, cosine, turn)
        across, _, along = self.glasma.momenta(size, cosine, np.zeros_like(turn)).T
        energy = np.hypot(across, along)
        # A cell holds more of the gluons that move with its flow, as 1 + k cos(azimuth).
        k, integral = speed * across / energy, math.pi * (2 * turn - 1)
        azimuth = integral / (1 + k)
        for _ in range(_NEWTON_ROUNDS):
            azimuth -= (azimuth + k * np.sin(azimuth) - integral) / (1 + k * np.cos(azimuth))
        forward = self.gamma[cells] * (across * np.cos(azimuth) + speed * energy)
        turned = (forward + 1j * across * np.sin(azimuth)) * np.exp(1j * self.angle[cells])
        return np.column_stack([turned.real, turned.imag, along])
