"""A periodic cube."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._files.event import Event
from .._quarkamp import Floats
from .base import Centre, Layout
from .cartesian import Cartesian
from .cube import Cube

#: A list may be this many times as long as the box, by rounding or by a last step of flight.
_MOST_OVERLAP = 1.2


class Box(Cube, Cartesian):
    @property
    def centre(self) -> Centre:
        half_length = self.config.observables.central_half_length
        return Centre(
            f"|z| < {half_length:g} fm",
            "observables.central_half_length",
            middle=self.config.system.box_length / 2,
            half_length=half_length,
        )

    def volumes(self, times: Floats) -> Floats:
        length = self.config.system.box_length
        central = min(length, 2 * self.centre.half_length)
        return length**2 * np.tile([length, central], (len(times), 1))

    @property
    def layout(self) -> Layout:
        return Layout.TREE if self.config.initial.distribution == "file" else Layout.UNIFORM

    def list_volume(self, event: Event, time: float) -> float:
        return self.config.system.box_length**3

    def list_warnings(self, events: Sequence[Event]) -> Iterator[str]:
        places, length = max(events, key=len).positions[:, 1:], self.config.system.box_length
        extent = np.ptp(np.percentile(places, [1, 99], axis=0), axis=0).max()
        if extent > _MOST_OVERLAP * length:
            yield (
                f"The list spans {extent:.3g} fm, and is folded into a box of {length:g} fm. This "
                "affects the results: the matter is denser than in the file. Set system.box_length "
                "to the list's own."
            )
