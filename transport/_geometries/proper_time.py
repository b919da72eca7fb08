"""What the geometries that step in tau = sqrt(t^2 - z^2) share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._files.event import Event
from .._quarkamp import Floats
from .base import Geometry
from .labels import pdg_codes

_EARLIEST_START = 1e-3  # fm/c
#: Partons that are converted at once, which bounds the memory that it takes.
_CHUNK = 16384


def boosted(momenta: Floats, rapidity: Floats) -> Floats:
    """Boost massless momenta along z. The small one of E + p_z and E - p_z is never subtracted."""
    large = momenta[:, 0] + np.abs(momenta[:, 3])
    small = (momenta[:, 1] ** 2 + momenta[:, 2] ** 2) / large
    forward = momenta[:, 3] >= 0
    plus = np.where(forward, large, small) * np.exp(rapidity)
    minus = np.where(forward, small, large) * np.exp(-rapidity)
    return np.column_stack([(plus + minus) / 2, momenta[:, 1:3], (plus - minus) / 2])


class ProperTime(Geometry):
    """Each momentum is kept in the frame of its parton's eta. A parton waits where it will form."""

    proper_time = True

    def stretch(self, time: float) -> float:
        return time / self.units_per_eta

    def flight_starts(self, formation_times: Floats) -> Floats:
        return np.ascontiguousarray(formation_times)

    def in_laboratory(self, partons: NDArray[Any], clock: float, times: Floats) -> Event:
        """A period of eta is centred on zero."""
        positions, momenta = np.empty((2, len(partons), 4))
        for first in range(0, len(partons), _CHUNK):
            part = slice(first, first + _CHUNK)
            places, tau = partons["x"][part], times[part]
            eta = (places[:, 2] - self.periods[2] / 2) / self.units_per_eta
            positions[part] = np.column_stack(
                [tau * np.cosh(eta), places[:, :2], tau * np.sinh(eta)]
            )
            momenta[part] = boosted(partons["p"][part], eta)
        return Event(positions, momenta, pdg_codes(partons))

    @property
    def chosen(self) -> str:
        """How messages name this geometry."""
        return f'system.geometry = "{self.config.system.geometry}"'

    def check(self) -> None:
        if self.config.numerics.criterion == "geometric":
            raise InputError(
                f"{self.chosen} steps in proper time, and the geometric criterion seeks closest "
                'approaches in Cartesian time. Set numerics.criterion = "stochastic".'
            )
        if self.config.run.start < _EARLIEST_START:
            raise InputError(
                f"with {self.chosen}, run.start is a proper time, and at 0 there is no volume. "
                f"Raise it to {_EARLIEST_START:g} fm/c or more; 0.2 is usual."
            )
