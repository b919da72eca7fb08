"""T^mu nu of an event's final partons, on a grid in x, y and eta."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._geometries import geometry_of
from .._geometries.proper_time import boosted
from .._loops.partons import HBARC
from .._machine import machine_memory
from .._quarkamp import Floats
from .._wording import percent
from .matching import match

#: The step and the smoothing in fm, for a slice and for a collision. Then the same in eta.
_SLICE, _COLLISION, _IN_ETA = (0.1, 0.3), (0.4, 0.6), (0.25, 0.3)
#: In its own widths, where the Gaussian ends.
_REACH = 4.0
#: Of the energy. Strays that carry less than this may lie beyond the grid.
_STRAYS = 1e-5
#: Beyond this, the stored t and z are too nearly equal to give eta.
_GREATEST_ETA = 10.0
#: Of the greatest T^tau tau.
_VACUUM = 1e-12
_BYTES_PER_CELL = 700
#: Partons that are handled at once, which bounds the memory that it takes.
_CHUNK = 2**16
_SLIGHT = 0.001
#: The share of the energy in cells that hold fewer test partons than this gets a warning.
_FEW, _MOST_SPARSE = 30, 0.1
#: The smoothing may move the entropy and the flow by this share. Less flow than the second number
#: is mostly noise.
_MOST_SHIFT, _LEAST_FLOW = 0.03, 0.05
_WIDER = 1.1
#: Cells with less than this share of the greatest energy add nothing to the entropy.
_FAINT = 1e-5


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


class _Partons(NamedTuple):
    """Those of a chunk that have formed, each with its momentum in the frame of its eta."""

    places: Floats  # eta, x and y
    momenta: Floats
    unformed_energy: float
    #: How many lie beyond _GREATEST_ETA.
    along_beam: int


class _Axis(NamedTuple):
    step: float
    smoothing: float
    cells: int

    @property
    def middles(self) -> Floats:
        return self.step * (np.arange(self.cells) - (self.cells - 1) / 2)

    def kernel(self) -> Floats:
        """Return the matrix that smooths. Sharing a parton between cells has done some of it."""
        variance = max(self.smoothing**2 - self.step**2 / 6, 1e-6 * self.step**2)
        squares = np.subtract.outer(self.middles, self.middles) ** 2 / (variance or 1)
        weights = np.where(squares < _REACH**2, np.exp(-squares / 2), 0)
        return weights / weights.sum(axis=0)


def _local(event: Event, part: slice, tau: float) -> _Partons:
    positions = event.positions[part]
    near = abs(positions[:, 3]) < math.tanh(_GREATEST_ETA) * positions[:, 0]
    t, x, y, z = positions[near].T
    eta, formed = np.log((t + z) / (t - z)) / 2, (t + z) * (t - z) < tau**2 * (1 + 1e-6)
    momenta = boosted(event.momenta[part][near], -eta) / event.subdivision
    places = np.column_stack([eta, x, y])
    return _Partons(
        places[formed], momenta[formed], float(momenta[~formed, 0].sum()), int((~near).sum())
    )


def _chunks(events: Iterable[Event], tau: float) -> Iterator[_Partons]:
    for event in events:
        for start in range(0, len(event), _CHUNK):
            yield _local(event, slice(start, start + _CHUNK), tau)


def _extent(distances: Floats, energies: Floats) -> float:
    order = np.argsort(distances)
    inside = np.searchsorted(energies[order].cumsum(), (1 - _STRAYS) * energies.sum())
    return float(distances[order[inside]]) if len(distances) else 0.0


def _axis(extent: float, step: float, smoothing: float) -> _Axis:
    return _Axis(step, smoothing, 2 * math.ceil((extent + _REACH * smoothing) / step) + 3)


def _deposit(partons: _Partons, axes: Sequence[_Axis], sums: Floats) -> None:
    """Add p p / E to the cells around each parton, in proportion to their nearness."""
    shares = []
    for places, axis in zip(partons.places.T, axes, strict=True):
        if axis.cells == 1:
            shares.append([(np.zeros(len(places), int), np.ones(len(places)))])
            continue
        exact = (places - axis.middles[0]) / axis.step
        lower, inside = (
            np.clip(exact, 0, axis.cells - 2).astype(int),
            abs(places) < axis.middles[-1],
        )
        shares.append(
            [(lower, inside * (lower + 1 - exact)), (lower + 1, inside * (exact - lower))]
        )
    p = np.ascontiguousarray(partons.momenta.T)
    for corner in product(*shares):
        indices, weights = zip(*corner, strict=True)
        cells, weight = np.ravel_multi_index(indices, sums.shape[1:]), math.prod(weights) / p[0]
        for total, mu, nu in zip(sums, *np.triu_indices(4), strict=True):
            total += np.bincount(cells, weight * p[mu] * p[nu], total.size).reshape(total.shape)


def _tensors(sums: Floats, axes: Sequence[_Axis], is_slice: bool) -> Floats:
    """Return whole, smooth tensors by eta, x and y."""
    along, across, _ = (axis.kernel() for axis in axes)
    tensors = np.empty((*sums.shape[1:], 4, 4))
    for total, mu, nu in zip(sums, *np.triu_indices(4), strict=True):
        smooth = np.tensordot(along, across @ total @ across.T, 1)
        tensors[..., mu, nu] = tensors[..., nu, mu] = smooth
    if is_slice:
        # Either way along the beam is alike, so what is odd in p_z is noise.
        tensors[..., :3, 3] = tensors[..., 3, :3] = 0
    return tensors


def _choose_axes(
    is_slice: bool, runs: Iterable[_Partons], step: float | None, smoothing: float | None
) -> list[_Axis]:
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
        [_extent(abs(run.places[:, part]).max(axis=1), run.momenta[:, 0]) for part in ([0], [1, 2])]
        for run in runs
    ]
    in_eta, in_fm = np.max(extents, axis=0)
    across = _axis(in_fm, step, smoothing)
    axes = [_Axis(0, 0, 1) if is_slice else _axis(in_eta, *_IN_ETA), across, across]
    if _BYTES_PER_CELL * (cells := math.prod(axis.cells for axis in axes)) > machine_memory():
        raise InputError(f"{cells:,} cells would not fit in the memory. Give a larger step.")
    return axes


def _misgivings(
    unformed: float, along_beam: float, frameless: float, sparse: float
) -> Iterator[str]:
    if along_beam:
        yield (
            f"{percent(along_beam)} of the partons lie beyond |eta| = {_GREATEST_ETA:g}, and are "
            "left out. This affects only the far ends of the event. They have nearly no p_T in the "
            "list."
        )
    if unformed:
        yield (
            f"Partons with {percent(unformed)} of the energy have not formed yet, and are left "
            "out. This affects the energy by as much. Raise run.end to include them."
        )
    if frameless > _SLIGHT:
        yield (
            f"{percent(frameless)} of the energy lies in cells with about one parton, which has no "
            f"rest frame. This affects their flow, which is held back. Raise the smoothing."
        )
    if sparse > _MOST_SPARSE:
        yield (
            f"{percent(sparse)} of the energy is sampled by under {_FEW} test partons within the "
            "smoothing. This affects the results: the flow and the shear are mostly noise there. "
            "Raise numerics.subdivision, the runs of the event or the smoothing."
        )


def _entropy_and_flow(tensors: Floats) -> Floats:
    """The flow is the four-velocity away from the centre of mass, with the weight T^tau tau."""
    matched = match(tensors, _FAINT * tensors[..., 0, 0].max())
    entropy = (matched.energy_density**0.75 * matched.velocity[..., 0]).sum()
    weights = tensors[..., 0, 0] / tensors[..., 0, 0].sum()
    x, y = (index - (weights * index).sum() for index in np.indices(weights.shape)[1:])
    angle, u = np.arctan2(y, x), matched.velocity
    outward = u[..., 1] * np.cos(angle) + u[..., 2] * np.sin(angle)
    return np.array([entropy, max((weights * outward).sum(), _LEAST_FLOW)])


def _smoothing_warning(sums: Floats, axes: Sequence[_Axis], is_slice: bool) -> Iterator[str]:
    """Without smoothing there is only noise. But its effect goes as its square, so that follows
    from a second, wider smoothing.
    """
    along, across, _ = axes
    width = max(across.smoothing, across.step / math.sqrt(6))
    wider = across._replace(smoothing=_WIDER * width)
    found, smoother = (
        _entropy_and_flow(_tensors(sums, [along, axis, axis], is_slice)) for axis in (across, wider)
    )
    entropy, flow = np.expm1(np.log(smoother / found) / (_WIDER**2 - 1))
    if (shift := max(abs(entropy), abs(flow))) > _MOST_SHIFT:
        enough = float(f"{width * math.sqrt(_MOST_SHIFT / 2 / shift):.2g}")
        step = f" and a step of {enough:g} fm" if across.step > enough else ""
        yield (
            f"Smoothing over {width:.2g} fm changes the entropy by about {entropy:+.0%} and the "
            f"radial flow by {flow:+.0%}. This affects what hydrodynamics starts from. Choose "
            f"a smoothing of {enough:g} fm{step}, with more test partons if that is too noisy."
        )


def stress_tensor(
    config: Config,
    particles: Callable[[int], Event],
    runs: Sequence[int],
    step: float | None,
    smoothing: float | None,
    *,
    quiet: bool = False,
) -> StressTensor:
    """Each run is read twice, so that only one is in memory."""
    tau, is_slice = config.run.end, geometry_of(config).boost_invariant
    axes = _choose_axes(is_slice, _chunks(map(particles, runs), tau), step, smoothing)
    sums, count, unformed = np.zeros((10, *(axis.cells for axis in axes))), 0, 0.0
    along_beam = 0
    for partons in _chunks(map(particles, runs), tau):
        _deposit(partons, axes, sums)
        count += len(partons.places)
        unformed += partons.unformed_energy
        along_beam += partons.along_beam
    formed = sums[0].sum()
    if not formed:
        raise InputError("no parton has formed by the end, so there is no energy. Raise run.end.")
    along, across, _ = axes
    tensors = _tensors(sums, axes, is_slice)
    tensors /= len(runs) * tau * (along.step or 1) * across.step**2
    energies = tensors[..., 0, 0] / tensors[..., 0, 0].sum()
    matched = match(tensors, _VACUUM * tensors[..., 0, 0].max())

    frameless = float(energies[matched.slowed].sum())
    cells_in_reach = math.prod(1 / (axis.kernel()[:, axis.cells // 2] ** 2).sum() for axis in axes)
    sparse = float(energies[energies * count * cells_in_reach < _FEW].sum())
    left_out = unformed / (formed + unformed), along_beam / (count + along_beam)
    warnings = list(_misgivings(*left_out, frameless, sparse))
    if not quiet:
        warnings += _smoothing_warning(sums, axes, is_slice)
    for warning in () if quiet else warnings:
        logging.getLogger("quarkamp").warning(warning)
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
    )
