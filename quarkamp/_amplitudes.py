"""The squared amplitudes, their interference matrix, and Table 1."""

import math

import numpy as np
from numpy.typing import ArrayLike

from quarkamp import _polynomials, _simd
from quarkamp._inputs import (
    Floats,
    as_momenta,
    check_parameters,
    model_of,
    pattern_of,
    refuse_point,
)

#: The 36 ladders, as "A-45[213]", then the 6 stars, as "A*45". In the ordering [ijk], line j
#: takes a gluon from line i and then one from line k.
DIAGRAMS: tuple[str, ...] = tuple(name for name, _, _ in _polynomials.DIAGRAMS)

_evaluate = _simd.load("amplitudes", _simd.INSTRUCTIONS).evaluate


def squared_amplitude(
    process: str,
    momenta: ArrayLike,
    *,
    alpha_s: float = 0.6,
    screening_mass: float = 0.0,
    quark_cutoff: float = 0.0,
    model: str = "qcd",
    check: bool = True,
) -> Floats:
    """Return |M|^2, averaged over initial and summed over final spins and colours.

    It has no factor for identical particles. Its unit is 1 for two quarks and GeV^-4 for three.

    Args:
        process: The incoming flavours, such as "ud" or "uud". The outgoing ones follow in the
            same order.
        momenta: Shape (..., 4, 4) or (..., 6, 4), as (E, px, py, pz) in GeV, incoming first.
        alpha_s: The strong coupling.
        screening_mass: m_D in GeV; each gluon propagator is 1/(t - m_D^2).
        quark_cutoff: Lambda in GeV; the inner quark's 1/r^2 becomes r^2/(r^4 + Lambda^4).
        model: "qcd" for all diagrams, or "paper" for the ladders plus Table 1 as printed.
        check: Refuse momenta that are not finite, massless and conserved to about six digits.

    Returns:
        An array of shape (...).
    """
    pattern, quarks = pattern_of(process)
    check_parameters(alpha_s, screening_mass, quark_cutoff)
    points = as_momenta(momenta, 2 * quarks)
    out = np.empty(points.shape[:-2])
    bad = _evaluate(
        pattern, model_of(model), alpha_s, screening_mass, quark_cutoff, points, out, check
    )
    if bad >= 0:
        refuse_point(points, bad)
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
        points.reshape(-1, 6, 4), screening_mass, quark_cutoff, bool(model_of(model)),
        out.reshape(-1, size, size),
    )  # fmt: skip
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
