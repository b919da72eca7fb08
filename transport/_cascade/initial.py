"""The built-in initial distributions, and the partons with which a run starts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._config.schema import Config
from .._files.event import Event
from .._loops.blocks import Blocks
from .._loops.partons import COPY_MARKS, Partons, empty_partons
from .._quarkamp import SPECIES, Floats, Species, directions, massless
from .team import Team

_CHUNK = 16384
#: The most listed partons that share one measure of their spacing.
_NEIGHBOURHOOD = 1000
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


def _positions(config: Config, generator: np.random.Generator, count: int) -> Floats:
    system = config.system
    u = generator.random((count, 3))
    if system.geometry != "cylinder":
        return system.box_length * u
    radius, angle = system.radius * np.sqrt(u[:, 0]), 2 * math.pi * u[:, 1]
    along = system.half_length * (2 * u[:, 2] - 1)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), along])


def species_places(pdg: NDArray[np.integer]) -> NDArray[np.intp]:
    """Turn the PDG codes of transported partons into places in SPECIES."""
    order = np.argsort(_CODES)
    return order[np.searchsorted(_CODES, pdg, sorter=order)]


def pdg_codes(partons: NDArray[Any]) -> NDArray[np.int64]:
    return _CODES[partons["species"]]


def drawn_partons(
    config: Config, counts: Mapping[Species, int], seed: np.random.SeedSequence, team: Team
) -> NDArray[Any]:
    initial, ends = config.initial, np.cumsum(list(counts.values()))
    places = np.array([SPECIES.index(species) for species in counts])
    partons = empty_partons(ends[-1])
    seeds = seed.spawn(-(-len(partons) // _CHUNK))

    def fill(number: int) -> None:
        first = number * _CHUNK
        chunk = partons[first : first + _CHUNK]
        generator = np.random.Generator(np.random.SFC64(seeds[number]))
        draw = DISTRIBUTIONS[initial.distribution].draw
        chunk["p"] = massless(draw(generator, len(chunk), initial.temperature))
        chunk["x"] = _positions(config, generator, len(chunk))
        chunk["species"] = places[np.searchsorted(ends, first + np.arange(len(chunk)), "right")]

    team.each(fill, len(seeds))
    return partons


def copy_marks(count: int) -> NDArray[np.uint16]:
    """Return a mark for each listed parton, so that its copies do not collide with each other."""
    return (1 + np.arange(count) % COPY_MARKS).astype(np.uint16)


def _spacings(places: Floats, momenta: Floats, team: Team) -> Floats:
    """Return about the distance from each parton to its neighbours, along each axis."""
    partons = empty_partons(len(places))
    partons["x"], partons["p"], partons["cell"] = places, momenta, np.arange(len(places))
    blocks = Blocks(Partons(partons, len(partons)), _NEIGHBOURHOOD, team.run)
    nodes, found = blocks.blocks(), np.empty_like(places)
    counts = nodes["end"] - nodes["start"]
    each = nodes["edges"] / 3 / np.cbrt(np.maximum(counts, 1))[:, None]
    found[partons["cell"]] = np.repeat(each, counts, axis=0)
    return found


def listed_partons(
    event: Event, copies: int, start: float, seed: np.random.SeedSequence, team: Team
) -> tuple[NDArray[Any], Floats]:
    """Return a file's partons in order of formation, and the times of those later than `start`.

    All positions are traced to `start`. Copies share a momentum, and are scattered over the
    distance between neighbours so that they do not act as one lump.
    """
    order = np.argsort(event.positions[:, 0], kind="stable")
    times, places = event.positions[order, 0], event.positions[order, 1:]
    momenta = massless(event.momenta[order, 1:])
    spacing = _spacings(places, momenta, team) if copies > 1 else np.zeros_like(places)
    places = places + momenta[:, 1:] / momenta[:, :1] * (start - times)[:, None]
    partons = empty_partons(len(event) * copies)
    by_original = partons.reshape(len(event), copies)
    by_original["p"], by_original["x"] = momenta[:, None], places[:, None]
    by_original["species"] = species_places(event.pdg)[order, None]
    by_original["mark"] = copy_marks(len(event))[:, None]
    generator = np.random.Generator(np.random.SFC64(seed))
    by_original["x"][:, 1:] += generator.normal(0, spacing[:, None], (len(event), copies - 1, 3))
    return partons, np.repeat(times[times > start], copies)
