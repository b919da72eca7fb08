"""Check and convert the arguments of the amplitude functions."""

import math
from itertools import product
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

#: In the order of the enums in kernels.pxd.
PATTERNS = ("aa", "ab", "aaa", "aab", "aba", "abb", "abc")
MODELS = ("qcd", "paper")

_DOUBLE = np.dtype(np.float64)
_FLAVOURS = "udscbt"
_PATTERN_OF = {
    "".join(quarks): PATTERNS.index(
        "".join("abc"[[*dict.fromkeys(quarks)].index(q)] for q in quarks)
    )
    for count in (2, 3)
    for quarks in product(_FLAVOURS, repeat=count)
}


def pattern_of(process: str) -> tuple[int, int]:
    """Return the flavour pattern of a process, and its number of incoming quarks."""
    name = process.strip().lower() if isinstance(process, str) else ""
    if name not in _PATTERN_OF:
        raise ValueError(
            f"unknown process {process!r}. Name the two or three incoming quarks with letters "
            f"of {_FLAVOURS!r}, as in 'ud' or 'uud'."
        )
    return _PATTERN_OF[name], len(name)


def model_of(model: str) -> int:
    if model not in MODELS:
        raise ValueError(f"unknown model {model!r}. Choose 'qcd' or 'paper'.")
    return MODELS.index(model)


def check_parameters(alpha_s: float, screening_mass: float, quark_cutoff: float) -> None:
    for name, value in (
        ("alpha_s", alpha_s),
        ("screening_mass", screening_mass),
        ("quark_cutoff", quark_cutoff),
    ):
        try:
            if 0.0 <= value < math.inf and (type(value) is float or np.ndim(value) == 0):
                continue
        except (TypeError, ValueError):
            pass
        raise ValueError(f"{name} is {value!r}. Give one finite number, zero or greater.")


def as_momenta(momenta: ArrayLike, legs: int) -> Floats:
    """Return a C-ordered array of doubles of shape (..., legs, 4)."""
    try:
        array = np.asarray(momenta, order="C")
        if array.dtype is not _DOUBLE:
            if array.dtype.kind not in "fiuO":
                raise TypeError(f"their type is {array.dtype}")
            array = array.astype(_DOUBLE)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"momenta must be real numbers in an array of shape (..., {legs}, 4): {error}"
        ) from None
    if array.shape[-2:] != (legs, 4):
        if array.shape == (0,):
            return array.reshape(0, legs, 4)
        raise ValueError(
            f"momenta have shape {array.shape}. Give shape (..., {legs}, 4): {legs} legs, "
            "incoming first, each as (E, px, py, pz)."
        )
    return array


def refuse_point(momenta: Floats, index: int, *, outgoing: bool = True) -> NoReturn:
    """Raise the error that says what is most wrong with one point of a batch."""
    point = momenta.reshape(-1, *momenta.shape[-2:])[index]
    place = [int(n) for n in np.unravel_index(index, momenta.shape[:-2])]
    where = f"point {tuple(place) if len(place) > 1 else index}"
    finite = np.isfinite(point).all(axis=1)
    if not finite.all():
        raise ValueError(f"{where}: p{finite.argmin() + 1} is not finite. Remove NaN and infinity.")
    energies = point[:, 0]
    if energies.min() <= 0:
        raise ValueError(
            f"{where}: p{energies.argmin() + 1} has energy {energies.min():g} GeV. "
            "Give every leg, incoming or outgoing, a positive energy."
        )
    excess = energies - np.linalg.norm(point[:, 1:], axis=1)
    leg = np.abs(excess).argmax()
    half = len(point) // 2
    missing = point[:half].sum(axis=0) - point[half:].sum(axis=0)
    if outgoing and np.abs(missing).max() > 2 * abs(excess[leg]):
        raise ValueError(
            f"{where}: momentum is not conserved; incoming minus outgoing is "
            f"({', '.join(f'{x:.3g}' for x in missing)}) GeV. Give the incoming legs first, "
            "to six digits or more."
        )
    raise ValueError(
        f"{where}: p{leg + 1} is not massless; E - |p| is {excess[leg]:.3g} GeV. "
        "Give (E, px, py, pz) with E = |p|, to six digits or more."
    )
