"""Turn a particle list into initial states: species, masses and subdivision."""

import hashlib
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._files.event import SPECIES, Event
from .._files.particles import read_particles
from .._quarkamp import massless

#: The bounds on |p| in GeV, and on times and coordinates in fm, within which the sums are safe.
_MOMENTUM_RANGE = (1e-12, 1e6)
_FARTHEST = 1e12


@dataclass(frozen=True)
class Source:
    #: Only quarks that are transported, on the massless shell.
    events: list[Event]
    #: Test quarks made from each listed one.
    copies: int
    #: Tells whether a resumed job still has the same input.
    digest: str
    warnings: list[str]


def _other_species(config: Config, events: list[Event]) -> list[str]:
    path = config.initial.path
    counts: Counter[int] = Counter()
    for event in events:
        counts.update(event.pdg.tolist())
    others = [(code, count) for code, count in counts.most_common() if code not in SPECIES]
    listing = ", ".join(f"{count} of PDG code {code}" for code, count in others[:12])
    if others[12:]:
        listing += f", and {sum(n for _, n in others[12:])} of {len(others) - 12} other codes"
    if len(others) == len(counts):
        raise InputError(
            f"{path} holds no quarks that can be transported, but {listing or 'nothing'}. "
            "Give a list of u, d or s quarks (PDG codes 2, 1 and 3)."
        )
    if others and not config.initial.drop_other_species:
        raise InputError(
            f"{path} holds species that are not transported: {listing}. Set "
            "initial.drop_other_species = true to run its u, d and s quarks alone."
        )
    dropped = (
        f"Dropped from the file: {listing}. This affects the results, since those particles "
        "neither scatter nor screen. Remove them from the file to silence this."
    )
    return [dropped] if others else []


def _partons_of(event: Event, place: str) -> Event:
    kept = np.isin(event.pdg, list(SPECIES))
    if not kept.any():
        raise InputError(f"{place} has no u, d or s quark. Remove that event.")
    with np.errstate(over="ignore"):
        size = np.linalg.norm(event.momenta[:, 1:], axis=1)
    usable = (size >= _MOMENTUM_RANGE[0]) & (size <= _MOMENTUM_RANGE[1])
    usable &= np.abs(event.positions).max(axis=1) <= _FARTHEST
    if (kept & ~usable).any():
        raise InputError(
            f"{place}, particle {(kept & ~usable).argmax() + 1}: a massless quark needs |p| from "
            f"{_MOMENTUM_RANGE[0]:g} to {_MOMENTUM_RANGE[1]:g} GeV, and a time and place within "
            f"{_FARTHEST:g} fm. Remove it, or correct the units."
        )
    return replace(
        event, positions=event.positions[kept], momenta=event.momenta[kept], pdg=event.pdg[kept]
    )


def load_source(config: Config) -> Source:
    path = config.initial.path
    if not path:
        raise InputError('initial.distribution is "file", so set initial.path to a particle list.')
    listed = read_particles(path)
    warnings = _other_species(config, listed)
    events = [_partons_of(event, f"{path}, event {n}") for n, event in enumerate(listed, start=1)]

    listed_energy = sum(event.momenta[:, 0].sum() for event in events)
    events = [replace(event, momenta=massless(event.momenta[:, 1:])) for event in events]
    kept_energy = sum(event.momenta[:, 0].sum() for event in events)
    if abs(listed_energy - kept_energy) > 0.01 * kept_energy:
        warnings.append(
            f"Setting E = |p| changes the file's energy from {listed_energy:.4g} to "
            f"{kept_energy:.4g} GeV. This affects the results. Check the file's columns, or give "
            "lighter quarks."
        )
    if len(events) > config.run.runs:
        warnings.append(
            f"The file has {len(events)} events, and each run uses one. This affects the results: "
            f"set run.runs = {len(events)} to use them all."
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
