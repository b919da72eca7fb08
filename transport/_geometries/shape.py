"""What tells one event from another: its label, its impact parameter and its shape."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .._quarkamp import Floats

#: The n of the eccentricities and of the flow.
HARMONICS = (2, 3)


class Shape(NamedTuple):
    """By harmonic. NaN means that there is none."""

    eccentricities: tuple[float, ...] = (math.nan,) * len(HARMONICS)
    planes: tuple[float, ...] = (math.nan,) * len(HARMONICS)


class Description(NamedTuple):
    label: int | str
    impact_parameter: float | None
    shape: Shape
    #: What else the summary says of it.
    facts: Mapping[str, float | str] = MappingProxyType({})


def shape_of(x: Floats, y: Floats, weights: Floats) -> Shape:
    """Return epsilon_n exp(i n Psi_n) = -<r^n exp(i n phi)> / <r^n>, about the centre of mass."""
    places, weights = (x + 1j * y)[weights > 0], weights[weights > 0]
    if not len(places) or (places == places[0]).all():
        return Shape()
    places -= np.average(places, weights=weights)
    moments = [-(weights @ places**n) / (weights @ np.abs(places) ** n) for n in HARMONICS]
    return Shape(
        tuple(float(abs(moment)) for moment in moments),
        tuple(float(np.angle(moment)) / n for n, moment in zip(HARMONICS, moments, strict=True)),
    )
