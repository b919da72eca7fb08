"""The configurations that the reproduction runs."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from .._config.describe import NO_EFFECT
from .._config.loading import load_config
from .._config.schema import Config
from .._errors import InputError
from .._initial.source import given_subdivision
from .._planning.plan import make_plan
from .._results.result import Result
from .conjecture import conjecture_cases
from .glasma import glasma_cases
from .verdicts import LEAST_RUNS


@dataclass(frozen=True)
class Recipe:
    name: str
    title: str
    settings: Mapping[str, str]
    #: Runs for the scenario itself, and for each variant.
    runs: tuple[int, int]
    #: The time of a run with 3->3 collisions, roughly in seconds.
    cost: float


RECIPES = (
    Recipe(
        "paper",
        "the paper's recipe",
        {"physics.amplitudes": "paper", "numerics.criterion": "geometric"},
        (6, 4),
        14.0,
    ),
    Recipe(
        "ours",
        "our recipe",
        {"physics.amplitudes": "qcd", "numerics.criterion": "stochastic"},
        (20, 8),
        1.0,
    ),
)
GEOMETRIES = ("cylinder", "box")
#: The factors on Lambda.
CUTOFFS = (0.5, 1.0, 2.0)
SHIFT = 0.1  # GeV
#: The paper's thermalization time, give or take its own 40%, in fm/c.
PAPER_TIMES = (1.08, 2.52)

_QUICK = {"numerics.subdivision": 2, "run.runs": LEAST_RUNS}
#: A run with gluons is homogeneous and has more partons, so it takes this share of the subdivision.
_GLUON_SUBDIVISION, _GLUON_RUNS = 0.1, 8
#: The same for the glasma, whose times have no verdict and so need few runs.
_GLASMA_SUBDIVISION, _GLASMA_RUNS, _QUICK_GLASMA_RUNS = 0.25, 2, 1
#: In the quick form, the cases with gluons take longer steps.
_QUICK_STEPS = {"numerics.time_step_factor": 2.5}
#: These make the cases differ, so they cannot be set for all.
_OWN_KEYS = (
    "physics.inelastic",
    "physics.amplitudes",
    "physics.statistics",
    "physics.regulators",
    "physics.three_body",
    "physics.two_body",
    "numerics.criterion",
    "system.geometry",
    "system.box_length",
    "initial.distribution",
)


def without_refused_advice(warning: str) -> str:
    """Drop the sentences that advise a key which the study chooses itself.

    Its cases share their keys, and not all use each. A warning of that is dropped whole.
    """
    if warning.endswith(NO_EFFECT):
        return ""
    refused = (*_OWN_KEYS, '"stochastic"')
    cause, *rest = re.split(r"(?<=\.) (?=[A-Z])", warning)
    return " ".join([cause, *(s for s in rest if not any(key in s for key in refused))])


def at_cutoff(variant: str, factor: float) -> str:
    """Name the variant "both" or "three" with Lambda multiplied by one of CUTOFFS."""
    if factor == 1:
        return variant
    return f"{variant.replace('both', 'cutoff')}-{'half' if factor < 1 else 'double'}"


def _variants(base: Config, recipe: Recipe, geometry: str) -> Iterator[tuple[str, dict[str, Any]]]:
    physics, run = base.physics, base.run
    yield "two", {"physics.three_body": False}
    for factor in CUTOFFS:
        cutoff = {"physics.quark_cutoff": factor * physics.quark_cutoff}
        if factor == 1 or geometry == "box":
            yield at_cutoff("three", factor), cutoff | {"physics.two_body": "off"}
        if factor == 1 or geometry == "box" or recipe.name == "ours":
            yield at_cutoff("both", factor), cutoff
    if geometry == "cylinder":
        needed = PAPER_TIMES[1] + base.observables.isotropy_duration
        yield "long", {"run.end": max(run.end, run.start + math.ceil(10 * needed) / 10)}
    if geometry == "box":
        yield "mass-down", {"physics.screening_shift": physics.screening_shift - SHIFT}
        yield "mass-up", {"physics.screening_shift": physics.screening_shift + SHIFT}
        yield "weak", {"physics.alpha_s": physics.coupling / 2}
        yield "dilute", {"initial.quarks": max(int(base.initial.quarks) // 2, 1)}
        if recipe.name == "ours":
            yield "long", {"run.end": run.start + 4 * (run.end - run.start)}


@dataclass(frozen=True)
class Cases:
    configs: dict[str, Config]
    costs: dict[str, float]


def make_cases(quick: bool, settings: Mapping[str, Any]) -> Cases:
    if fixed := [key for key in settings if key in _OWN_KEYS]:
        raise InputError(f"reproduce chooses {fixed[0]} itself. To vary it, use `quarkamp scan`.")
    settings = (_QUICK if quick else {}) | dict(settings)
    base = load_config(None, settings)
    if base.initial.gluons or base.initial.antiquarks or base.initial.quarks == "equilibrium":
        raise InputError(
            "reproduce starts from the paper's u and d quarks, and adds its own gluons. Leave out "
            "initial.gluons and initial.antiquarks, and give initial.quarks as a number. For "
            "other mixtures, use `quarkamp run` or `quarkamp scan`."
        )
    same_density = (base.initial.quarks / make_plan(base, None).density) ** (1 / 3)
    cases = Cases({}, {})
    for recipe, geometry in product(RECIPES, GEOMETRIES):
        for variant, changes in _variants(base, recipe, geometry):
            runs = settings.get("run.runs", recipe.runs[variant != "both"])
            place = {"system.geometry": geometry, "system.box_length": same_density}
            name = f"{recipe.name}-{geometry}-{variant}"
            config = load_config(base, {**recipe.settings, **place, "run.runs": runs, **changes})
            cases.configs[name] = config
            duration = config.run.end - config.run.start
            cases.costs[name] = runs * duration * recipe.cost * (0.2 if variant == "two" else 1)
    subdivision = max(1, round(_GLUON_SUBDIVISION * given_subdivision(base)))
    common = {
        "numerics.subdivision": subdivision,
        "run.runs": settings.get("run.runs", _GLUON_RUNS),
    }
    steps = {k: settings.get(k, factor) for k, factor in _QUICK_STEPS.items()} if quick else {}
    for name, changes in conjecture_cases(base, same_density):
        config = cases.configs[name] = load_config(base, common | steps | changes)
        plan = make_plan(config, None)
        per_parton = sum(plan.estimated_rates(plan.density)) / (
            3 if plan.geometry.proper_time else 1
        )
        cases.costs[name] = 1e-5 * config.run.runs * plan.test_partons * per_parton
    common = {
        "numerics.subdivision": max(1, round(_GLASMA_SUBDIVISION * given_subdivision(base))),
        "run.runs": _QUICK_GLASMA_RUNS if quick else settings.get("run.runs", _GLASMA_RUNS),
    }
    for name, changes in glasma_cases(base):
        cases.configs[name] = load_config(base, common | steps | changes)
        cases.costs[name] = math.prod(common.values())
    return cases


@dataclass(frozen=True)
class Outcomes:
    """The results of one recipe."""

    recipe: Recipe
    results: Mapping[str, Result]

    def longest(self, geometry: str) -> Result:
        """Return the case with all collisions that is followed furthest."""
        return self.results.get(f"{self.recipe.name}-{geometry}-long", self.get(geometry))

    def get(self, geometry: str, variant: str = "both") -> Result:
        return self.results[f"{self.recipe.name}-{geometry}-{variant}"]
