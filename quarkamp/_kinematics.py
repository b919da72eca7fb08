"""Flat phase space and Lorentz transformations, on arrays of four-momenta."""

import numpy as np

from quarkamp._inputs import Floats


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] - np.sum(a[..., 1:] * b[..., 1:], axis=-1)


def _lengths(vectors: Floats) -> Floats:
    """numpy's norm takes several times as long over so short an axis."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]


def massless(three_momenta: Floats) -> Floats:
    return np.concatenate([_lengths(three_momenta), three_momenta], axis=-1)


def directions(generator: np.random.Generator, *shape: int) -> Floats:
    vectors = generator.normal(size=(*shape, 3))
    return vectors / _lengths(vectors)


def boost(momenta: Floats, frame: Floats) -> Floats:
    """Take momenta (..., legs, 4) out of the rest frame of the four-vectors `frame` (..., 4)."""
    velocity = (frame / np.sqrt(dot(frame, frame))[..., None])[..., None, :]
    gamma, spatial = velocity[..., :1], velocity[..., 1:]
    along = np.sum(spatial * momenta[..., 1:], axis=-1, keepdims=True)
    return massless(momenta[..., 1:] + spatial * (momenta[..., :1] + along / (gamma + 1)))


def flat_decay(generator: np.random.Generator, total: Floats, partons: int) -> Floats:
    """Split each of the four-momenta `total` (n, 4) uniformly in phase space, by RAMBO."""
    count = len(total)
    energies = generator.gamma(2.0, size=(count, partons, 1))
    momenta = massless(energies * directions(generator, count, partons))
    drawn = momenta.sum(axis=1)
    at_rest = boost(momenta, drawn * [1, -1, -1, -1])
    return boost(at_rest * np.sqrt(dot(total, total) / dot(drawn, drawn))[:, None, None], total)


def flat_points(
    generator: np.random.Generator, count: int, incoming: int, outgoing: int | None = None
) -> Floats:
    """Return collisions (count, legs, 4) in their rest frame, at 1 to 6 GeV."""
    total = generator.uniform(1.0, 6.0, (count, 1)) * np.array([1.0, 0, 0, 0])
    sides = incoming, outgoing or incoming
    return np.concatenate([flat_decay(generator, total, n) for n in sides], axis=1)
