"""Divide the partons into regions, each with one screening mass and one occupation number."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._geometries.base import Layout
from .._initial.composition import is_active
from .._loops.kd_tree import KdTree
from .._loops.medium import Medium, ScreeningSum
from .._loops.occupation import Occupation
from .._loops.partons import Partons
from .._planning.plan import STATE_VOLUME, Plan
from .._planning.resolution import Scales
from .._quarkamp import SPECIES, Floats, Species
from .._team import Team
from .radial_bins import measure_extents, measure_radial_bins

#: A leaf of smooth matter is halved above a number of physical partons, so that subdivision does
#: not move it, but not below this many test partons, so that noise in m_D does not bias the rates.
LEAST_REGION = 1000
#: In units of the mean energy. A momentum that was rounded to nearly zero must not screen a region.
_SOFTEST = 0.01
_SAMPLE = LEAST_REGION // 2
#: The products of a splitting stay together until they scatter. About this many others at a
#: parton's place do not make matter uneven.
#: A list's leaves may shrink further, and would follow such clumps without end, so it allows more.
_SIBLINGS, _LISTED_SIBLINGS = 3, 30
#: Of a grid's leaves, in typical distances between test partons.
_LEAST_EDGE = 0.1
#: The shower of one test parton can get a leaf to itself. In its own tiny volume it would be dense,
#: split faster, and grow denser without end. So a leaf with fewer partons than the first number has
#: at least the volume that the second number of them typically fills.
_SMALL_LEAF, _ROOM_OF_SHOWER = 200, 30


@dataclass(frozen=True)
class Regions:
    medium: Medium
    #: The volume in fm^3 that each region's partons fill, and m_D in GeV of those that have some.
    volumes: Floats
    masses: Floats
    scales: Scales
    #: The low corner and the edges of a box around all partons.
    corner: Floats
    size: Floats
    #: The length in fm of one unit of the third coordinate.
    stretch: float = 1.0
    #: For matter of which nothing is known.
    tree: KdTree | None = None
    #: In fm^3, by leaf.
    least_volumes: Floats | float = 0.0


def _median(values: Floats, counts: Floats) -> float:
    order = np.argsort(values)
    running = counts[order].cumsum()
    return float(values[order[np.searchsorted(running, running[-1] / 2)]])


def _uniform(plan: Plan, partons: Partons, team: Team, screened: bool, stretch: float) -> Regions:
    size = np.array(plan.geometry.periods)
    volumes, total = np.array([size.prod() * stretch]), 0.0
    if screened:
        phase = ScreeningSum(partons)
        team.run(phase)
        total = phase.total()
    masses = plan.screening_masses(total / (plan.subdivision * volumes))
    scales = Scales(math.inf, partons.formed / volumes[0], partons.formed)
    return Regions(Medium(masses), volumes, masses, scales, np.zeros(3), size, stretch)


def _radial(plan: Plan, partons: Partons, team: Team, screened: bool) -> Regions:
    extents = measure_extents(partons, team)
    _, spreads, low, high = np.transpose(extents)
    # That of an even box with this spread.
    volume = math.prod(math.sqrt(12) * extent.spread for extent in extents)
    scales = Scales(min(spreads.tolist()), partons.formed / volume, partons.formed)
    if not (screened or plan.pauli or plan.thermal):
        masses = plan.screening_masses(np.zeros(1))
        return Regions(Medium(masses), np.array([volume]), masses, scales, low, high - low)
    bins = measure_radial_bins(plan, partons, extents, team)
    masses = plan.screening_masses(bins.totals / (plan.subdivision * bins.volumes))
    medium = Medium(masses, bins=bins.fine, region_of_bin=bins.regions)
    return Regions(medium, bins.volumes, masses[bins.totals > 0], scales, low, high - low)


def _clumps(plan: Plan) -> dict[str, Any]:
    """Return what the tree must know of partons that lie at one point."""
    siblings = _SIBLINGS if plan.geometry.takes_grids else _LISTED_SIBLINGS
    clumps: dict[str, Any] = {"siblings": siblings if plan.config.physics.collinear else 0}
    if plan.geometry.takes_grids:
        per_area = plan.subdivision * plan.density * plan.times[0]
        clumps |= {"listed": False, "least_edge": _LEAST_EDGE / math.sqrt(per_area)}
    return clumps


def _room_of_showers(plan: Plan, counts: Floats, volumes: Floats) -> Floats:
    """Return the least volume of each leaf."""
    if not plan.config.physics.collinear:
        return np.zeros(len(counts))
    room = _ROOM_OF_SHOWER / _median(counts / volumes, counts)
    return np.where(counts < _SMALL_LEAF, room, 0)


def _leaves(plan: Plan, partons: Partons, team: Team, stretch: float) -> Regions:
    largest = max(round(plan.region_partons * plan.subdivision), LEAST_REGION)
    tree = KdTree(
        partons,
        largest,
        team.run,
        stretch,
        _SOFTEST * plan.mean_energy,
        **_clumps(plan),
    )
    nodes = tree.leaves()
    counts = nodes["end"] - nodes["start"]
    filled = nodes["volume"] * stretch
    least = _room_of_showers(plan, counts, filled)
    volumes = np.maximum(filled, least)
    screening = nodes["screening"] * (filled / volumes)
    masses = plan.screening_masses(screening / (plan.subdivision * stretch))
    thickness = _median((nodes["spans"] * [1, 1, stretch]).min(axis=1), counts) / math.sqrt(12)
    density = min(_median(counts / volumes, counts), plan.greatest_density * plan.subdivision)
    scales = Scales(thickness, density, partons.formed)
    medium, whole = Medium(masses, densities=counts / volumes, tree=tree), tree.array[0]
    corner, size = whole["low"], whole["edges"]
    return Regions(medium, volumes, masses[counts > 0], scales, corner, size, stretch, tree, least)


def find_regions(
    plan: Plan, partons: Partons, team: Team, time: float, *, screened: bool = True
) -> Regions:
    """Some partons must have formed. Without `screened`, the masses are not needed."""
    stretch = plan.geometry.stretch(time)
    if plan.geometry.layout is Layout.TREE:
        return _leaves(plan, partons, team, stretch)
    screened = screened and plan.config.physics.screening_mass == "dynamic"
    if plan.uniform:
        return _uniform(plan, partons, team, screened, stretch)
    return _radial(plan, partons, team, screened)


def _sharing_tables(plan: Plan, species: Iterable[Species]) -> list[list[int]]:
    """Splitting makes all flavours alike. If the start does too, they share a less noisy f."""
    counted = list(species)
    alike = [each for each in counted if each.fermion]
    symmetric = (
        len({(plan.share(each), is_active(each, plan.config.physics)) for each in alike}) == 1
    )
    if (
        not (plan.config.physics.collinear and symmetric)
        or plan.config.initial.distribution == "file"
    ):
        return [[SPECIES.index(each)] for each in counted]
    groups = [alike, *([each] for each in counted if each not in alike)]
    return [[SPECIES.index(each) for each in group] for group in groups]


def measure_occupation(
    plan: Plan, partons: Partons, regions: Regions, team: Team, species: Iterable[Species]
) -> Occupation:
    """Find each region's frame and T*, and f of these species. Quantum statistics need all."""
    in_tree = plan.geometry.layout is Layout.TREE
    occupation = Occupation(
        partons,
        regions.medium,
        plan.subdivision * regions.volumes / STATE_VOLUME,
        _sharing_tables(plan, species),
        quantum=plan.quantum,
        copies=copies_together(plan, partons),
        softest=_SOFTEST * plan.mean_energy if in_tree else 0,
    )
    team.run(occupation)
    return occupation


def copies_together(plan: Plan, partons: Partons) -> float:
    """Estimate how many test partons of a region have one momentum, as a list's copies do."""
    if plan.config.initial.distribution != "file":
        return 1.0
    # The partons of a leaf lie together, so the middle of the array is a fair sample.
    middle = partons.formed // 2
    sample = partons.array["p"][max(middle - _SAMPLE, 0) : min(middle + _SAMPLE, partons.formed), 1]
    counts = np.unique(sample, return_counts=True)[1]
    return float(counts @ counts / counts.sum())
