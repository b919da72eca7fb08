"""Draw the partons of built-in matter."""

import math
from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._loops.partons import empty_partons
from .._quarkamp import SPECIES, Floats, Species, massless
from .._team import Team
from .distributions import Distribution

_CHUNK = 16384


def drawn_partons(
    counts: Mapping[Species, int],
    distributions: Mapping[Species, Distribution],
    draw_positions: Callable[[np.random.Generator, int], Floats],
    seed: np.random.SeedSequence,
    team: Team,
) -> NDArray[Any]:
    ends = np.cumsum(list(counts.values()))
    places = np.array([SPECIES.index(species) for species in counts])
    partons = empty_partons(ends[-1])
    seeds = seed.spawn(math.ceil(len(partons) / _CHUNK))

    # Neighbouring species with one distribution are drawn together.
    spans: list[tuple[Distribution, int, int]] = []
    for distribution, sharing in groupby(counts, distributions.__getitem__):
        start = spans[-1][2] if spans else 0
        spans.append((distribution, start, start + sum(counts[species] for species in sharing)))

    def fill(number: int) -> None:
        first = number * _CHUNK
        chunk = partons[first : first + _CHUNK]
        generator = np.random.Generator(np.random.SFC64(seeds[number]))
        chunk["species"] = places[np.searchsorted(ends, first + np.arange(len(chunk)), "right")]
        for distribution, start, end in spans:
            if len(part := chunk[max(start - first, 0) : max(end - first, 0)]):
                part["p"] = massless(distribution.draw(generator, len(part)))
        chunk["x"] = draw_positions(generator, len(chunk))

    team.each(fill, len(seeds))
    return partons
