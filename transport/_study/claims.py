"""The paper's claims, and verdicts on them that follow from the numbers by stated rules."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from .._results.juttner import GREATEST_CHI2
from .cases import CUTOFFS, PAPER_TIMES, SHIFT, Outcomes, at_cutoff
from .verdicts import AGREES, BY_CUTOFF, DISAGREES, UNDECIDED, Measured, thermalizes

NOT_THERMAL = "value agrees, but not thermal"
_COMPARABLE = 3.0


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
    cylinder, verdicts, numbers = outcomes.longest("cylinder"), [], []
    for label, region in (("whole", cylinder.whole), ("central", cylinder.central)):
        curve = region["anisotropy"], region["anisotropy_error"]
        verdicts.append(thermalizes(cylinder, *curve, *PAPER_TIMES))
        time, final, free = (
            Measured.final(region, name)
            for name in ("thermalization_time", "anisotropy", "free_anisotropy")
        )
        numbers.append(
            f"{label}: thermalization {time.text('not reached', 'fm/c')}; P_L/P_T at "
            f"{cylinder.times[-1]:g} fm/c is {final.text()}, or {free.text()} without collisions"
        )
    box = outcomes.longest("box")
    boxed = Measured.final(box.whole, "thermalization_time").text("not reached", "fm/c")
    numbers.append(f"box, followed to {box.times[-1]:g} fm/c: thermalization {boxed}")
    return Finding(_best(verdicts), numbers)


def _fitted(name: str, form: str, low: float, high: float, outcomes: Outcomes) -> Finding:
    cylinder, verdicts, numbers = outcomes.get("cylinder"), [], []
    for label, region in (("whole", cylinder.whole), ("central", cylinder.central)):
        fitted = Measured.final(region, name, cylinder.config.run.runs)
        goodness = float(region["chi2_per_dof"][-1])
        verdict = fitted.verdict(low, high)
        excess = abs(region["anisotropy"][-1] - 1)
        thermal = (
            goodness < GREATEST_CHI2 and excess <= cylinder.config.observables.isotropy_tolerance
        )
        verdicts.append(NOT_THERMAL if verdict == AGREES and not thermal else verdict)
        numbers.append(f"{label}: {form.format(fitted.text())}, with χ²/dof = {goodness:,.1f}")
    return Finding(_best(verdicts), numbers)


def box_relaxation(outcomes: Outcomes, variant: str) -> Measured:
    box = outcomes.get("box", variant)
    return Measured.final(box.whole, "relaxation_time", box.config.run.runs)


def screening_trend(outcomes: Outcomes) -> str:
    """Say what a larger m_D does to the relaxation, or nothing if that is not clear."""
    ratio = box_relaxation(outcomes, "mass-up").over(box_relaxation(outcomes, "mass-down"))
    return {AGREES: "slows", DISAGREES: "speeds up"}.get(ratio.verdict(1, math.inf), "")


def _screening(outcomes: Outcomes) -> Finding:
    base, shift = box_relaxation(outcomes, "both"), f"{1000 * SHIFT:g} MeV"
    down, up = (box_relaxation(outcomes, v).change_from(base) for v in ("mass-down", "mass-up"))
    either_sign = []
    for rises, falls in ((up, down), (down, up)):
        both = rises.verdict(20, 60), falls.verdict(-60, -20)
        either_sign.append(next(v for v in (DISAGREES, UNDECIDED, AGREES) if v in both))
    numbers = [
        f"τ = {base.text(unit='fm/c')}",
        f"m_D - {shift} changes τ by {down.text(unit='%')}",
        f"m_D + {shift} changes τ by {up.text(unit='%')}",
    ]
    if trend := screening_trend(outcomes):
        numbers.append(f"a larger m_D {trend} the relaxation")
    return Finding(_best(either_sign), numbers)


def triple_effects(outcomes: Outcomes) -> dict[float, Measured]:
    """Return 1/tau of 3->3 alone over that of 2->2 alone, by Lambda."""
    variants = [at_cutoff("three", factor) for factor in CUTOFFS]
    pairs = box_relaxation(outcomes, "two")
    return {
        outcomes.get("box", v).config.physics.quark_cutoff: pairs.over(box_relaxation(outcomes, v))
        for v in variants
    }


def _comparable(outcomes: Outcomes) -> Finding:
    effects = triple_effects(outcomes)
    verdicts = {effect.verdict(1 / _COMPARABLE, _COMPARABLE) for effect in effects.values()}
    spread = effects[min(effects)].over(effects[max(effects)]).verdict(_COMPARABLE, math.inf)
    if len(verdicts) == 1 and verdicts != {UNDECIDED}:
        verdict = verdicts.pop()
    else:
        verdict = BY_CUTOFF if {AGREES, DISAGREES} <= verdicts or spread == AGREES else UNDECIDED
    cylinder = outcomes.get("cylinder").whole
    triples, pairs = (Measured.final(cylinder, f"collisions_{n}to{n}") for n in (3, 2))
    return Finding(
        verdict,
        [
            "1/τ of 3→3 alone over that of 2→2 alone:",
            *(f"{effect.text()} at Λ = {cutoff:g} GeV" for cutoff, effect in effects.items()),
            f"3→3 over 2→2 rate per quark, in the cylinder: {triples.over(pairs, 1.5).text()}",
        ],
    )


def _slower(variant: str, outcomes: Outcomes) -> Finding:
    factor = box_relaxation(outcomes, variant).over(box_relaxation(outcomes, "both"))
    return Finding(factor.verdict(1, math.inf), [f"τ is multiplied by {factor.text()}"])


_FIT_RULE = f"in either region of the cylinder, isotropic and with χ²/dof below {GREATEST_CHI2:g}"
_CLAIMS: tuple[tuple[str, str, Callable[[Outcomes], Finding]], ...] = (
    (
        "thermalization in 1.8 fm/c",
        "within the paper's own 40%, in either region of the cylinder",
        _thermalization,
    ),
    (
        "T = 0.59 GeV",
        f"within 10%, {_FIT_RULE}",
        partial(_fitted, "temperature", "T = {} GeV", 0.531, 0.649),
    ),
    ("λ = 0.04", f"within 25%, {_FIT_RULE}", partial(_fitted, "fugacity", "λ = {}", 0.03, 0.05)),
    (
        "40% change for m_D ± 100 MeV",
        "τ in the box rises by 20 to 60% one way, and falls by 20 to 60% the other",
        _screening,
    ),
    (
        "3→3 comparable to 2→2",
        f"τ in the box is equal within a factor of {_COMPARABLE:g}, from half Λ to twice Λ",
        _comparable,
    ),
    ("slower at lower α_s", "τ in the box grows when α_s is halved", partial(_slower, "weak")),
    (
        "slower at lower density",
        "τ in the box grows when the density is halved",
        partial(_slower, "dilute"),
    ),
)


def judge(recipes: Sequence[Outcomes]) -> list[Claim]:
    return [Claim(text, rule, [find(o) for o in recipes]) for text, rule, find in _CLAIMS]
