"""Choose the particles of a list that are transported, and say what is left out."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._config.schema import Initial
from .._errors import InputError
from .._files.event import Event
from .._quarkamp import BY_PDG, HEAVY, SPECIES

#: The bounds on |p| in GeV, and on times and coordinates in fm, within which the sums are safe.
_MOMENTUM_RANGE = (1e-12, 1e6)
_FARTHEST = 1e12
_MOST_LISTED = 12


def count_codes(events: Sequence[Event]) -> Counter[int]:
    counts: Counter[int] = Counter()
    for event in events:
        counts.update(event.pdg.tolist())
    return counts


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _listing(counts: Mapping[int, int]) -> str:
    ranked = Counter(counts).most_common()
    text = ", ".join(f"{count} of PDG code {code}" for code, count in ranked[:_MOST_LISTED])
    if rest := ranked[_MOST_LISTED:]:
        text += f", and {sum(count for _, count in rest)} of {len(rest)} other codes"
    return text or "nothing"


def _is_hadron(code: int) -> bool:
    """The last quark digit of a diquark is 0. Nuclei have ten digits."""
    return abs(code) >= 10**9 or (abs(code) > 100 and abs(code) // 10 % 10 != 0)


def _wanted_codes(initial: Initial) -> list[int]:
    return [s.pdg for s in SPECIES if s.kind == "quarks" or not initial.drop_other_species]


def _other_species(initial: Initial, events: Sequence[Event]) -> Iterator[str]:
    counts, wanted = count_codes(events), _wanted_codes(initial)
    others = {code: count for code, count in counts.items() if code not in wanted}
    foreign = {code: count for code, count in others.items() if code not in BY_PDG}
    hadrons = any(map(_is_hadron, foreign))
    if len(others) == len(counts):
        lacking = "quarks" if initial.drop_other_species else "partons"
        remedy = (
            "Set initial.drop_other_species = false to run its gluons and antiquarks."
            if any(species.pdg in counts for species in SPECIES)
            else "Give a list of gluons or u, d and s quarks (PDG codes 21, ±2, ±1 and ±3)."
        )
        raise InputError(
            f"{initial.path} holds {'hadrons, and ' if hadrons else ''}no {lacking} that can be "
            f"transported: it has {_listing(others)}. {remedy}"
        )
    if others and initial.drop_other_species:
        yield (
            f"Dropped from the file: {_listing(others)}. This affects the results, since those "
            "particles neither scatter nor screen. Remove them from the file to silence this."
        )
    elif foreign:
        raise InputError(
            f"{initial.path} holds {'hadrons or other ' if hadrons else ''}species that are not "
            f"transported: {_listing(foreign)}. Remove them, or set initial.drop_other_species = "
            "true to run its u, d and s quarks alone."
        )
    elif others:
        heavy = [species.pdg for species in HEAVY]
        energy = sum(event.momenta[np.isin(event.pdg, heavy), 0].sum() for event in events)
        total = sum(event.momenta[:, 0].sum() for event in events)
        yield (
            f"Left out {_counted(sum(others.values()), 'heavy quark')}, with "
            f"{100 * energy / (total or 1):.2g}% of the energy, since the cascade is massless. "
            "This affects the results by about that share. Remove them from the file to silence "
            "this."
        )


def _moving(event: Event, wanted: Sequence[int], place: str) -> Event:
    """Return the wanted partons that have a momentum, and so a direction."""
    kept = np.isin(event.pdg, wanted) & event.momenta[:, 1:].any(axis=1)
    with np.errstate(over="ignore"):
        size = np.linalg.norm(event.momenta[:, 1:], axis=1)
    usable = (size >= _MOMENTUM_RANGE[0]) & (size <= _MOMENTUM_RANGE[1])
    usable &= np.abs(event.positions).max(axis=1) <= _FARTHEST
    if (kept & ~usable).any():
        raise InputError(
            f"{place}, particle {(kept & ~usable).argmax() + 1}: a massless parton needs |p| from "
            f"{_MOMENTUM_RANGE[0]:g} to {_MOMENTUM_RANGE[1]:g} GeV, and a time and place within "
            f"{_FARTHEST:g} fm. Remove it, or correct the units."
        )
    return replace(
        event, positions=event.positions[kept], momenta=event.momenta[kept], pdg=event.pdg[kept]
    )


def select(initial: Initial, listed: Sequence[Event]) -> tuple[list[Event], list[str]]:
    """Return the events that have partons to transport, with those alone, and the warnings."""
    warnings, wanted = list(_other_species(initial, listed)), _wanted_codes(initial)
    events = [
        _moving(event, wanted, f"{initial.path}, event {number}")
        for number, event in enumerate(listed, start=1)
    ]
    moving = sum(map(len, events))
    if not moving:
        raise InputError(
            f"every parton in {initial.path} has zero momentum. Check its columns and their digits."
        )
    if resting := sum(int(np.isin(event.pdg, wanted).sum()) for event in listed) - moving:
        warnings.append(
            f"Left out {_counted(resting, 'parton')} of {resting + moving:,} for zero momentum, "
            "which a massless parton cannot have. This affects the results by about that share. "
            "Write the file with more digits to keep them."
        )
    if empty := sum(not len(event) for event in events):
        warnings.append(
            f"Left out {_counted(empty, 'empty event')} of {len(events):,}, with no parton to "
            "transport. This affects the results: they are means over the other events. Remove "
            "the empty ones from the file to silence this."
        )
    return [event for event in events if len(event)], warnings
