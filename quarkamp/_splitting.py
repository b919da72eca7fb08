"""The rates at which a parton splits in a medium."""

import math

import numpy as np
from numpy.typing import ArrayLike

from quarkamp._collinear import SPLITTING_NAMES, splitting_factors
from quarkamp._inputs import Floats
from quarkamp._processes import find_among, parse


def _numbers(name: str, given: ArrayLike, below: float = math.inf, zero: bool = False) -> Floats:
    values = np.asarray(given)
    if (
        values.dtype.kind in "fiu"
        and ((values >= 0 if zero else values > 0) & (values < below)).all()
    ):
        return values.astype(float)
    allowed = "zero or greater" if zero else "above 0" if math.isinf(below) else "between 0 and 1"
    raise ValueError(f"{name} is {given!r}. Give finite numbers, {allowed}.")


def splitting_rate(
    process: str,
    energy: ArrayLike,
    fraction: ArrayLike,
    *,
    alpha_s: ArrayLike = 0.6,
    screening_mass: ArrayLike,
    temperature: ArrayLike,
) -> Floats:
    """Return dΓ/dx in GeV, the rate of a collinear splitting in AMY's kinetic theory.

    It includes the LPM effect, and not the factors 1 ± f of the products. All numbers may be arrays
    that broadcast together.

    Args:
        process: "g > g g", "u > g u" or "g > u u~", with any flavour, an antiquark, or the products
            in the other order. The last is for one flavour. Two gluons are alike, so their total
            rate is the integral from 0 to 1/2.
        energy: Of the parton that splits, in GeV, in the medium's frame.
        fraction: x, the first product's share of that energy.
        alpha_s: The strong coupling.
        screening_mass: m_D in GeV.
        temperature: The medium's T* in GeV.
    """
    if not isinstance(process, str) or parse(process).order != "1to2":
        raise ValueError(f"{process!r} is no splitting. Give 'g > g g', 'u > g u' or 'g > u u~'.")
    try:
        splitting, order = find_among(SPLITTING_NAMES, parse(process))
    except ValueError as error:
        raise ValueError(f"QCD has no such splitting: {error}") from None
    e, x, coupling, mass, effective = np.broadcast_arrays(
        _numbers("energy", energy),
        _numbers("fraction", fraction, below=1),
        _numbers("alpha_s", alpha_s, zero=True),
        _numbers("screening_mass", screening_mass),
        _numbers("temperature", temperature, zero=True),
    )
    x = x if order[1] == 1 else 1 - x
    eta = x * (1 - x) * e * 4 * math.pi * coupling * effective / mass**2
    factors = splitting_factors(splitting, np.ravel(eta), np.ravel(x))
    return 4 * coupling**2 * effective * factors.prod(axis=0).reshape(x.shape)
