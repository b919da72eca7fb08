"""The built-in initial distributions, and the partons with which a run starts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._config.schema import Config
from .._files.event import Event, Stage
from .._loops.partons import LABELS, empty_partons
from .._quarkamp import SPECIES, Floats, Species, directions, massless
from .team import Team

_CHUNK = 16384
_CODES = np.array([species.pdg for species in SPECIES], np.int64)


def _hijing(generator: np.random.Generator, count: int, _temperature: float) -> Floats:
    """Eq. (5): exp(-p_T / 0.9 - p_z^2 / 8) / (p_T + 0.3), within a rapidity of 5."""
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


def _thermal(generator: np.random.Generator, count: int, temperature: float) -> Floats:
    return generator.gamma(3, temperature, (count, 1)) * directions(generator, count)


def _bkw(generator: np.random.Generator, count: int, temperature: float) -> Floats:
    return generator.gamma(4, 0.75 * temperature, (count, 1)) * directions(generator, count)


@dataclass(frozen=True)
class Distribution:
    draw: Callable[[np.random.Generator, int, float], Floats]
    #: From the temperature: the mean energy in GeV, and the peak of the density in GeV^-3.
    mean_energy: Callable[[float], float]
    peak: Callable[[float], float]


DISTRIBUTIONS = {
    # The peak is 1/0.3 over the integral of Eq. (5)'s shape, 17.4 GeV^2.
    "hijing": Distribution(_hijing, lambda _: 2.183, lambda _: 1 / 0.3 / 17.4),
    "thermal": Distribution(_thermal, lambda t: 3 * t, lambda t: 1 / (8 * math.pi * t**3)),
    "bkw": Distribution(
        _bkw, lambda t: 3 * t, lambda t: 1 / (24 * math.pi * math.e * (0.75 * t) ** 3)
    ),
}


def species_places(pdg: NDArray[np.integer]) -> NDArray[np.intp]:
    """Turn the PDG codes of transported partons into places in SPECIES."""
    order = np.argsort(_CODES)
    return order[np.searchsorted(_CODES, pdg, sorter=order)]


def pdg_codes(partons: NDArray[Any]) -> NDArray[np.int64]:
    return _CODES[partons["species"]]


def drawn_partons(
    config: Config,
    counts: Mapping[Species, int],
    draw_positions: Callable[[np.random.Generator, int], Floats],
    seed: np.random.SeedSequence,
    team: Team,
) -> NDArray[Any]:
    initial, ends = config.initial, np.cumsum(list(counts.values()))
    places = np.array([SPECIES.index(species) for species in counts])
    partons = empty_partons(ends[-1])
    seeds = seed.spawn(math.ceil(len(partons) / _CHUNK))

    def fill(number: int) -> None:
        first = number * _CHUNK
        chunk = partons[first : first + _CHUNK]
        generator = np.random.Generator(np.random.SFC64(seeds[number]))
        draw = DISTRIBUTIONS[initial.distribution].draw
        chunk["p"] = massless(draw(generator, len(chunk), initial.temperature))
        chunk["x"] = draw_positions(generator, len(chunk))
        chunk["species"] = places[np.searchsorted(ends, first + np.arange(len(chunk)), "right")]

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
