"""How many test partons resolve an energy grid. docs/convergence.md has the measurements.

Regions and cells hold fixed numbers of test partons. So their size, over the length L on which the
matter changes, depends only on the test partons within an area L^2.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._config.schema import Config
from .._geometries import geometry_of
from .._quarkamp import Floats

#: Test partons within L^2: with the first number the errors are about 1%, and with the second 3%.
_ENOUGH, _TOO_FEW = 800, 300
#: The same 3%, as the edge of a cell and of a region over L.
_GREATEST_CELL, _GREATEST_REGION = 0.4, 1.6
#: The automatic subdivision is at least the first number. Beyond that, it gives the largest event
#: no more test partons than the second.
_LEAST_SUBDIVISION, _MOST_TEST_PARTONS = 100, 200_000
#: A leaf is halved above 1,000 test partons.
_TEST_PARTONS_IN_REGION = 750
_MOST_NAMED = 5


class Lumps(NamedTuple):
    """The structure of one event."""

    label: int | str
    #: L in fm, and the physical gluons per fm^2 where the energy is.
    length: float
    density: float
    #: The physical gluons of the whole event.
    gluons: float

    @property
    def gluons_within(self) -> float:
        return self.density * self.length**2


def gradient_length(cells: Floats, step: float, start: float) -> float:
    """Return L, where 1 / L^2 is the mean of |grad ln e|^2 with the weight e.

    Whatever is smaller than the start's tau streams apart before it collides, and is smoothed away.
    """
    places = step * np.arange(len(cells))
    kernel = np.exp(-(np.subtract.outer(places, places) ** 2) / (2 * start**2))
    kernel /= kernel.sum(axis=0)
    roots = np.pad(np.sqrt(kernel @ cells @ kernel.T), 1)
    gradients = sum(float((np.diff(roots, axis=axis) ** 2).sum()) for axis in (0, 1))
    return step * math.sqrt(cells.sum() / (4 * gradients))


def _rounded_up(number: float) -> int:
    """To two digits."""
    unit = 10 ** max(math.floor(math.log10(number)) - 1, 0)
    return unit * math.ceil(number / unit)


def automatic_subdivision(events: Sequence[Lumps]) -> int:
    needed = _ENOUGH / min(event.gluons_within for event in events)
    affordable = _MOST_TEST_PARTONS / max(event.gluons for event in events)
    return _rounded_up(min(max(min(needed, affordable), _LEAST_SUBDIVISION), 1e9))


def _sizes(config: Config, subdivision: int, event: Lumps) -> tuple[float, float]:
    """Return the edges in fm of a typical cell and region."""
    numerics, per_area = config.numerics, subdivision * event.density
    cell = numerics.cell_size
    if cell == "auto":
        cell = math.sqrt(geometry_of(config).partons_in_cell / per_area)
    chosen = 0 if numerics.region_partons == "auto" else numerics.region_partons
    region = math.sqrt(max(_TEST_PARTONS_IN_REGION, chosen * subdivision) / per_area)
    return cell * numerics.cell_size_factor, region


def _coarseness(config: Config, subdivision: int, event: Lumps) -> float:
    """Above 1, the event is not resolved."""
    cell, region = _sizes(config, subdivision, event)
    return max(cell / _GREATEST_CELL, region / _GREATEST_REGION) / event.length


def unresolved_events(config: Config, subdivision: int, events: Sequence[Lumps]) -> Iterator[str]:
    coarse = [event for event in events if _coarseness(config, subdivision, event) > 1]
    if not coarse:
        return
    worst = max(coarse, key=lambda event: _coarseness(config, subdivision, event))
    cell, region = _sizes(config, subdivision, worst)
    remedy = "Lower numerics.cell_size, its factor or numerics.region_partons"
    if subdivision * worst.gluons_within < _TOO_FEW:
        remedy = f"Raise numerics.subdivision to {_rounded_up(_ENOUGH / worst.gluons_within):,}"
        if config.numerics.subdivision == "auto":
            remedy += ', or run the small events in a job of their own with "auto"'
    which = f"Event {worst.label} is"
    if len(coarse) > 1:
        labels = [str(event.label) for event in coarse[:_MOST_NAMED]]
        more = ", ..." if len(coarse) > _MOST_NAMED else ""
        which = f"{len(coarse)} of the {len(events)} events ({', '.join(labels)}{more}) are"
    yield (
        f"{which} not resolved at a subdivision of {subdivision:,}: the matter of event "
        f"{worst.label} changes over {worst.length:.2g} fm, its cells are {cell:.2g} fm wide and "
        f"its regions {region:.2g} fm. This affects the results: P_L/P_T and the flow can be off "
        f"by 3% and more. {remedy}."
    )
