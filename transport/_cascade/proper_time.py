"""Between Cartesian particle lists and partons in proper time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._config.schema import Config
from .._files.event import Event
from .._loops.partons import empty_partons
from .._quarkamp import Floats
from .geometry import Geometry
from .initial import copy_marks, species_places

#: A parton along the beam and on the light cone would never join. These floors let it.
_LEAST_ANGLE, _LEAST_TAU = 1e-6, 1e-9
#: Rounding explains |z| - t up to this many fm, plus this share of |z|.
_ROUNDING = 0.02
_MOST_OUTSIDE = 0.01
_LEAST_SMEARING = 0.1  # fm


def boosted(momenta: Floats, rapidity: Floats) -> Floats:
    """Boost massless momenta along z. The small one of E + p_z and E - p_z is never subtracted."""
    large = momenta[:, 0] + np.abs(momenta[:, 3])
    small = (momenta[:, 1] ** 2 + momenta[:, 2] ** 2) / large
    forward = momenta[:, 3] >= 0
    plus = np.where(forward, large, small) * np.exp(rapidity)
    minus = np.where(forward, small, large) * np.exp(-rapidity)
    return np.column_stack([(plus + minus) / 2, momenta[:, 1:3], (plus - minus) / 2])


def formation(event: Event) -> tuple[Floats, Floats]:
    """Return each parton's tau and eta. Where t <= |z|, they are t / cosh y and y."""
    t, z, momenta = event.positions[:, 0], event.positions[:, 3], event.momenta
    across = np.maximum(np.hypot(momenta[:, 1], momenta[:, 2]), _LEAST_ANGLE * momenta[:, 0])
    eta = np.arcsinh(momenta[:, 3] / across)
    tau, inside = t / np.cosh(eta), t > np.abs(z)
    plus, minus = (t + z)[inside], (t - z)[inside]
    tau[inside], eta[inside] = np.sqrt(plus * minus), np.log(plus / minus) / 2
    return np.maximum(tau, _LEAST_TAU), eta


def collision_partons(
    event: Event, copies: int, config: Config, seed: np.random.SeedSequence
) -> tuple[NDArray[Any], Floats]:
    """Return the test partons where they form, smeared and in order of tau, and those times."""
    tau, eta = formation(event)
    # A list made at one tau has it only to rounding.
    tau[np.isclose(tau, config.run.start, rtol=1e-4, atol=0)] = config.run.start
    order = np.argsort(tau, kind="stable")
    places = np.column_stack([event.positions[:, 1:3], eta])[order]
    widths = config.initial.smearing, config.initial.smearing, config.initial.smearing_eta
    generator = np.random.Generator(np.random.SFC64(seed))
    partons = empty_partons(len(event) * copies)
    for copy in partons.reshape(len(event), copies).T:
        copy["x"] = places + generator.normal(0, widths, places.shape)
        copy["p"] = boosted(event.momenta[order], -copy["x"][:, 2])
        copy["species"], copy["mark"] = species_places(event.pdg)[order], copy_marks(len(event))
    return partons, np.repeat(tau[order], copies)


def cartesian(geometry: Geometry, partons: NDArray[Any], tau: Floats) -> tuple[Floats, Floats]:
    """Return the positions and the momenta in the laboratory. A box is centred on eta = 0."""
    eta = (partons["x"][:, 2] - geometry.box_length / 2) / geometry.eta_unit
    positions = np.column_stack([tau * np.cosh(eta), partons["x"][:, :2], tau * np.sinh(eta)])
    return positions, boosted(partons["p"], eta)


def _looks_like_a_collision(event: Event) -> bool:
    """Its partons form at different times, near z / t = p_z / E."""
    t, z = event.positions[:, 0], event.positions[:, 3]
    early, late = np.percentile(t, [10, 90])
    if len(event) < 20 or not 0 < 1.2 * early < late:
        return False
    speed = event.momenta[:, 3] / event.momenta[:, 0]
    mismatch = np.median(np.abs(z / np.maximum(t, early) - speed))
    return bool(mismatch < 0.6 * np.median(np.abs(speed)))


def geometry_warnings(config: Config, events: Sequence[Event]) -> Iterator[str]:
    if config.system.geometry == "cylinder" and _looks_like_a_collision(max(events, key=len)):
        yield (
            "The list looks like a heavy-ion collision, which steps in t and cells in z do not "
            "resolve. This affects the results: they are not converged. Set system.geometry = "
            '"collision".'
        )
    if config.system.geometry != "collision":
        return
    t, z = np.concatenate([event.positions[:, ::3] for event in events]).T
    if (outside := np.mean(abs(z) - t > _ROUNDING * (1 + abs(z)))) > _MOST_OUTSIDE:
        yield (
            f"{outside:.0%} of the partons lie outside the light cone of t = z = 0 by more than "
            "rounding. This affects the results: they start at eta = y instead. Shift the list so "
            'that the nuclei meet there, or use the "cylinder" geometry.'
        )
    if config.initial.smearing < _LEAST_SMEARING and (
        config.physics.three_body or config.numerics.subdivision > 1
    ):
        yield (
            f"With initial.smearing = {config.initial.smearing:g}, partons that are born at one "
            "point stay together. This affects the results, which then depend on the cells. Raise "
            "it, or run at numerics.subdivision = 1 without three-body collisions."
        )
