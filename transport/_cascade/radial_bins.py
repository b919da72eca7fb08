"""The built-in cylinder, which is known to be one round lump: its extent and its radial bins."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._loops.partons import Partons
from .._loops.radial_bins import Moments, Profile
from .._planning.plan import Plan
from .._quarkamp import Floats
from .._team import Team

#: A region has at least this many test partons, so that noise in m_D does not bias the rates.
LEAST_RADIAL_REGION = 500
_MOST_REGIONS = 128
_SLABS_PER_ANNULUS = 3.5
_Z_BINS, _R2_BINS = 64, 24
_LEAST_SIZE = 0.1  # fm
_LEAST_SPREAD = 0.01  # fm


class Extent(NamedTuple):
    """Where the partons are along one axis, in fm."""

    centre: float
    spread: float
    low: float
    high: float


class RadialBins(NamedTuple):
    #: What the loops know as RadialBins, and the region of each.
    fine: dict[str, float]
    regions: NDArray[np.intc]
    #: By region: the sum of colour/E, and the volume.
    totals: Floats
    volumes: Floats


def measure_extents(partons: Partons, team: Team) -> list[Extent]:
    moments, found = Moments(partons), []
    team.run(moments)
    for centre, deviation, least, greatest in map(moments.extent, range(3)):
        spread = max(deviation, _LEAST_SPREAD)
        found.append(
            Extent(centre, spread, min(least, centre - spread), max(greatest, centre + spread))
        )
    return found


def measure_radial_bins(
    plan: Plan, partons: Partons, extents: Sequence[Extent], team: Team
) -> RadialBins:
    x, y, z = extents
    radius = max(x.high - x.centre, x.centre - x.low, y.high - y.centre, y.centre - y.low)
    fine = {
        "axis_x": x.centre,
        "axis_y": y.centre,
        "first_z": z.low,
        "z_scale": _Z_BINS / (z.high - z.low),
        "r2_scale": _R2_BINS / radius**2,
        "z_bins": _Z_BINS,
        "r2_bins": _R2_BINS,
    }
    profile = Profile(partons, fine)
    team.run(profile)
    least = max(plan.region_partons * plan.subdivision, LEAST_RADIAL_REGION)
    wanted = min(partons.formed / least, _MOST_REGIONS)
    annuli = max(1, round(math.sqrt(wanted / _SLABS_PER_ANNULUS)))
    return RadialBins(
        fine, *profile.into_regions(max(1, int(wanted / annuli)), annuli, _LEAST_SIZE)
    )
