"""The paper's claims, and verdicts on them that follow from the numbers by stated rules."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._quarkamp import Floats
from .._results.averages import with_error
from .cases import Outcomes

AGREES, DISAGREES, UNDECIDED = "agrees", "disagrees", "undecided"
NOT_THERMAL = "value agrees, but not thermal"
_WORST_FIT = 3.0


@dataclass(frozen=True)
class Measured:
    value: float
    error: float

    @staticmethod
    def final(observables: Mapping[str, Floats], name: str) -> "Measured":
        return Measured(*(float(np.ravel(observables[name + s])[-1]) for s in ("", "_error")))

    def over(self, other: "Measured", factor: float = 1.0) -> "Measured":
        if not (self.value > 0 and other.value > 0):
            return Measured(math.nan, math.nan)
        value = factor * self.value / other.value
        return Measured(
            value, value * math.hypot(self.error / self.value, other.error / other.value)
        )

    def verdict(self, low: float, high: float) -> str:
        """Say whether the value, give or take two standard errors, is inside or outside a range."""
        least, most = self.value - 2 * self.error, self.value + 2 * self.error
        if low <= least and most <= high:
            return AGREES
        return DISAGREES if most < low or least > high else UNDECIDED

    def text(self, missing: str = "not defined") -> str:
        return with_error(self.value, self.error, missing)


@dataclass(frozen=True)
class Finding:
    verdict: str
    numbers: list[str]


@dataclass(frozen=True)
class Claim:
    statement: str
    rule: str
    #: One for each recipe.
    findings: list[Finding]


def _best(verdicts: Sequence[str]) -> str:
    return next(v for v in (AGREES, NOT_THERMAL, UNDECIDED, DISAGREES) if v in verdicts)


def _thermalization(outcomes: Outcomes) -> Finding:
    cylinder = outcomes.get("cylinder")
    box = outcomes.get("box", "long" if outcomes.has("box", "long") else "both")
    whole, central, boxed = (
        Measured.final(region, "thermalization_time")
        for region in (cylinder.whole, cylinder.central, box.whole)
    )
    verdicts = [
        DISAGREES if math.isnan(time.value) else time.verdict(1.8 * 0.6, 1.8 * 1.4)
        for time in (whole, central)
    ]
    numbers = [
        f"{label}: {time.text('not reached')}; final P_L/P_T "
        f"{Measured.final(region, 'anisotropy').text()}, or "
        f"{Measured.final(region, 'free_anisotropy').text()} without collisions"
        for label, time, region in (
            ("whole", whole, cylinder.whole),
            ("central", central, cylinder.central),
        )
    ]
    numbers.append(f"in the box, followed to {box.times[-1]:g} fm/c: {boxed.text('not reached')}")
    return Finding(_best(verdicts), numbers)


def _fitted(name: str, low: float, high: float, outcomes: Outcomes) -> Finding:
    cylinder, verdicts, numbers = outcomes.get("cylinder"), [], []
    for label, region in (("whole", cylinder.whole), ("central", cylinder.central)):
        fitted, goodness = Measured.final(region, name), float(region["chi2_per_dof"][-1])
        verdict = fitted.verdict(low, high)
        excess = abs(region["anisotropy"][-1] - 1)
        thermal = goodness < _WORST_FIT and excess <= cylinder.config.observables.isotropy_tolerance
        verdicts.append(NOT_THERMAL if verdict == AGREES and not thermal else verdict)
        numbers.append(f"{label}: {fitted.text()}, with χ²/dof = {goodness:,.1f}")
    return Finding(_best(verdicts), numbers)


def box_relaxation(outcomes: Outcomes, variant: str) -> Measured:
    return Measured.final(outcomes.get("box", variant).whole, "relaxation_time")


def _screening(outcomes: Outcomes) -> Finding:
    down, base, up = (box_relaxation(outcomes, v) for v in ("mass-down", "both", "mass-up"))
    spread = Measured(abs(up.value - down.value), math.hypot(up.error, down.error))
    change = spread.over(base, 50)
    times = f"τ = {down.text()}, {base.text()} and {up.text()} fm/c"
    return Finding(change.verdict(20, 60), [f"change: {change.text()} %", times])


def _comparable(outcomes: Outcomes) -> Finding:
    effect = box_relaxation(outcomes, "two").over(box_relaxation(outcomes, "three"))
    cylinder = outcomes.get("cylinder").whole
    triples, pairs = (Measured.final(cylinder, f"collisions_{n}to{n}") for n in (3, 2))
    return Finding(
        effect.verdict(1 / 3, 3),
        [
            f"1/τ of 3→3 alone over that of 2→2 alone: {effect.text()}",
            f"3→3 over 2→2 rate per quark, in the cylinder: {triples.over(pairs, 1.5).text()}",
        ],
    )


def _slower(variant: str, outcomes: Outcomes) -> Finding:
    factor = box_relaxation(outcomes, variant).over(box_relaxation(outcomes, "both"))
    return Finding(factor.verdict(1, math.inf), [f"τ is multiplied by {factor.text()}"])


_FIT_RULE = f"in either region of the cylinder, isotropic and with χ²/dof below {_WORST_FIT:g}"
_CLAIMS: tuple[tuple[str, str, Callable[[Outcomes], Finding]], ...] = (
    (
        "thermalization in 1.8 fm/c",
        "within the paper's own 40%, in either region of the cylinder",
        _thermalization,
    ),
    ("T = 0.59 GeV", f"within 10%, {_FIT_RULE}", partial(_fitted, "temperature", 0.531, 0.649)),
    ("λ = 0.04", f"within 25%, {_FIT_RULE}", partial(_fitted, "fugacity", 0.03, 0.05)),
    ("40% change for m_D ± 100 MeV", "τ in the box changes by 20 to 60% each way", _screening),
    ("3→3 comparable to 2→2", "τ in the box is equal within a factor of 3", _comparable),
    ("slower at lower α_s", "τ in the box grows when α_s is halved", partial(_slower, "weak")),
    (
        "slower at lower density",
        "τ in the box grows when the density is halved",
        partial(_slower, "dilute"),
    ),
)


def judge(recipes: Sequence[Outcomes]) -> list[Claim]:
    return [Claim(text, rule, [find(o) for o in recipes]) for text, rule, find in _CLAIMS]
