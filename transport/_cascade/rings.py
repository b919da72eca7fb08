"""The built-in cylinder, which is known to be one round lump: its extent and its rings."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._loops.partons import Partons
from .._loops.rings import Moments, Profile
from .._quarkamp import Floats
from .plan import Plan
from .team import Team

#: A region has at least this many physical partons, so that subdivision does not move it,
#: and at least this many test partons, so that noise in m_D does not bias the rates.
_PHYSICAL_PARTONS = 20
_TEST_PARTONS = 500
_MOST_REGIONS = 128
_SLABS_PER_RING = 3.5
_Z_BINS, _R2_BINS = 64, 24
_LEAST_SIZE = 0.1  # fm
_LEAST_SPREAD = 0.01  # fm


class Extent(NamedTuple):
    """Where the partons are: each field holds x, y and z in fm."""

    centre: Floats
    spread: Floats
    low: Floats
    high: Floats

    @staticmethod
    def of(partons: Partons, team: Team) -> "Extent":
        moments = Moments(partons)
        team.run(moments)
        centre, spread, least, greatest = moments.extent()
        spread = np.maximum(spread, _LEAST_SPREAD)
        return Extent(
            centre,
            spread,
            np.minimum(least, centre - spread),
            np.maximum(greatest, centre + spread),
        )

    @property
    def volume(self) -> float:
        """That of an even box with this spread."""
        return math.prod((math.sqrt(12) * self.spread).tolist())


def _equal_shares(counts: Floats, shares: int) -> NDArray[np.intp]:
    """Number the bins along the last axis so that each number gets about the same count."""
    running = counts.cumsum(axis=-1)
    position = (running - counts / 2) / np.maximum(running[..., -1:], 1)
    return np.minimum((shares * position).astype(np.intp), shares - 1)


def group_rings(plan: Plan, sums: NDArray[Any]) -> tuple[NDArray[np.intc], Floats, Floats]:
    """Cut slabs along z, and each into rings. Return the map, the sums of colour/E, the volumes."""
    counts, least = sums["count"], max(_PHYSICAL_PARTONS * plan.subdivision, _TEST_PARTONS)
    wanted = min(counts.sum() / least, _MOST_REGIONS)
    rings = max(1, round(math.sqrt(wanted / _SLABS_PER_RING)))
    slabs = max(1, int(wanted / rings))
    slab = _equal_shares(counts.sum(axis=1), slabs)
    by_slab = np.zeros((slabs, _R2_BINS))
    np.add.at(by_slab, slab, counts)
    region = (rings * slab[:, None] + _equal_shares(by_slab, rings)[slab]).ravel()

    def by_region(name: str) -> Floats:
        return np.bincount(region, sums[name].ravel(), slabs * rings).astype(float)

    count = np.maximum(by_region("count"), 1)
    z, z2, r2, r4 = (by_region(name) / count for name in ("z", "z2", "r2", "r4"))
    # A uniform ring is sqrt(12) standard deviations wide, in z and in r^2.
    length = np.sqrt(np.maximum(12 * (z2 - z * z), (_LEAST_SIZE / slabs) ** 2))
    area = math.pi * np.sqrt(np.maximum(12 * (r4 - r2 * r2), _LEAST_SIZE**4))
    return region.astype(np.intc), by_region("colour_per_energy"), length * area


def measure_rings(
    partons: Partons, extent: Extent, team: Team
) -> tuple[dict[str, float], NDArray[Any]]:
    """Return what the loops know as Rings, and the sums in each."""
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
    return rings, profile.sums()
