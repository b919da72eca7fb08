"""Measured values, and when their errors let a verdict follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._quarkamp import KINDS, Floats
from .._results.isotropy import thermalization_time
from .._results.result import Result
from .._wording import with_error

AGREES, DISAGREES, UNDECIDED = "agrees", "disagrees", "undecided"
BY_CUTOFF = "decided by Λ"
#: The scatter of fewer runs says too little about their error.
LEAST_RUNS = 4


def margin(runs: float) -> float:
    """Return Student's t for the confidence of two standard errors, by its series in 1/dof."""
    freedom = runs - 1
    return 2 * (1 + 1.25 / freedom + 1.53 / freedom**2 + 2.1 / freedom**3)


@dataclass(frozen=True)
class Measured:
    value: float
    error: float
    #: How many runs the error comes from.
    runs: float = math.inf

    @staticmethod
    def final(observables: Mapping[str, Floats], name: str, runs: float = math.inf) -> "Measured":
        value, error = (float(np.ravel(observables[name + s])[-1]) for s in ("", "_error"))
        return Measured(value, error, runs)

    @staticmethod
    def of_quarks(result: Result, name: str, *moment: int) -> "Measured":
        place = (*moment, KINDS.index("quarks"))
        value, error = (float(result.whole[f"{name}_by_species{s}"][place]) for s in ("", "_error"))
        return Measured(value, error, result.config.run.runs)

    def over(self, other: "Measured", factor: float = 1.0) -> "Measured":
        runs = min(self.runs, other.runs)
        if not (self.value > 0 and other.value > 0):
            return Measured(math.nan, math.nan, runs)
        value = factor * self.value / other.value
        error = value * math.hypot(self.error / self.value, other.error / other.value)
        return Measured(value, error, runs)

    def change_from(self, other: "Measured") -> "Measured":
        """Return it in per cent."""
        ratio = self.over(other, 100)
        return replace(ratio, value=ratio.value - 100)

    def verdict(self, low: float, high: float) -> str:
        """Say whether the value, with its margin of error, is inside or outside a range."""
        if self.runs < LEAST_RUNS:
            return UNDECIDED
        least, most = (self.value + sign * margin(self.runs) * self.error for sign in (-1, 1))
        if low <= least and most <= high:
            return AGREES
        return DISAGREES if most < low or least > high else UNDECIDED

    def text(self, missing: str = "not defined", unit: str = "") -> str:
        if not math.isfinite(self.value):
            return missing
        return f"{with_error(self.value, self.error)} {unit}".strip()


def thermalizes(result: Result, curve: Floats, errors: Floats, low: float, high: float) -> str:
    """Say whether a curve of P_L/P_T thermalizes between `low` and `high` fm/c after the start.

    The earliest time is that of the curve moved towards 1 by its margin of error, and the latest
    that of the curve moved away. A run that ends too soon cannot show that it is later than `high`.
    """
    settings, times = result.config.observables, result.times
    if result.config.run.runs < LEAST_RUNS:
        return UNDECIDED
    excess, room = np.abs(curve - 1), margin(result.config.run.runs) * errors
    earliest, latest = (
        thermalization_time(times, 1 + x, settings.isotropy_tolerance, settings.isotropy_duration)
        for x in (np.maximum(excess - room, 0), excess + room)
    )
    if low <= earliest and latest <= high:
        return AGREES
    long_enough = times[-1] - times[0] >= high + settings.isotropy_duration - 1e-9
    never = math.isnan(earliest) and long_enough and np.isfinite(room[-1])
    return DISAGREES if never or earliest > high or latest < low else UNDECIDED
