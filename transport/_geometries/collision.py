"""A listed heavy-ion event, open in x, y and eta."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._config.schema import UNBOUNDED, Config
from .._errors import InputError
from .._files.event import Event, Stage
from .._loops.partons import Partons, empty_partons
from .._loops.streaming import Streaming
from .._quarkamp import Floats
from .._team import Team
from .base import Centre, Start, typical_extent
from .labels import copy_labels, species_places
from .proper_time import ProperTime, boosted
from .shape import Shape, shape_of

#: A parton along the beam and on the light cone would never join. These floors let it.
_LEAST_ANGLE, _LEAST_TAU = 1e-6, 1e-9
#: Rounding explains |z| - t up to this many fm, plus this share of |z|.
_ROUNDING = 0.02
_MOST_OUTSIDE = 0.01
_LEAST_SMEARING = 0.1  # fm
_SMALL_EVENT = 500  # partons, or ten regions


def formation(event: Event) -> tuple[Floats, Floats]:
    """Return each parton's tau and eta. Where t <= |z|, they are t / cosh y and y."""
    t, z, momenta = event.positions[:, 0], event.positions[:, 3], event.momenta
    across = np.maximum(np.hypot(momenta[:, 1], momenta[:, 2]), _LEAST_ANGLE * momenta[:, 0])
    eta = np.arcsinh(momenta[:, 3] / across)
    tau, inside = t / np.cosh(eta), t > np.abs(z)
    plus, minus = (t + z)[inside], (t - z)[inside]
    tau[inside], eta[inside] = np.sqrt(plus * minus), np.log(plus / minus) / 2
    return np.maximum(tau, _LEAST_TAU), eta


class Collision(ProperTime):
    collide_in_cell_frame = True
    measures_volume = True
    has_stress_tensor = True
    # The copies of a parton gather at one eta, and would feed on each other.
    copies_stay_apart = True
    gluons_leave_at_once = True
    # An event is lumpy in x and y on the scale of its smearing, which a leaf cannot see.
    cell_partons = 5.0
    radiating_cell_partons = 10.0
    transverse_refinement = 2.2

    @property
    def centre(self) -> Centre:
        half_length, radius = self.config.observables.central_eta, self.config.system.radius
        label, keys = f"|η| < {half_length:g}", "observables.central_eta"
        if radius == UNBOUNDED:
            return Centre(label, keys, half_length=half_length)
        label, keys = f"{label}, r < {radius:g} fm", f"{keys} or system.radius"
        return Centre(label, keys, half_length=half_length, radius=radius)

    def volumes(self, times: Floats) -> Floats:
        """For stored runs that did not measure theirs. The whole system has none."""
        centre = self.centre
        central = math.pi * self.config.system.radius**2 * 2 * centre.half_length * times
        return np.column_stack([np.full(len(times), np.nan), central])

    def list_volume(self, event: Event, time: float) -> float:
        tau, eta = formation(event)
        smeared = math.sqrt(12) * np.maximum(self._smearing(event), _LEAST_SMEARING)
        x, y, along = np.hypot(
            typical_extent(np.column_stack([event.positions[:, 1:3], eta])), smeared
        )
        formed = float(np.median(tau))
        flight = max(time - formed, 0)
        return float((x + 2 * flight) * (y + 2 * flight) * along * max(time, formed))

    def region_partons(self, in_all: float) -> float:
        """The copies of a parton are spread wide, and would screen each other in a smaller one."""
        return 50

    def is_small(self, in_all: float) -> bool:
        return in_all < _SMALL_EVENT

    def check(self) -> None:
        super().check()
        if self.config.initial.distribution != "file":
            raise InputError(
                f'{self.chosen} follows a particle list. Set initial.distribution = "file" and '
                'initial.path, or use "bjorken" for built-in matter.'
            )

    def kept_on_resuming(self, stored: Config) -> dict[str, Any]:
        """Release 0.2 gave a collision the cylinder's radius."""
        own, old = self.config.system, stored.system
        if "radius" in own.model_fields_set or old.geometry != own.geometry:
            return {}
        return {} if old.radius == own.radius else {"system.radius": old.radius}

    def formation_times(self, event: Event) -> Floats:
        return formation(event)[0]

    def shape(self, event: Event) -> Shape:
        central = np.abs(formation(event)[1]) < self.centre.half_length
        _, x, y, _ = event.positions[central].T
        return shape_of(x, y, np.hypot(event.momenta[central, 1], event.momenta[central, 2]))

    def _smearing(self, event: Event) -> tuple[float, float, float]:
        """An export was smeared when its own run began."""
        if event._stage is Stage.EXPORTED:
            return 0.0, 0.0, 0.0
        initial = self.config.initial
        return initial.smearing, initial.smearing, initial.smearing_eta

    def mean_energy(self, momenta: Floats) -> float:
        """In the frame of its eta a parton has about p_T over the mean sine, pi / 4."""
        local = np.hypot(momenta[:, 1], momenta[:, 2]).mean() * 4 / math.pi
        return float(local) or super().mean_energy(momenta)

    def place_list(
        self, event: Event, copies: int, seed: np.random.SeedSequence, team: Team
    ) -> Start:
        """Each copy is smeared where it forms. Those that form early fly on to run.start."""
        start = self.config.run.start
        tau, eta = formation(event)
        # A list made at one tau has it only to rounding.
        tau[np.isclose(tau, start, rtol=1e-4, atol=0)] = start
        order = np.argsort(tau, kind="stable")
        places = np.column_stack([event.positions[:, 1:3], eta])[order]
        species, labels = species_places(event.pdg)[order], copy_labels(event)[order]

        generator = np.random.Generator(np.random.SFC64(seed))
        partons = empty_partons(len(event) * copies)
        for copy in partons.reshape(len(event), copies).T:
            team.check()
            copy["x"] = places + generator.normal(0, self._smearing(event), places.shape)
            copy["p"] = boosted(event.momenta[order], -copy["x"][:, 2])
            copy["species"], copy["original"] = species, labels

        times = np.repeat(tau[order], copies)
        early = int(np.searchsorted(times, start, "right"))
        team.run(Streaming(Partons(partons, early, self.space()), start, start, times[:early]))
        return Start(partons, times[early:].copy())

    def list_warnings(self, events: Sequence[Event]) -> Iterator[str]:
        config = self.config
        t, z = np.concatenate([event.positions[:, ::3] for event in events]).T
        if (outside := np.mean(abs(z) - t > _ROUNDING * (1 + abs(z)))) > _MOST_OUTSIDE:
            yield (
                f"{outside:.0%} of the partons lie outside the light cone of t = z = 0 by more "
                "than rounding. This affects the results: they start at eta = y instead. Shift the "
                'list so that the nuclei meet there, or use the "cylinder" geometry.'
            )
        fresh = any(event._stage is not Stage.EXPORTED for event in events)
        in_threes = config.physics.three_body or config.numerics.subdivision != 1
        if fresh and in_threes and config.initial.smearing < _LEAST_SMEARING:
            yield (
                f"With initial.smearing = {config.initial.smearing:g}, partons that are born at "
                "one point stay together. This affects the results, which then depend on the "
                "cells. Raise it, or run at numerics.subdivision = 1 without three-body collisions."
            )
