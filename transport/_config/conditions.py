"""When a key has an effect. schema.py gives each key one of these conditions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._quarkamp import KINDS


class Situation(NamedTuple):
    """A configuration, and what only its partons can tell."""

    #: The value of each key, by its full name.
    settings: Mapping[str, Any]
    #: Those of KINDS that are there at the start, or that collisions can make.
    kinds: frozenset[str]
    #: Whether the list is one that quarkamp exported.
    exported: bool = False


@dataclass(frozen=True)
class Condition:
    #: Completes "It applies only with".
    text: str
    holds: Callable[[Situation], bool]

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(f"{self.text}, or {other.text}", lambda s: self.holds(s) or other.holds(s))

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(
            f"{self.text} and {other.text}", lambda s: self.holds(s) and other.holds(s)
        )


def setting(key: str, *values: str | bool) -> Condition:
    """The key has one of these values."""
    words = [f'"{value}"' if isinstance(value, str) else str(value).lower() for value in values]
    return Condition(
        f"{key} = {' or '.join(words)}",
        lambda s: s.settings[key] in values,
    )


ALWAYS = Condition("", lambda _: True)
THREE_BODY = setting("physics.three_body", True)
PQCD = setting("physics.two_body", "pqcd")
COLLINEAR = setting("physics.inelastic", "collinear")
CLASSICAL = setting("physics.statistics", "classical")
DYNAMIC = setting("physics.screening_mass", "dynamic")
AMPLITUDES = Condition(
    "collisions from the amplitudes",
    (PQCD | THREE_BODY | setting("physics.inelastic", True, "collinear")).holds,
)
COLLISIONS = Condition(
    "collisions", (AMPLITUDES | setting("physics.two_body", "isotropic", "screened")).holds
)
CELLS = COLLISIONS & setting("numerics.criterion", "stochastic")
GRID = setting("initial.distribution", "grid")
GLUONS_AT_QS = setting("initial.distribution", "glasma", "grid")
DRAWN = setting("initial.distribution", "hijing", "thermal", "bkw")
EQUILIBRIUM = Condition(
    'a number of partons that is "equilibrium"',
    lambda s: DRAWN.holds(s) and "equilibrium" in [s.settings[f"initial.{k}"] for k in KINDS],
)
FERMIONS = Condition("quarks or antiquarks", lambda s: s.kinds != {"gluons"})
NOT_ONLY_QUARKS = Condition("gluons or antiquarks", lambda s: s.kinds != {"quarks"})
NOT_EXPORTED = Condition("a list that is not quarkamp's own export", lambda s: not s.exported)
UNEVEN = Condition(
    "the cylinder, a particle list or a grid",
    (
        setting("system.geometry", "cylinder") | setting("initial.distribution", "file", "grid")
    ).holds,
)
