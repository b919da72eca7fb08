"""The squared amplitudes, their interference matrix, and Table 1."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from quarkamp import _polynomials, _simd
from quarkamp._crossing import Crossed
from quarkamp._inputs import (
    Floats,
    as_momenta,
    check_parameters,
    check_regulators,
    model_of,
    process_of,
    refuse_point,
)
from quarkamp._processes import parse

#: The 36 ladders, as "A-45[213]", then the 6 stars, as "A*45". In the ordering [ijk], line j
#: takes a gluon from line i and then one from line k.
DIAGRAMS: tuple[str, ...] = tuple(name for name, _, _ in _polynomials.DIAGRAMS)

_evaluate = _simd.load("amplitudes", _simd.INSTRUCTIONS).evaluate


@cache
def _crossed(process: str, regulators: str) -> Crossed:
    parsed = parse(process)
    return Crossed(parsed, screened=regulators == "amy" and parsed.order == "2to2")


def squared_amplitude(
    process: str,
    momenta: ArrayLike,
    *,
    alpha_s: float = 0.6,
    screening_mass: float = 0.0,
    quark_cutoff: float = 0.0,
    model: str = "qcd",
    check: bool = True,
    regulators: str = "debye",
    temperature: float | None = None,
) -> Floats:
    """Return |M|^2, averaged over initial and summed over final spins and colours.

    It has no factor for identical particles. Its unit is GeV^(8 - 2 legs).

    Args:
        process: Two or three partons on each side, as "u g > u g g", with ~ for an antiquark.
            Without ">", as "uu~g", the outgoing ones are the incoming ones in the same order.
        momenta: Shape (..., legs, 4), as (E, px, py, pz) in GeV, in the order of the process.
        alpha_s: The strong coupling.
        screening_mass: m_D in GeV; a line to two legs has 1/(t - m_D^2) or 1/(s + m_D^2).
        quark_cutoff: Lambda in GeV; a line to three legs has q^2/(q^4 + Lambda^4) for 1/q^2.
        model: "qcd" for all diagrams, or for quarks "paper": the ladders plus Table 1 as printed.
        check: Refuse momenta that are not finite, massless and conserved to about six digits.
        regulators: "debye", or "thermal" for thermal masses and the LPM effect in place of m_D.
            "amy" is isotropic screening for four legs, and "thermal" for more. With either of
            these, the momenta are in the medium's frame.
        temperature: The medium's T* in GeV. "thermal" needs it, and "amy" with over four legs.

    Returns:
        An array of shape (...).
    """
    number, parsed = model_of(model), process_of(process, model)
    check_parameters(alpha_s, screening_mass, quark_cutoff)
    check_regulators(regulators, temperature, parsed)
    points = as_momenta(momenta, len(parsed.legs))
    out = np.empty(points.shape[:-2])
    bad = _evaluate(
        _crossed(process, regulators),
        number,
        alpha_s,
        screening_mass,
        quark_cutoff,
        points,
        out,
        check,
        temperature,
    )
    if bad >= 0:
        refuse_point(points, bad, len(parsed.incoming))
    return out


def _checked(momenta: ArrayLike) -> Floats:
    points = as_momenta(momenta, 6)
    squared_amplitude("uds", points)
    return points


def interference_matrix(
    momenta: ArrayLike,
    *,
    alpha_s: float = 0.6,
    screening_mass: float = 0.0,
    quark_cutoff: float = 0.0,
    model: str = "qcd",
) -> Floats:
    """Return M_a conj(M_b) for all pairs of `DIAGRAMS`, with shape (..., 42, 42), in GeV^-4.

    The elements sum to `squared_amplitude("uuu", ...)`, whose arguments these are.
    """
    check_parameters(alpha_s, screening_mass, quark_cutoff)
    points = _checked(momenta)
    size = len(DIAGRAMS)
    out = np.zeros((*points.shape[:-2], size, size))
    _polynomials.matrix(
        points.reshape(-1, 6, 4),
        screening_mass,
        quark_cutoff,
        bool(model_of(model)),
        out.reshape(-1, size, size),
    )
    out *= (4 * math.pi * float(alpha_s)) ** 4
    return out


def table1(momenta: ArrayLike, *, corrected: bool = False) -> Floats:
    """Return the polynomials A-bar to L-bar of Table 1, with shape (..., 12), in GeV^8.

    They are as printed, or with `corrected` as they follow from the Feynman rules.
    """
    points = _checked(momenta)
    out = np.empty((*points.shape[:-2], 12))
    _polynomials.table(points.reshape(-1, 6, 4), corrected, out.reshape(-1, 12))
    return out
