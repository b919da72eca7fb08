"""The partons with which a run starts."""

import math
from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.event import Event, Stage
from .._loops.partons import LABELS, empty_partons
from .._quarkamp import SPECIES, Floats, Species, massless
from .distributions import Distribution
from .team import Team

_CHUNK = 16384
_CODES = np.array([species.pdg for species in SPECIES], np.int64)


def species_places(pdg: NDArray[np.integer]) -> NDArray[np.intp]:
    """Turn the PDG codes of transported partons into places in SPECIES."""
    order = np.argsort(_CODES)
    return order[np.searchsorted(_CODES, pdg, sorter=order)]


def pdg_codes(partons: NDArray[Any]) -> NDArray[np.int64]:
    return _CODES[partons["species"]]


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


def copy_labels(event: Event) -> NDArray[np.uint16]:
    """Return a label for each listed parton, so that its copies do not collide with each other.

    An export has copies already. Those that have not scattered still share their p_x and p_y.
    """
    originals = np.arange(len(event))
    if event._stage is Stage.EXPORTED:
        transverse = event.momenta[:, 1] + 1j * event.momenta[:, 2]
        originals = np.unique(transverse, return_inverse=True)[1]
    return (1 + originals % LABELS).astype(np.uint16)
