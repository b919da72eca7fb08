"""Find the coupling at which the quantum plasma has a wanted eta/s, and the reverse."""

import math
from functools import lru_cache

from .._config.loading import load_config
from .._config.schema import Config, Physics
from .._errors import InputError
from .._initial.composition import check_statistics
from .gas import Gas
from .rates import rates_of

#: The search takes rough steps, and ends with a fine one.
_ROUGH_TRIALS, _FINE_TRIALS = 20_000, 400_000
#: No error is wanted, so the fewest will do.
_BATCHES = 2
#: Enough for about 1%.
_HANDOVER_TRIALS = 100_000
_ROUGH_STEPS, _ROUGH_ERROR = 12, 0.06
#: Roughly, eta/s is the first number over alpha_s to the second.
_FIRST_GUESS, _POWER = 0.12, 1.5
_LEAST, _GREATEST = 1e-6, 10.0

_Scheme = tuple[tuple[str, object], ...]


def _check(physics: Physics) -> None:
    for wrong, reason, remedy in (
        (physics.statistics != "quantum", "the fugacity", 'physics.statistics = "quantum"'),
        (physics.three_body, "the cutoff of 3->3 over T", "physics.three_body = false"),
        (physics.two_body != "pqcd", "more than the coupling", 'physics.two_body = "pqcd"'),
        (physics.screening_mass != "dynamic", "m_D / T", 'physics.screening_mass = "dynamic"'),
        (physics.screening_shift, "the shift over T", "physics.screening_shift = 0"),
    ):
        if wrong:
            raise InputError(
                f'physics.alpha_s = "auto" needs an eta/s that follows from alpha_s and the '
                f"flavours alone, and here it depends on {reason}. Set {remedy}, or give alpha_s."
            )


def _scheme(config: Config) -> _Scheme:
    """Return all that eta/s depends on, but for the coupling."""
    names = "statistics", "regulators", "inelastic", "flavours", "three_body"
    physics = [(f"physics.{name}", getattr(config.physics, name)) for name in names]
    return *physics, ("numerics.gluon_floor", config.numerics.gluon_floor)


def _viscosity(scheme: _Scheme, alpha_s: float, trials: int) -> float:
    # The floor of m_D must not reach this plasma, however weak its coupling.
    plasma = {"initial.distribution": "glasma", "initial.temperature": 10.0, **dict(scheme)}
    config = load_config(None, plasma | {"physics.alpha_s": alpha_s})
    return rates_of(Gas.of(config), trials, _BATCHES).eta_over_s


@lru_cache
def _coupling(wanted: float, scheme: _Scheme) -> float:
    def excess(logarithm: float, trials: int) -> float:
        if not _LEAST <= math.exp(logarithm) <= _GREATEST:
            raise InputError(
                f"no alpha_s from {_LEAST:g} to {_GREATEST:g} gives physics.eta_over_s = "
                f"{wanted:g}. Real chains use 0.08 to 0.2."
            )
        return math.log(_viscosity(scheme, math.exp(logarithm), trials) / wanted)

    # The secant method, for the logarithm of eta/s over that of alpha_s.
    place, slope = math.log(_FIRST_GUESS / wanted) / _POWER, -_POWER
    found = excess(place, _ROUGH_TRIALS)
    for _ in range(_ROUGH_STEPS):
        if abs(found) < _ROUGH_ERROR:
            break
        step, before = -found / slope, found
        place, found = place + step, excess(place + step, _ROUGH_TRIALS)
        slope = min((found - before) / step, -0.5)
    return float(f"{math.exp(place - excess(place, _FINE_TRIALS) / slope):.3g}")


def with_coupling(config: Config) -> Config:
    """Return the configuration with a number for alpha_s. It depends on no seed."""
    physics = config.physics
    if physics.alpha_s != "auto":
        return config
    _check(physics)
    check_statistics(config)
    return load_config(config, {"physics.alpha_s": _coupling(physics.eta_over_s, _scheme(config))})


@lru_cache
def viscosity_of(config: Config) -> float:
    """Return eta/s of the plasma in equilibrium that a job's partons become.

    It is NaN where that depends on more than the coupling and the flavours.
    """
    if config.physics.alpha_s == "auto":
        return config.physics.eta_over_s
    try:
        _check(config.physics)
        return _viscosity(_scheme(config), config.physics.coupling, _HANDOVER_TRIALS)
    except InputError:
        return math.nan
