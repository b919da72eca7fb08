"""The collision integral of given incoming partons."""

import math
from collections import Counter
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from quarkamp._inputs import (
    as_momenta,
    check_parameters,
    check_regulators,
    model_of,
    process_of,
    refuse_point,
)
from quarkamp._kinematics import massless
from quarkamp._processes import Process
from quarkamp._reactions import sampled, sampling_order
from quarkamp._trials import sample_points

_MASS_TOLERANCE = 3e-5
_CHUNK = 16384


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
    regulators: str = "debye",
    temperature: float | None = None,
) -> tuple[float, float]:
    """Return I = (1/S) ∫ dΦ |M|^2 and its one-sigma Monte Carlo error.

    S counts the exchanges of identical outgoing partons. The unit is 1 for two incoming ones, where
    σ = I / (2 s), and GeV^-2 for three. `incoming` has shape (2, 4) or (3, 4); the other arguments
    are those of `squared_amplitude`. The `paper` model is averaged over the labels of identical
    quarks, as in the transport.
    """
    number, parsed = model_of(model), process_of(process, model)
    legs = len(parsed.incoming)
    check_parameters(alpha_s, screening_mass, quark_cutoff)
    check_regulators(regulators, temperature, parsed)
    thermal = None if regulators == "debye" else (alpha_s, temperature or 0.0)
    if screening_mass == 0 or (parsed.order == "3to3" and quark_cutoff == 0):
        name = "quark_cutoff" if screening_mass else "screening_mass"
        raise ValueError(f"{name} is 0, so the integral diverges. Give a positive value in GeV.")
    for name, value, least in (("samples", samples, 2), ("seed", seed, 0)):
        if not isinstance(value, Real) or value % 1 != 0 or value < least:
            raise ValueError(f"{name} is {value!r}. Give a whole number, {least} or greater.")
    given = as_momenta(incoming, legs)
    if given.ndim != 2:
        raise ValueError(f"incoming has shape {given.shape}. Give one point, as ({legs}, 4).")
    momenta = massless(given[:, 1:])
    with np.errstate(invalid="ignore"):
        excess = np.abs(given[:, 0] - momenta[:, 0]).max()
    if not (excess < _MASS_TOLERANCE * given[:, 0].sum() and momenta[:, 0].min() > 0):
        refuse_point(given, 0, legs)

    order = sampling_order(parsed.incoming)
    before = tuple(parsed.incoming[n] for n in order)
    after = tuple(parsed.outgoing[n] for n in sampling_order(parsed.outgoing))
    ordered = Process(before, before if Counter(before) == Counter(after) else after)
    reaction = sampled(ordered, regulators)
    points, generator = (
        np.tile(momenta[order], (min(_CHUNK, int(samples)), 1, 1)),
        np.random.SFC64(int(seed)),
    )
    mean = square = 0.0
    for done in range(0, int(samples), _CHUNK):
        values = sample_points(
            reaction,
            points[: int(samples) - done],
            screening_mass,
            quark_cutoff,
            number,
            generator,
            thermal=thermal,
        ).prod(axis=0)
        mean += float(values.sum()) / samples
        square += float(values @ values) / samples
    scale = (4 * math.pi * float(alpha_s)) ** (len(parsed.legs) - 2)
    return scale * mean, scale * math.sqrt(max(square - mean**2, 0.0) / (samples - 1))
