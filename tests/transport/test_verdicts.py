"""Each verdict of `reproduce` can come out either way. The results here are made up."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from quarkamp.transport import Result, load_config
from quarkamp.transport._study import cases, conjecture
from quarkamp.transport._study.claims import judge
from quarkamp.transport._study.verdicts import Measured, margin
from scipy.stats import norm, t

CASES = cases.make_cases(False, {}).configs
OURS = cases.RECIPES[1]


def made_up(name, *, isotropic_after=np.inf, runs=8, error=0.002, **values):
    """A result for one case, whose P_L/P_T enters the tolerance at a chosen time."""
    config = load_config(CASES[name], {"run.runs": runs})
    run = config.run
    times = np.linspace(run.start, run.end, round((run.end - run.start) / run.output_every) + 1)
    curve = 1 + 2 * 0.05 ** ((times - run.start) / isotropic_after)
    found = defaultdict(lambda: np.ones(1), anisotropy=curve, anisotropy_error=0 * curve + error)
    for key, value in ({"relaxation_time": 1.0} | values).items():
        found[key], found[f"{key}_error"] = np.array([value]), np.array([value * error])
    for key in ("anisotropy", "relaxation_time", "thermalization_time"):
        for suffix in ("", "_error"):
            found[f"{key}_by_species{suffix}"] = np.squeeze(
                found[key + suffix][:, None] * [1, 1, 1]
            )
    return Result(config, times, np.arange(2.0), found, found, {})


def verdict(statement, changes, **common):
    results = {
        name: made_up(name, **common | changes.get(name.removeprefix("ours-"), {}))
        for name in CASES
        if name.startswith("ours")
    }
    (claim,) = (c for c in judge([cases.Outcomes(OURS, results)]) if statement in c.statement)
    return claim.findings[0].verdict


def relaxing(**times):
    return {f"box-{name.replace('_', '-')}": {"relaxation_time": x} for name, x in times.items()}


def fitted(**values):
    return {"cylinder-both": {"isotropic_after": 1.0, "chi2_per_dof": 1.0} | values}


EITHER_WAY = [
    *(
        ("1.8 fm/c", {"cylinder-long": {"isotropic_after": time}}, expected)
        for time, expected in [
            (0.5, "disagrees"),
            (1.2, "agrees"),
            (1.8, "agrees"),
            (2.4, "agrees"),
            (2.52, "undecided"),
            (2.8, "disagrees"),
            (np.inf, "disagrees"),
        ]
    ),
    ("T =", fitted(temperature=0.6), "agrees"),
    ("T =", fitted(temperature=0.7), "disagrees"),
    ("T =", fitted(temperature=0.6, chi2_per_dof=50), "value agrees, but not thermal"),
    ("λ =", fitted(fugacity=0.04), "agrees"),
    ("λ =", fitted(fugacity=0.02), "disagrees"),
    ("m_D", relaxing(mass_down=0.6, mass_up=1.4), "agrees"),
    ("m_D", relaxing(mass_down=1.4, mass_up=0.6), "agrees"),
    ("m_D", relaxing(mass_down=1.51, mass_up=0.87), "disagrees"),
    ("m_D", relaxing(mass_down=1.4, mass_up=1.4), "disagrees"),
    ("comparable", relaxing(three_half=0.5, three=1, three_double=2), "agrees"),
    ("comparable", relaxing(three_half=0.05, three=0.1, three_double=0.2), "disagrees"),
    ("comparable", relaxing(three_half=0.2, three=0.6, three_double=2), "decided by Λ"),
    ("α_s", relaxing(weak=2), "agrees"),
    ("α_s", relaxing(weak=0.5), "disagrees"),
    ("density", relaxing(dilute=2), "agrees"),
    ("density", relaxing(dilute=0.5), "disagrees"),
]


@pytest.mark.parametrize(("statement", "changes", "expected"), EITHER_WAY)
def test_a_claim_follows_its_rule_and_needs_more_than_two_runs(statement, changes, expected):
    assert verdict(statement, changes) == expected
    assert verdict(statement, changes, runs=2) == "undecided"


@pytest.mark.parametrize(
    ("without", "by_cutoff", "runs", "rapid", "needed"),
    [
        (0.5, (0.3, 0.4, 0.45), 8, "yes", "no"),
        (2.0, (0.3, 0.5, 0.8), 8, "yes", "yes"),
        (2.0, (0.3, 0.8, 1.5), 8, "decided by Λ", "decided by Λ"),
        (3.0, (1.3, 2.0, 2.5), 8, "no", conjecture.NOT_EVEN_WITH),
        (1.0, (0.3, 0.5, 0.8), 8, "yes", "undecided"),
        (2.0, (0.3, 0.5, 0.8), 2, "undecided", "undecided"),
    ],
)
def test_the_conjecture_follows_its_rule(without, by_cutoff, runs, rapid, needed):
    times = dict(zip((0, 0.5, 1, 2), (without, *by_cutoff), strict=True))
    results = {}
    for case in product(conjecture.GLUONS, conjecture.PLACES, conjecture.MIXES):
        name = conjecture.case_name(*case)
        results[name] = made_up(name, isotropic_after=times[case[2].cutoff], runs=runs)
    found = conjecture.judge_conjecture(results)
    assert [(test.rapid, test.needs_triples) for test in found] == 4 * [(rapid, needed)]


@pytest.mark.parametrize("runs", [4, 6, 20])
def test_few_runs_widen_the_margin_as_student_says(runs):
    assert margin(runs) == pytest.approx(t.ppf(norm.cdf(2), runs - 1), rel=0.01)
    assert Measured(1.205, 0.1).verdict(1, 3) == "agrees"
    assert Measured(1.205, 0.1, runs).verdict(1, 3) == "undecided"
