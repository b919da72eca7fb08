"""Check and convert the arguments of the amplitude functions."""

import math
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quarkamp._processes import Process, parse

Floats = NDArray[np.float64]

#: In the order of the enum in kernels.pxd.
MODELS = ("qcd", "paper")

_DOUBLE = np.dtype(np.float64)


def process_of(text: str, model: str) -> Process:
    if not isinstance(text, str):
        raise ValueError(f"unknown process {text!r}. Give text, as in 'uud' or 'u g > u g g'.")
    process = parse(text)
    if process.collinear:
        raise ValueError(
            f"unknown process {text!r}: one parton in a vacuum cannot split. Name two or three "
            "partons on each side, or use splitting_rate for its rate in a medium."
        )
    if model == "paper" and not process.quarks_alone:
        raise ValueError(
            f"the model 'paper' has no {text!r}: the paper treats quarks alone. Use model='qcd'."
        )
    return process


def model_of(model: str) -> int:
    if model not in MODELS:
        raise ValueError(f"unknown model {model!r}. Choose 'qcd' or 'paper'.")
    return MODELS.index(model)


def _check_number(name: str, value: Any) -> None:
    try:
        if 0.0 <= value < math.inf and (type(value) is float or np.ndim(value) == 0):
            return
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} is {value!r}. Give one finite number, zero or greater.")


def check_parameters(alpha_s: float, screening_mass: float, quark_cutoff: float) -> None:
    _check_number("alpha_s", alpha_s)
    _check_number("screening_mass", screening_mass)
    _check_number("quark_cutoff", quark_cutoff)


def check_regulators(regulators: str, temperature: float | None, process: Process) -> None:
    """After this, there is a temperature wherever it is needed, and none with "debye"."""
    if regulators == "debye":
        if temperature is not None:
            raise ValueError(
                "the 'debye' regulators take no temperature. Leave it out, or give "
                "regulators='thermal'."
            )
    elif regulators not in ("thermal", "amy"):
        raise ValueError(f"unknown regulators {regulators!r}. Choose 'debye', 'thermal' or 'amy'.")
    elif temperature is not None:
        _check_number("temperature", temperature)
    elif regulators == "thermal" or process.order != "2to2":
        raise ValueError(f"the {regulators!r} regulators need T*. Give it as temperature, in GeV.")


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


def refuse_point(momenta: Floats, index: int, incoming: int) -> NoReturn:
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
    missing = point[:incoming].sum(axis=0) - point[incoming:].sum(axis=0)
    if incoming < len(point) and np.abs(missing).max() > 2 * abs(excess[leg]):
        raise ValueError(
            f"{where}: momentum is not conserved; incoming minus outgoing is "
            f"({', '.join(f'{x:.3g}' for x in missing)}) GeV. Give the incoming legs first, "
            "to six digits or more."
        )
    raise ValueError(
        f"{where}: p{leg + 1} is not massless; E - |p| is {excess[leg]:.3g} GeV. "
        "Give (E, px, py, pz) with E = |p|, to six digits or more."
    )
