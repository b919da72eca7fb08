"""How the events of a particle list become a job's source."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event, Stage
from .._files.particles import read_with_warnings
from .._geometries import geometry_of
from .._geometries.base import Geometry
from .._geometries.shape import Description
from .._quarkamp import BY_PDG, massless
from .._wording import percent
from .selection import count_codes, select
from .source import Reader, Source, given_subdivision, unused_events


def _own_subdivision(path: str, events: Sequence[Event]) -> int:
    first, *others = sorted({event.subdivision for event in events})
    if others:
        raise InputError(
            f"{path} joins lists with the subdivisions {first} and "
            f"{' and '.join(map(str, others))}, and one job has one. Run each by itself, or export "
            "them from runs with the same numerics.subdivision."
        )
    return first


def _energy(events: Sequence[Event]) -> float:
    return sum(float(event.momenta[:, 0].sum()) for event in events)


def _misgivings(
    config: Config, geometry: Geometry, events: Sequence[Event], listed_energy: float
) -> Iterator[str]:
    if any(event._stage is Stage.AFTER_ZPC for event in events):
        yield (
            f"{Path(config.initial.path).name} has the layout of AMPT's zpc.dat or parton.oscar, "
            "which hold the partons after its own cascade. This affects the results: each starts "
            "at its last collision there. The initial state is "
            "ana/parton-initial-afterPropagation.dat, which AMPT writes with ioscar = 2."
        )
    if abs(listed_energy - _energy(events)) > 0.01 * _energy(events):
        yield (
            f"Setting E = |p| changes the file's energy from {listed_energy:.4g} to "
            f"{_energy(events):.4g} GeV. This affects the results. Check the file's columns, or "
            "give lighter partons."
        )
    yield from unused_events(config, len(events))
    yield from geometry.list_warnings(events)
    births = map(geometry.formation_times, events)
    if late := sum(int((times > config.run.end).sum()) for times in births):
        yield (
            f"{percent(late / sum(map(len, events)))} of the partons form after run.end = "
            f"{config.run.end:g} fm/c. This affects the results: they never collide, but count in "
            "the whole system's momenta. Raise run.end to follow them."
        )


def _digest(events: Sequence[Event]) -> str:
    digest = hashlib.sha256(str(events[0].subdivision).encode())
    for event in events:
        for array in (event.positions, event.momenta, event.pdg):
            digest.update(array.tobytes())
    return digest.hexdigest()


def load_source(config: Config, read: Reader = read_with_warnings) -> Source:
    path, geometry = config.initial.path, geometry_of(config)
    if not path:
        raise InputError('initial.distribution is "file", so set initial.path to a particle list.')
    geometry.check()
    listed, read_warnings = read(Path(path))
    kept, left_out = select(config.initial, listed)
    events = [replace(event, momenta=massless(event.momenta[:, 1:])) for event in kept]
    warnings = [*read_warnings, *left_out, *_misgivings(config, geometry, events, _energy(kept))]

    own, wanted = _own_subdivision(path, events), given_subdivision(config)
    copies = max(1, round(wanted / own))
    if copies * own != wanted:
        warnings.append(
            f"The file is already subdivided {own} times, so the subdivision is {copies * own}, "
            f"not {wanted}. This affects only the noise and the numbers of test collisions. Set "
            f"numerics.subdivision to a multiple of {own}."
        )
    if copies > 1 and config.physics.collinear:
        warnings.append(
            "The copies of a listed parton stay nearly collinear for a while after they scatter. "
            "This affects the results of 1<->2: about 3% of the gluons merge away, and the 2->2 "
            "collisions are overcounted. A grid has no copies, nor has a list that is run with "
            "numerics.subdivision = 1."
        )
    largest = max(events, key=len)
    facts = {"source": Path(config.initial.path).name}
    return Source(
        event=events.__getitem__,
        descriptions=[
            Description(event.label or 0, event.impact_parameter, geometry.shape(event), facts)
            for event in events[: config.run.runs]
        ],
        subdivision=copies * own,
        counts={BY_PDG[code]: n * copies for code, n in count_codes(events).items()},
        test_partons=copies * len(largest),
        volume=lambda time: geometry.list_volume(largest, time),
        mean_energy=geometry.mean_energy(np.concatenate([event.momenta for event in events])),
        exported=all(event._stage is Stage.EXPORTED for event in events),
        digest=_digest(events),
        warnings=warnings,
    )
