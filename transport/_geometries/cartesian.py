"""What the geometries that step in t share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.event import Event
from .._loops.kd_tree import KdTree
from .._loops.partons import Partons, empty_partons
from .._quarkamp import Floats, massless
from .._team import Team
from .base import Geometry, Start
from .labels import copy_labels, pdg_codes, species_places

#: The most listed partons that share one measure of their spacing.
_NEIGHBOURHOOD = 1000


def _spacings(places: Floats, momenta: Floats, team: Team) -> Floats:
    """Return about the distance from each parton to its neighbours, along each axis."""
    partons = empty_partons(len(places))
    partons["x"], partons["p"] = places, momenta
    tree = KdTree(Partons(partons, len(partons)), _NEIGHBOURHOOD, team.run)
    nodes = tree.leaves()
    counts = nodes["end"] - nodes["start"]
    by_leaf = nodes["edges"] / 3 / np.cbrt(np.maximum(counts, 1))[:, None]
    return by_leaf[tree.leaves_at(np.ascontiguousarray(places))]


class Cartesian(Geometry):
    """A parton that has yet to form waits where its path would be at run.start."""

    proper_time = False

    def stretch(self, time: float) -> float:
        return 1.0

    def flight_starts(self, formation_times: Floats) -> Floats:
        return np.full(len(formation_times), self.config.run.start)

    def in_laboratory(self, partons: NDArray[Any], clock: float, times: Floats) -> Event:
        positions, momenta = np.column_stack([times, partons["x"]]), partons["p"]
        late = times > clock
        flight = times[late, None] - self.config.run.start
        positions[late, 1:] += momenta[late, 1:] / momenta[late, :1] * flight
        return Event(positions, momenta, pdg_codes(partons))

    def place_list(
        self, event: Event, copies: int, seed: np.random.SeedSequence, team: Team
    ) -> Start:
        """Copies are scattered over the distance between neighbours, so as not to be one lump."""
        start, order = self.config.run.start, np.argsort(event.positions[:, 0], kind="stable")
        times, places = event.positions[order, 0], event.positions[order, 1:]
        momenta = massless(event.momenta[order, 1:])
        spacing = _spacings(places, momenta, team) if copies > 1 else np.zeros_like(places)
        places = places + momenta[:, 1:] / momenta[:, :1] * (start - times)[:, None]

        partons = empty_partons(len(event) * copies)
        by_original = partons.reshape(len(event), copies)
        by_original["p"], by_original["x"] = momenta[:, None], places[:, None]
        by_original["species"] = species_places(event.pdg)[order, None]
        by_original["original"] = copy_labels(event)[order, None]
        generator = np.random.Generator(np.random.SFC64(seed))
        shifts = generator.normal(0, spacing[:, None], (len(event), copies - 1, 3))
        by_original["x"][:, 1:] += shifts
        return Start(partons, np.repeat(times[times > start], copies))
