"""The collision integral of given incoming quarks."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from quarkamp import _trials
from quarkamp._inputs import as_momenta, check_parameters, model_of, pattern_of, refuse_point
from quarkamp._kinematics import massless

_MASS_TOLERANCE = 3e-5


def collision_integral(
    process: str,
    incoming: ArrayLike,
    *,
    alpha_s: float = 0.6,
    screening_mass: float,
    quark_cutoff: float = 1.0,
    model: str = "qcd",
    samples: int = 100_000,
    seed: int = 0,
) -> tuple[float, float]:
    """Return I = (1/S) ∫ dΦ |M|^2 and its one-sigma Monte Carlo error.

    S counts the exchanges of identical outgoing quarks. The unit is 1 for two quarks, where
    σ = I / (2 s), and GeV^-2 for three. `incoming` has shape (2, 4) or (3, 4); the other arguments
    are those of `squared_amplitude`. The `paper` model is averaged over the labels of identical
    quarks, as in the transport.
    """
    _, quarks = pattern_of(process)
    check_parameters(alpha_s, screening_mass, quark_cutoff)
    if screening_mass == 0 or (quarks == 3 and quark_cutoff == 0):
        name = "quark_cutoff" if screening_mass else "screening_mass"
        raise ValueError(f"{name} is 0, so the integral diverges. Give a positive value in GeV.")
    for name, value, least in (("samples", samples, 2), ("seed", seed, 0)):
        if not isinstance(value, Real) or value % 1 != 0 or value < least:
            raise ValueError(f"{name} is {value!r}. Give a whole number, {least} or greater.")
    given = as_momenta(incoming, quarks)
    if given.ndim != 2:
        raise ValueError(f"incoming has shape {given.shape}. Give one point, as ({quarks}, 4).")
    momenta = massless(given[:, 1:])
    with np.errstate(invalid="ignore"):
        excess = np.abs(given[:, 0] - momenta[:, 0]).max()
    if not (excess < _MASS_TOLERANCE * given[:, 0].sum() and momenta[:, 0].min() > 0):
        refuse_point(given, 0, outgoing=False)

    flavours = [ord(letter) for letter in process.strip().lower()]
    mean, square = _trials.weights(
        momenta, flavours, screening_mass, quark_cutoff, model_of(model), int(samples),
        np.random.SFC64(int(seed)),
    )  # fmt: skip
    scale = (4 * math.pi * float(alpha_s)) ** (2 * quarks - 2)
    scale *= _trials.envelope(momenta, screening_mass, quark_cutoff)
    return scale * mean, scale * math.sqrt(max(square - mean**2, 0.0) / (samples - 1))
