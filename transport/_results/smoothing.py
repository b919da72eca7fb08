"""Share the final partons among the cells of a grid in eta, x and y, and smooth their T^mu nu."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from .._files.event import Event
from .._geometries.proper_time import boosted
from .._quarkamp import Floats

#: In its own widths, where the Gaussian ends.
_REACH = 4.0
#: Of the energy. Strays that carry less than this may lie beyond the grid.
_STRAYS = 1e-5
#: Beyond this, the stored t and z are too nearly equal to give eta.
GREATEST_ETA = 10.0
#: Partons that are handled at once, which bounds the memory that it takes.
_CHUNK = 2**16


class Partons(NamedTuple):
    """Those of a chunk that have formed, each with its momentum in the frame of its eta."""

    places: Floats  # eta, x and y
    momenta: Floats
    unformed_energy: float
    #: How many lie beyond GREATEST_ETA.
    along_beam: int

    def in_laboratory(self) -> Floats:
        return boosted(self.momenta, self.places[:, 0])


class Axis(NamedTuple):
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


def _local(event: Event, part: slice, tau: float) -> Partons:
    positions = event.positions[part]
    near = abs(positions[:, 3]) < math.tanh(GREATEST_ETA) * positions[:, 0]
    t, x, y, z = positions[near].T
    eta, formed = np.log((t + z) / (t - z)) / 2, (t + z) * (t - z) < tau**2 * (1 + 1e-6)
    momenta = boosted(event.momenta[part][near], -eta) / event.subdivision
    places = np.column_stack([eta, x, y])
    return Partons(
        places[formed], momenta[formed], float(momenta[~formed, 0].sum()), int((~near).sum())
    )


def chunks(events: Iterable[Event], tau: float) -> Iterator[Partons]:
    for event in events:
        for start in range(0, len(event), _CHUNK):
            yield _local(event, slice(start, start + _CHUNK), tau)


def extent(distances: Floats, energies: Floats) -> float:
    order = np.argsort(distances)
    inside = np.searchsorted(energies[order].cumsum(), (1 - _STRAYS) * energies.sum())
    return float(distances[order[inside]]) if len(distances) else 0.0


def axis_around(reach: float, step: float, smoothing: float) -> Axis:
    return Axis(step, smoothing, 2 * math.ceil((reach + _REACH * smoothing) / step) + 3)


def components_of(axes: Sequence[Axis]) -> list[tuple[int, int]]:
    """In a slice either way along the beam is alike, so what is odd in p_z would be noise."""
    pairs = combinations_with_replacement(range(4), 2)
    return [(mu, nu) for mu, nu in pairs if axes[0].step or (mu == 3) == (nu == 3)]


def deposit(partons: Partons, axes: Sequence[Axis], sums: Floats) -> None:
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
    products = [p[mu] * p[nu] for mu, nu in components_of(axes)]
    for corner in product(*shares):
        indices, weights = zip(*corner, strict=True)
        cells, weight = np.ravel_multi_index(indices, sums.shape[1:]), math.prod(weights) / p[0]
        for total, each in zip(sums, products, strict=True):
            total += np.bincount(cells, weight * each, total.size).reshape(total.shape)


def smooth_tensors(sums: Floats, axes: Sequence[Axis], every: int = 1) -> Floats:
    """Return whole, smooth tensors by eta, x and y. In x and y, take one cell in `every`."""
    along, across = axes[0].kernel(), axes[1].kernel()[::every]
    components = np.zeros((4, 4, len(along), len(across), len(across)))
    for total, (mu, nu) in zip(sums, components_of(axes), strict=True):
        smooth = np.tensordot(along, across @ total @ across.T, 1)
        components[mu, nu] = components[nu, mu] = smooth
    return np.ascontiguousarray(components.transpose(2, 3, 4, 0, 1))
