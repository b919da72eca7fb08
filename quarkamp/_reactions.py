"""Make a process ready for the sampler."""

import math
from functools import cache

import numpy as np

from quarkamp._amplitudes import squared_amplitude
from quarkamp._channels import channels, pair_shape
from quarkamp._kinematics import massless
from quarkamp._processes import PROCESSES, Process
from quarkamp._species import GLUON, Species
from quarkamp._trials import Sampled, envelope_mass

#: What is added to an invariant of a gluon in the envelope of three, in units of m_D^2.
GLUON_OFFSET = 1.5


def sampling_order(partons: tuple[Species, ...]) -> list[int]:
    """Return the order in which the sampler wants the partons of one side: identical ones first."""
    return sorted(range(len(partons)), key=lambda n: -partons.count(partons[n]))


@cache
def pair_bound(process: Process, thermal: bool) -> tuple[float, float, float]:
    """Scale `pair_shape` so that it lies above |M|^2, which depends on s / m_D^2 and the angle."""
    s = np.geomspace(1e-6, 1e6, 37)[:, None]
    share = np.append(0, np.geomspace(1e-7, 0.5, 40))
    share = np.append(share, 1 - share)
    turned = np.stack([2 * np.sqrt(share * (1 - share)), 0 * share, 1 - 2 * share], axis=-1)
    along = np.broadcast_to([0.0, 0.0, 1.0], turned.shape)
    directions = np.stack([along, -along, turned, -turned], axis=1)
    points = massless(np.sqrt(s)[..., None, None] / 2 * directions)
    # The envelope's own mass is 1. With four legs the temperature has no part.
    values = squared_amplitude(
        process.name,
        points,
        alpha_s=1 / (4 * math.pi),
        screening_mass=1 / envelope_mass(1, thermal),
        regulators="thermal" if thermal else "debye",
        temperature=0 if thermal else None,
    )
    forward, backward, flat = pair_shape(process)
    shape = s**2 * (forward / (s * share + 1) ** 2 + backward / (s * (1 - share) + 1) ** 2) + flat
    scale = 1.002 * float(np.max(values / shape))
    return scale * forward, scale * backward, scale * flat


@cache
def sampled(process: Process, thermal: bool = False) -> Sampled:
    """Both sides must be in `sampling_order`. Those of PROCESSES can be sampled together."""
    queue = PROCESSES.index(process) if process in PROCESSES else 0
    if process.order == "2to2":
        return Sampled(process, queue, pair=pair_bound(process, thermal))
    if process.incoming == process.outgoing and GLUON not in process.legs:
        return Sampled(process, queue)
    others = [process.incoming[:n] + process.incoming[n + 1 :] for n in range(3)]
    offsets = [GLUON_OFFSET * (GLUON in pair) for pair in others]
    return Sampled(process, queue, channels=channels(process), offsets=offsets)
