"""Turn a particle list into initial states: masses and subdivision."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._files.particles import read_with_warnings
from .._geometries import geometry_of
from .._quarkamp import BY_PDG, Species, massless
from .selection import count_codes, select

#: Gives a list's events and warnings. They are not changed, so it may keep them.
Reader = Callable[[Path], tuple[list[Event], list[str]]]


@dataclass(frozen=True)
class Source:
    #: Only partons that are transported, on the massless shell.
    events: list[Event]
    #: Test partons made from each listed one.
    copies: int
    #: Tells whether a resumed job still has the same input.
    digest: str
    warnings: list[str]

    def counts(self) -> dict[Species, int]:
        """Return the test partons of each species, in all events together."""
        return {BY_PDG[code]: n * self.copies for code, n in count_codes(self.events).items()}


def load_source(config: Config, read: Reader = read_with_warnings) -> Source:
    path = config.initial.path
    if not path:
        raise InputError('initial.distribution is "file", so set initial.path to a particle list.')
    events, misgivings = read(Path(path))
    events, left_out = select(config.initial, events)
    warnings = [*misgivings, *left_out]

    listed_energy = sum(event.momenta[:, 0].sum() for event in events)
    events = [replace(event, momenta=massless(event.momenta[:, 1:])) for event in events]
    kept_energy = sum(event.momenta[:, 0].sum() for event in events)
    if abs(listed_energy - kept_energy) > 0.01 * kept_energy:
        warnings.append(
            f"Setting E = |p| changes the file's energy from {listed_energy:.4g} to "
            f"{kept_energy:.4g} GeV. This affects the results. Check the file's columns, or give "
            "lighter partons."
        )
    if len(events) > config.run.runs:
        warnings.append(
            f"The file has {len(events)} events, and each run uses one. This affects the results: "
            f"set run.runs = {len(events)} to use them all."
        )
    geometry = geometry_of(config)
    warnings += geometry.list_warnings(events)
    births = map(geometry.formation_times, events)
    late = sum(int((times > config.run.end).sum()) for times in births)
    if late:
        warnings.append(
            f"{late / sum(map(len, events)):.1%} of the partons form after run.end = "
            f"{config.run.end:g} fm/c. This affects the results: they never collide, but count in "
            "the whole system's momenta. Raise run.end to follow them."
        )
    own, wanted = events[0].subdivision, config.numerics.subdivision
    copies = max(1, round(wanted / own))
    if copies * own != wanted:
        warnings.append(
            f"The file is already subdivided {own} times, so the subdivision is {copies * own}, "
            f"not {wanted}. This affects only the noise and the numbers of test collisions. Set "
            f"numerics.subdivision to a multiple of {own}."
        )
    digest = hashlib.sha256(str(own).encode())
    for event in events:
        for array in (event.positions, event.momenta, event.pdg):
            digest.update(array.tobytes())
    return Source(events, copies, digest.hexdigest(), warnings)
