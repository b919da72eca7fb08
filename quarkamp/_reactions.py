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
#: A quark's pole 1 / y is drawn from this share of a gluon's peak, and from a constant.
_QUARK_PEAK = 0.15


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
def screened_envelope(process: Process) -> tuple[float, float, float]:
    """Return the shares of `pair_shape` for isotropic screening. They are no strict bound.

    Near either pole |M|^2 is a / y^2 + b / y, with y = |t| / s or |u| / s. A gluon's exchange gives
    a, and a quark's b. What is left where all is screened away gives the constant.
    """
    y = np.array([1e-5, 2e-5, 1 - 1e-5, 1 - 2e-5, 0.5])
    turned = np.stack([2 * np.sqrt(y * (1 - y)), 0 * y, 1 - 2 * y], axis=-1)
    along = np.broadcast_to([0.0, 0.0, 1.0], turned.shape)
    points = massless(np.stack([along, -along, turned, -turned], axis=1))
    bare, screened = (
        squared_amplitude(
            process.name, points, alpha_s=1 / (4 * math.pi), screening_mass=mass, regulators="amy"
        )
        for mass in (0, 1e6)
    )
    (of_gluon, of_quark) = np.linalg.solve(y[:2, None] ** [-2, -1], bare[:4].reshape(2, 2).T)
    of_quark = np.where(of_gluon > 1e-3, 0, np.maximum(of_quark, 0))
    forward, backward = np.maximum(of_gluon, 0) + _QUARK_PEAK * of_quark
    return forward, backward, screened.max() + of_quark.sum()


@cache
def sampled(process: Process, regulators: str = "debye") -> Sampled:
    """Both sides must be in `sampling_order`. Those of PROCESSES can be sampled together."""
    queue = PROCESSES.index(process) if process in PROCESSES else 0
    if process.order == "2to2" and regulators == "amy":
        return Sampled(process, queue, pair=screened_envelope(process), screened=True)
    if process.order == "2to2":
        return Sampled(process, queue, pair=pair_bound(process, regulators == "thermal"))
    if process.incoming == process.outgoing and GLUON not in process.legs:
        return Sampled(process, queue)
    others = [process.incoming[:n] + process.incoming[n + 1 :] for n in range(3)]
    offsets = [GLUON_OFFSET * (GLUON in pair) for pair in others]
    return Sampled(process, queue, channels=channels(process), offsets=offsets)
