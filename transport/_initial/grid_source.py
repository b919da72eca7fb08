"""How the events of an energy grid become a job's source. Only one grid is in memory at a time."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._files.grid import DERIVED, GIVEN, Grid
from .._files.grids import Place, read_grid, read_grids
from .._geometries.shape import Description, shape_of
from .._quarkamp import GLUON
from .._wording import percent
from .grid_flow import GREATEST_VELOCITY
from .grid_gluons import GridGluons, count_test_gluons
from .grid_resolution import Lumps, automatic_subdivision, gradient_length, unresolved_events
from .source import Source, unused_events

#: Of the energy, in the outermost cells.
_MOST_AT_EDGE = 1e-3
_MOST_STEP_MISMATCH = _MOST_TAU_MISMATCH = 0.01
#: Of the energy, in cells whose flow is held back.
_MOST_LIMITED = 0.005
_LEAST_TEST_PARTONS = 1000
#: From p+p to central Pb+Pb, with room to spare: dE/deta in GeV, and the greatest tau e in
#: GeV/fm^2.
_REAL_ENERGIES, _REAL_DENSITIES = (1.0, 30_000.0), (4.0, 2000.0)


@dataclass(frozen=True)
class _Surveyed:
    """What is kept of an event until it is run."""

    place: Place
    description: Description
    digest: bytes
    own_step: float | None
    own_tau: float | None
    lumps: Lumps
    area: float
    energy: float
    typical_energy: float
    greatest_density: float
    at_edge: float


def _with_step(config: Config, place: Place, grid: Grid) -> Grid:
    if config.initial.grid_step != "auto":
        return replace(grid, step=config.initial.grid_step, step_origin=GIVEN)
    if grid.step is None:
        raise InputError(
            f"{place.path} has no header that gives the width of its cells, by `dx` or `mult`. "
            "Set initial.grid_step to that width in fm, such as TRENTo's --grid-step."
        )
    return grid


def _digest(grid: Grid) -> bytes:
    digest = hashlib.sha256(f"{grid.step}".encode() + (grid.cells + 0.0).tobytes())
    if grid.flow is not None:
        digest.update(f"{grid.corner}".encode() + (grid.flow + 0.0).tobytes())
    return digest.digest()


def _survey(config: Config, place: Place, read: Grid) -> _Surveyed:
    grid = _with_step(config, place, read)
    gluons, (x, y) = GridGluons(config, grid), np.meshgrid(*grid.places)
    shape = shape_of(x.ravel(), y.ravel(), grid.cells.ravel())
    facts = {
        "source": place.path.name,
        "grid_step": grid.step,
        "grid_step_origin": grid.step_origin,
        "initial_energy": gluons.energy,
        "saturation_scale": gluons.saturation_scales.max(),
        "limited_flow_share": gluons.limited_share,
    }
    length = gradient_length(grid.cells, grid.step or math.nan, config.run.start)
    return _Surveyed(
        place,
        Description(grid.label or 0, grid.impact_parameter, shape, facts),
        _digest(grid),
        read.step,
        read.tau,
        Lumps(grid.label or 0, length, gluons.density, gluons.physical),
        gluons.area,
        gluons.energy,
        gluons.typical_energy,
        gluons.densities.max(),
        at_edge=1 - grid.cells[1:-1, 1:-1].sum() / grid.cells.sum(),
    )


def _load(config: Config, events: Sequence[_Surveyed], number: int) -> Grid:
    place = events[number].place
    grid = read_grid(place)
    if grid is None or _digest(grid := _with_step(config, place, grid)) != events[number].digest:
        raise InputError(f"{place.path} has changed since the job began. Restore it, and resume.")
    return grid


def _is_round(step: float) -> bool:
    """A step that someone typed has two digits, or is a multiple of 0.0025 fm."""
    typed = float(f"{step:.2g}"), 0.0025 * round(step / 0.0025)
    return any(math.isclose(step, each, rel_tol=1e-4) for each in typed)


def _doubtful_headers(config: Config, events: Sequence[_Surveyed]) -> Iterator[str]:
    given, start = config.initial.grid_step, config.run.start
    for event in events:
        own, derived = event.own_step, event.description.facts["grid_step_origin"] == DERIVED
        if own and given != "auto" and abs(given / own - 1) > _MOST_STEP_MISMATCH:
            yield (
                f"initial.grid_step is {given:g} fm, and the file's header implies {own:g} fm. "
                "This affects the results: the event has another size and energy. Set it to "
                '"auto", unless you have rescaled the cells.'
            )
            break
        if own and derived and not _is_round(own):
            yield (
                f"The `mult` of {event.place.path.name} implies cells of {own:g} fm, which is no "
                "round number. This affects all results if the cells were rescaled and the header "
                "was kept. Set initial.grid_step to the true width."
            )
            break
    for event in events:
        if event.own_tau and abs(event.own_tau / start - 1) > _MOST_TAU_MISMATCH:
            yield (
                f"{event.place.path.name} is for tau = {event.own_tau:g} fm/c, and run.start is "
                f"{start:g}. This affects all results: its energy density is taken at run.start. "
                f"Set run.start = {event.own_tau:g}."
            )
            break


def _misgivings(config: Config, subdivision: int, events: Sequence[_Surveyed]) -> Iterator[str]:
    limited = max(float(event.description.facts["limited_flow_share"]) for event in events)
    if limited > _MOST_LIMITED:
        yield (
            f"Up to {percent(limited)} of an event's energy flows faster than "
            f"{GREATEST_VELOCITY:g} c, and is held to that. This affects the initial flow there. "
            "Check the columns of the file."
        )
    cut = max(events, key=lambda event: event.at_edge)
    if cut.at_edge > _MOST_AT_EDGE:
        yield (
            f"The matter touches the grid's edge: event {cut.description.label} has "
            f"{percent(cut.at_edge)} of its energy in the outermost cells. This affects the "
            "results: it ends there against empty space. Use a larger grid, by TRENTo's --grid-max."
        )
    lumps = [event.lumps for event in events]
    if small := [each for each in lumps if subdivision * each.gluons < _LEAST_TEST_PARTONS]:
        least = min(small, key=lambda each: each.gluons)
        yield (
            f"{len(small)} of the {len(events)} events are too small for their subdivision: event "
            f"{least.label} has {count_test_gluons(least.gluons, subdivision)} test partons. This "
            "affects the results, by noise and by rates that can be off by 10%. Raise "
            "numerics.subdivision to "
            f"{max(math.ceil(_LEAST_TEST_PARTONS / least.gluons), subdivision + 1):,} or more."
        )
    physics = config.physics
    if physics.two_body != "off" or physics.three_body or physics.inelastic:
        yield from unresolved_events(config, subdivision, lumps)
    energy = max(event.energy for event in events)
    density = max(event.greatest_density for event in events)
    if not (
        _REAL_ENERGIES[0] < energy < _REAL_ENERGIES[1]
        and _REAL_DENSITIES[0] < density < _REAL_DENSITIES[1]
    ):
        yield (
            f"The grid was taken for dE/deta up to {energy:.4g} GeV, and up to {density:.3g} "
            "GeV/fm^2 of it, which is far from any real collision. This affects all results. "
            "TRENTo's normalisation is free, and often meant for an entropy: set "
            "initial.grid_scale so that central Pb+Pb has some thousands of GeV."
        )


def load_grids(config: Config) -> Source:
    warnings: list[str] = []
    events, empty = [], []
    for place, grid in read_grids(Path(config.initial.path), warnings):
        if grid.cells.any():
            events.append(_survey(config, place, grid))
        else:
            empty.append(f"{grid.label} in {place.path.name}")
    if not events:
        raise InputError(f"all cells of {config.initial.path} are zero. Give an event with energy.")
    if empty:
        warnings.append(
            f"Skipped {len(empty)} empty event{'s' * (len(empty) > 1)}: {', '.join(empty[:10])}. "
            "This affects only means over events, which leave them out. Remove them to silence "
            "this."
        )
    used, largest = events[: config.run.runs], max(events, key=lambda event: event.lumps.gluons)
    digest, subdivision = b"".join(event.digest for event in events), config.numerics.subdivision
    if subdivision == "auto":
        # All events have a say, so that more runs can be added to the job.
        subdivision = automatic_subdivision([event.lumps for event in events])
        digest += f"{subdivision}".encode()
    warnings += [*unused_events(config, len(events)), *_doubtful_headers(config, used)]
    warnings += _misgivings(config, subdivision, used)

    def volume(time: float) -> float:
        radius = math.sqrt(largest.area / math.pi) + (time - config.run.start) / 2
        return math.pi * radius**2 * time

    return Source(
        event=partial(_load, config, events),
        descriptions=[event.description for event in used],
        subdivision=subdivision,
        counts={GLUON: sum(count_test_gluons(event.lumps.gluons, subdivision) for event in events)},
        test_partons=count_test_gluons(largest.lumps.gluons, subdivision),
        volume=volume,
        mean_energy=max(event.typical_energy for event in events),
        exported=False,
        digest=hashlib.sha256(digest).hexdigest(),
        warnings=warnings,
    )
