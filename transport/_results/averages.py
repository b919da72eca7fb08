"""Means over runs and their errors, in memory that does not grow with the number of runs."""

from collections.abc import Callable

import numpy as np

from .._quarkamp import Floats

#: Runs are divided into this many groups for the errors of fitted quantities.
GROUPS = 20


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Divide, with NaN where there is nothing to divide by."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


class Mean:
    """Welford's running mean and variance. A NaN, as from an empty region, is left out."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._count, self._mean, self._squares = np.zeros((3, *shape))

    def add(self, value: Floats) -> None:
        present = ~np.isnan(value)
        change = np.where(present, value - self._mean, 0.0)
        self._count = self._count + present
        self._mean = self._mean + change / np.maximum(self._count, 1)
        self._squares = self._squares + change * np.where(present, value - self._mean, 0.0)

    @property
    def value(self) -> Floats:
        return np.where(self._count > 0, self._mean, np.nan)

    @property
    def error(self) -> Floats:
        return np.sqrt(ratio(self._squares, self._count * (self._count - 1)))


def jackknife(estimate: Callable[[Floats], float], groups: Floats) -> tuple[float, float]:
    """Return a function of a mean, and its error. Each group holds a sum and a count."""
    total = groups.sum(axis=0)
    value = estimate(ratio(*total))
    if len(groups) == 1 or np.isnan(value):
        return value, np.nan
    others = [estimate(ratio(*(total - group))) for group in groups]
    return value, float(np.std(others) * np.sqrt(len(groups) - 1))
