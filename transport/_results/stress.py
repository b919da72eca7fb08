"""T^mu nu of an event's final partons, on a grid in x, y and eta."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._geometries import geometry_of
from .._machine import machine_memory
from .._quarkamp import Floats
from .._units import HBARC
from .._wording import percent
from .four_momentum import conserving_weights
from .matching import match
from .music import write_for_music
from .smoothing import (
    Axis,
    Partons,
    axis_around,
    chunks,
    components_of,
    deposit,
    extent,
    smooth_tensors,
)
from .stress_warnings import FEW, misgivings, smoothing_warning

#: The step and the smoothing in fm, for a slice and for a collision. Then the same in eta.
_SLICE, _COLLISION, _IN_ETA = (0.1, 0.3), (0.4, 0.6), (0.25, 0.3)
#: Of the greatest T^tau tau.
_VACUUM = 1e-12
_BYTES_PER_CELL = 700
#: In GeV/fm^3. At this density dE/deta fills a disc as wide as the time is long, which gives a
#: radius. The grid has room for the second number times that radius, all around the matter.
_FROZEN, _ROOM = 0.18, 0.4
#: A chosen size may cut off this share of the energy, and be this share of the usual size.
_MOST_CUT, _LEAST_ROOM = 1e-3, 0.75


@dataclass(frozen=True, eq=False)
class StressTensor:
    """Made by `Result.stress_tensor`. Arrays have the axes eta, x and y, and then any indices.

    Indices are upper Milne ones, in the order tau, x, y, eta. So each eta brings a unit of 1/fm.
    """

    tau: float  # fm/c
    #: The widths of a cell, in fm and in eta. The second is 0 for a slice.
    step: float
    eta_step: float
    #: The middles of the cells.
    eta: Floats = field(repr=False)
    x: Floats = field(repr=False)
    y: Floats = field(repr=False)
    #: T^mu nu and e, in GeV/fm^3.
    tensor: Floats = field(repr=False)
    energy_density: Floats = field(repr=False)
    velocity: Floats = field(repr=False)
    #: pi^mu nu in fm^-4, as MUSIC wants it.
    shear: Floats = field(repr=False)
    #: The share of the energy in cells that had no rest frame, and were given one.
    frameless_share: float
    warnings: Sequence[str]
    #: That of the job, from which hydrodynamics gets its viscosity.
    _config: Config | None = field(default=None, repr=False)

    def write_music(
        self, path: str | os.PathLike[str], parameters: str | os.PathLike[str] | None = None
    ) -> None:
        """Write MUSIC's initial state, as `quarkamp export --music` does. Files are replaced.

        Args:
            path: The file of e, u and pi in each cell.
            parameters: Where to write a whole input for MUSIC, which names that file.
        """
        write_for_music(self, Path(path), None if parameters is None else Path(parameters))


def _check_memory(cells: int, remedy: str) -> None:
    if _BYTES_PER_CELL * cells > machine_memory():
        raise InputError(f"{cells:,} cells would not fit in the memory. Give {remedy}.")


def _choose_axes(
    is_slice: bool, runs: Iterable[Partons], step: float | None, smoothing: float | None
) -> list[Axis]:
    """Return axes that just hold the smoothed matter."""
    usual = _SLICE if is_slice else _COLLISION
    step, smoothing = (
        usual[0] if step is None else step,
        usual[1] if smoothing is None else smoothing,
    )
    if not (1e-3 <= step <= 100 and 0 <= smoothing <= 100):
        raise InputError(
            f"the step is {step:g} fm and the smoothing {smoothing:g} fm. Give a step from 0.001 "
            "to 100, and a smoothing from 0 to 100."
        )
    extents = [
        [
            0
            if is_slice
            else extent(abs(run.places[:, 0]), run.momenta[:, 0] * np.cosh(run.places[:, 0])),
            extent(np.maximum(*abs(run.places[:, 1:]).T), run.momenta[:, 0]),
        ]
        for run in runs
    ]
    in_eta, in_fm = np.max(extents, axis=0)
    across = axis_around(in_fm, step, smoothing)
    axes = [Axis(0, 0, 1) if is_slice else axis_around(in_eta, *_IN_ETA), across, across]
    _check_memory(math.prod(axis.cells for axis in axes), "a larger step")
    return axes


def stress_tensor(
    config: Config,
    particles: Callable[[int], Event],
    runs: Sequence[int],
    step: float | None,
    smoothing: float | None,
    *,
    judge_smoothing: bool = True,
) -> StressTensor:
    """The grid ends where the matter does. Of several runs, one at a time is in memory."""
    tau, is_slice = config.run.end, geometry_of(config).boost_invariant
    kept = list(chunks(map(particles, runs), tau)) if len(runs) == 1 else None
    axes = _choose_axes(is_slice, kept or chunks(map(particles, runs), tau), step, smoothing)
    sums = np.zeros((len(components_of(axes)), *(axis.cells for axis in axes)))
    count, along_beam, unformed, four_momentum = 0, 0, 0.0, np.zeros(4)
    for partons in kept or chunks(map(particles, runs), tau):
        deposit(partons, axes, sums)
        count += len(partons.places)
        unformed += partons.unformed_energy
        along_beam += partons.along_beam
        four_momentum += 0 if is_slice else partons.in_laboratory().sum(axis=0)
    formed = sums[0].sum()
    if not formed:
        raise InputError("no parton has formed by the end, so there is no energy. Raise run.end.")
    along, across, _ = axes
    tensors = smooth_tensors(sums, axes)
    if not is_slice:
        tensors *= conserving_weights(tensors, along.middles, four_momentum)[..., None, None]
    tensors /= len(runs) * tau * (along.step or 1) * across.step**2
    energies = tensors[..., 0, 0] / tensors[..., 0, 0].sum()
    matched = match(tensors, _VACUUM * tensors[..., 0, 0].max())

    frameless = float(energies[matched.slowed].sum())
    cells_in_reach = math.prod(1 / (axis.kernel()[:, axis.cells // 2] ** 2).sum() for axis in axes)
    sparse = float(energies[energies * count * cells_in_reach < FEW].sum())
    left_out = unformed / (formed + unformed), along_beam / (count + along_beam)
    warnings = [*misgivings(*left_out, frameless, sparse)]
    if judge_smoothing:
        warnings += smoothing_warning(sums, axes)
    milne = np.array([1, 1, 1, 1 / tau])
    tensors *= np.outer(milne, milne)
    return StressTensor(
        tau,
        across.step,
        along.step,
        along.middles,
        across.middles,
        across.middles,
        tensors,
        matched.energy_density,
        matched.velocity * milne,
        matched.shear * (np.outer(milne, milne) / HBARC),
        frameless,
        warnings,
        config,
    )


def _usual_size(stress: StressTensor) -> float:
    """Return the width in fm within which the matter freezes out."""
    by_eta = stress.tensor[..., 0, 0].sum(axis=(1, 2)) * stress.tau * stress.step**2
    radius = (by_eta.max() / (math.pi * _FROZEN)) ** (1 / 3)
    return float(2 * (stress.x[-1] + _ROOM * radius))


def _size_warnings(stress: StressTensor, size: float, cut: int) -> Iterator[str]:
    energies, usual = stress.tensor[..., 0, 0], _usual_size(stress)
    lost = 1 - energies[:, cut:-cut, cut:-cut].sum() / energies.sum() if cut > 0 else 0
    if lost > _MOST_CUT:
        raise InputError(
            f"a size of {size:g} fm cuts off {percent(lost)} of the energy. Leave it out, which "
            f"gives {usual:.0f} fm."
        )
    if size < _LEAST_ROOM * usual:
        yield (
            f"A size of {size:g} fm leaves little room. This affects hydrodynamics, which stops if "
            f"matter reaches the edge before it freezes out. {usual:.0f} fm is enough."
        )


def resized(stress: StressTensor, size: float | None) -> StressTensor:
    """Return it on a grid of this full width in fm, by adding or removing vacuum."""
    if size is not None and not 0 < size <= 1e4:
        raise InputError(f"the size is {size:g} fm. Give the grid's full width, such as 30.")
    size = _usual_size(stress) if size is None else size
    across = Axis(stress.step, 0, 2 * round(size / stress.step / 2) + 1)
    _check_memory(len(stress.eta) * across.cells**2, "a larger step or a smaller size")
    added = (across.cells - len(stress.x)) // 2
    warnings = [*stress.warnings, *_size_warnings(stress, size, -added)]

    def fitted(values: Floats, vacuum: Sequence[float] = ()) -> Floats:
        if added <= 0:
            kept = slice(-added, across.cells - added)
            return values[:, kept, kept]
        wide = np.zeros((len(values), across.cells, across.cells, *values.shape[3:]))
        if vacuum:
            wide[...] = vacuum
        wide[:, added:-added, added:-added] = values
        return wide

    return replace(
        stress,
        x=across.middles,
        y=across.middles,
        tensor=fitted(stress.tensor),
        energy_density=fitted(stress.energy_density),
        velocity=fitted(stress.velocity, (1, 0, 0, 0)),
        shear=fitted(stress.shear),
        warnings=warnings,
    )
