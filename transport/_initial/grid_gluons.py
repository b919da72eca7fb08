"""The gluons of an energy grid. Each cell has the glasma's momenta, at its own Q_s."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._config.schema import Config
from .._files.grid import Grid
from .._loops.partons import empty_partons
from .._quarkamp import GLUON, SPECIES, massless
from .._units import HBARC
from .distributions import GLASMA_ENERGY, Glasma
from .grid_flow import CellFlow

#: Multiples of these fill a cube of six dimensions far more evenly than random points do. Their
#: base is the root of x^7 = x + 1.
_STRIDES = 1.1127756842787055 ** -np.arange(1, 7)
_LEAST_GLUONS = 2
_CHUNK = 16384


def count_test_gluons(physical: float, subdivision: int) -> int:
    return max(round(subdivision * physical), _LEAST_GLUONS)


class GridGluons:
    def __init__(self, config: Config, grid: Grid) -> None:
        """The grid must have its step."""
        self._grid = grid
        self._step = grid.step or math.nan
        self._glasma = Glasma(1.0, config.initial.squeeze)
        #: tau e in GeV/fm^2, by cell.
        self.densities = config.initial.grid_scale * grid.per_area(config.run.start).ravel()
        self._flow = CellFlow.of(grid, self._glasma)
        #: The share of the energy in cells whose flow is held back.
        self.limited_share = float(np.average(self._flow.limited, weights=self.densities))
        at_rest = self.densities / self._flow.energy_gain
        # tau e = 5.73 Q_s^3 / lambda, as in a glasma that starts at tau = 1 / Q_s.
        coupling = 12 * math.pi * config.physics.coupling
        self.saturation_scales = np.cbrt(at_rest * HBARC**2 * coupling / GLASMA_ENERGY)
        mean_energies = self._glasma.mean_energy * self.saturation_scales
        #: Physical gluons per unit of eta, by cell.
        self._numbers = self._step**2 * at_rest / np.where(mean_energies, mean_energies, 1)
        self._numbers *= self._flow.gamma
        #: dE/deta in GeV, and the mean energy of the gluons where that energy is.
        self.energy = float(self._step**2 * self.densities.sum())
        self.typical_energy = float(np.average(mean_energies, weights=self.densities))

    @property
    def physical(self) -> float:
        return float(self._numbers.sum())

    @property
    def area(self) -> float:
        """In fm^2: that of even matter with the density which a gluon sees on average."""
        return float(self._step**2 * self.physical**2 / (self._numbers @ self._numbers))

    @property
    def density(self) -> float:
        """Per fm^2, where the energy is."""
        return float(np.average(self._numbers, weights=self.densities)) / self._step**2

    def draw(self, subdivision: int, seed: np.random.SeedSequence) -> NDArray[Any]:
        """Each cell gets its share to within one gluon, and all together have the grid's energy.

        Places and momenta follow an even sequence. Its random start leaves it without bias.
        """
        count = count_test_gluons(self.physical, subdivision)
        side, places = len(self._grid.cells), self._grid.places
        first, *starts = np.random.Generator(np.random.SFC64(seed)).random(1 + len(_STRIDES))
        running, partons = self._numbers.cumsum(), empty_partons(count)
        for start in range(0, count, _CHUNK):
            chunk = partons[start : start + _CHUNK]
            turns = start + np.arange(len(chunk))
            cells = np.searchsorted(running, (turns + 1 - first) / count * running[-1])
            azimuth, size, x, y, cosine, eta = ((starts + turns[:, None] * _STRIDES) % 1).T
            x = places[0, cells % side] + self._step * (x - 0.5)
            y = places[1, cells // side] + self._step * (y - 0.5)
            chunk["x"] = np.column_stack([x, y, eta])
            momenta = self._flow.momenta(cells, size, cosine, azimuth)
            chunk["p"] = massless(momenta * self.saturation_scales[cells, None])
        partons["p"] *= subdivision * self.energy / partons["p"][:, 0].sum()
        partons["species"] = SPECIES.index(GLUON)
        return partons
