"""Divide the partons into regions, each with one screening mass and one occupation number."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._loops.medium import Medium, Profile
from .._loops.occupation import Occupation
from .._loops.partons import Partons
from .._quarkamp import BY_NAME, Floats
from .plan import STATE_VOLUME, Plan
from .resolution import Extent
from .team import Team

#: A region has at least this many physical partons, so that subdivision does not move it,
#: and at least this many test partons, so that noise in m_D does not bias the rates.
_PHYSICAL_PARTONS = 20
_TEST_PARTONS = 500
_MOST_REGIONS = 128
_SLABS_PER_RING = 3.5
_Z_BINS, _R2_BINS = 64, 24
_LEAST_SIZE = 0.1  # fm
#: The width of a momentum shell for Pauli blocking, in units of the mean energy.
_SHELL_WIDTH = 1 / 16

_ONE_RING: dict[str, float] = {
    "axis_x": 0,
    "axis_y": 0,
    "first_z": 0,
    "z_scale": 0,
    "r2_scale": 0,
    "z_bins": 1,
    "r2_bins": 1,
}


@dataclass(frozen=True)
class Regions:
    medium: Medium
    volumes: Floats  # fm^3
    masses: Floats  # GeV


def uniform_medium(mass: float) -> Medium:
    return Medium(_ONE_RING, np.zeros(1, np.intc), np.array([mass]))


def _equal_shares(counts: Floats, shares: int) -> NDArray[np.intp]:
    """Number the bins along the last axis so that each number gets about the same count."""
    running = counts.cumsum(axis=-1)
    position = (running - counts / 2) / np.maximum(running[..., -1:], 1)
    return np.minimum((shares * position).astype(np.intp), shares - 1)


def _open_regions(plan: Plan, sums: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Cut slabs along z, and each into rings. Return the map, the sums of colour/E, the volumes."""
    total = sums[..., 0].sum()
    wanted = min(total / max(_PHYSICAL_PARTONS * plan.subdivision, _TEST_PARTONS), _MOST_REGIONS)
    rings = max(1, round(math.sqrt(wanted / _SLABS_PER_RING)))
    slabs = max(1, int(wanted / rings))
    slab = _equal_shares(sums[..., 0].sum(axis=1), slabs)
    by_slab = np.zeros((slabs, _R2_BINS))
    np.add.at(by_slab, slab, sums[..., 0])
    region = (rings * slab[:, None] + _equal_shares(by_slab, rings)[slab]).ravel()
    count, inverse_energy, *moments = (
        np.bincount(region, column, slabs * rings) for column in sums.reshape(-1, 6).T
    )
    z, z2, r2, r4 = np.array(moments) / np.maximum(count, 1)
    # A uniform ring is sqrt(12) standard deviations wide, in z and in r^2.
    length = np.sqrt(np.maximum(12 * (z2 - z * z), (_LEAST_SIZE / slabs) ** 2))
    area = math.pi * np.sqrt(np.maximum(12 * (r4 - r2 * r2), _LEAST_SIZE**4))
    return region, inverse_energy.astype(float), length * area


def find_regions(plan: Plan, partons: Partons, extent: Extent, team: Team) -> Regions:
    rings = _ONE_RING
    if not plan.box_length:
        radius = np.maximum(extent.high - extent.centre, extent.centre - extent.low)[:2].max()
        rings = {
            "axis_x": extent.centre[0],
            "axis_y": extent.centre[1],
            "first_z": extent.low[2],
            "z_scale": _Z_BINS / (extent.high[2] - extent.low[2]),
            "r2_scale": _R2_BINS / radius**2,
            "z_bins": _Z_BINS,
            "r2_bins": _R2_BINS,
        }
    profile = Profile(partons, rings)
    team.run(profile)
    sums = profile.sums()
    if plan.box_length:
        region = np.zeros(1, np.intp)
        inverse_energy, volumes = sums[0, :, 1], np.array([plan.box_length**3])
    else:
        region, inverse_energy, volumes = _open_regions(plan, sums)
    masses = plan.screening_masses(inverse_energy / (plan.subdivision * volumes))
    medium = Medium(rings, region.astype(np.intc), masses)
    return Regions(medium, volumes, masses[inverse_energy > 0])


def measure_occupation(plan: Plan, partons: Partons, regions: Regions, team: Team) -> Occupation:
    # Every fermion species has as many states as the u quark.
    states = BY_NAME["u"].states * plan.subdivision * regions.volumes / STATE_VOLUME
    width = _SHELL_WIDTH * plan.mean_energy
    occupation = Occupation(partons, regions.medium, states, width)
    team.run(occupation)
    return occupation
