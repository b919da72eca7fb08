"""The list of checks. The worst of a check's deviations is held against its tolerance."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from quarkamp._inputs import Floats
from quarkamp._verify import comparisons, limits, symmetries
from quarkamp._verify.subject import Subject
from quarkamp._verify.trial import PARTONS, QUARKS, Trial


@dataclass(frozen=True)
class Check:
    name: str
    deviations: Callable[[Trial], Iterator[Floats]]
    tolerance: float = 1e-9
    #: Why the `paper` model fails it.
    paper_fault: str = ""


_SLIP = "columns B, C, J, K and L of Table 1 have a wrong three-gluon vertex in A*4(56) and A*(45)6"
_OMISSION = "Eq. (3) drops the interference between ladders and stars, which does not vanish"

CHECKS = (
    Check("Lorentz invariance", symmetries.lorentz),
    Check("parity", symmetries.parity),
    Check("time reversal", lambda t: symmetries.time_reversal(t, *QUARKS), paper_fault=_SLIP),
    Check("36 relabellings of uuu", lambda t: symmetries.relabellings(t, "uuu"), paper_fault=_SLIP),
    Check(
        "relabellings of other flavours",
        lambda t: symmetries.relabellings(t, "uu", "ud", "uud", "uds"),
    ),
    Check("positivity", symmetries.positivity, 1e-10),
    Check("scaling with energy", symmetries.energy_scaling),
    Check("scaling with alpha_s", symmetries.coupling_scaling, 1e-12),
    Check("Ward identity", symmetries.ward, paper_fault=_OMISSION),
    Check("factorisation on the quark pole", limits.factorisation, 1e-5),
    Check("helicity against polynomial form", comparisons.polynomial_form),
    Check("SIMD against portable", comparisons.builds),
    Check("MadGraph values", comparisons.madgraph, 1e-10, f"{_OMISSION}; and {_SLIP}"),
    Check("general against helicity kernels", comparisons.general_kernels),
    Check("gauge invariance", symmetries.gauge_invariance),
    Check("Parke-Taylor", comparisons.parke_taylor),
    Check("crossing", comparisons.crossing),
    Check("charge conjugation", symmetries.charge_conjugation),
    Check("Bose symmetry", lambda t: symmetries.exchange(t, fermions=False)),
    Check("Fermi symmetry", lambda t: symmetries.exchange(t, fermions=True)),
    Check(
        "time reversal with regulators, any partons",
        lambda t: symmetries.time_reversal(t, *PARTONS),
    ),
    Check("soft-gluon limit", limits.soft_gluon, 1e-5),
    Check("values with the thermal regulators", comparisons.thermal_values),
    Check("AMY's 2->2 without screening", limits.without_screening),
    Check("collinear limits", limits.collinear, 1e-3),
)


@dataclass(frozen=True)
class Outcome:
    name: str
    #: "pass", "fail", or "skip" where the machine or the model offers nothing to compare.
    status: str
    deviation: float
    tolerance: float
    reason: str


def run_checks(subject: Subject, points: int, seed: int) -> Iterator[Outcome]:
    trial = Trial(subject, points, seed)
    for check in CHECKS:
        deviations = [np.abs(found).max() for found in check.deviations(trial)]
        if not deviations:
            builds = check.deviations is comparisons.builds
            reason = (
                "only one instruction set is built and runs here"
                if builds
                else "the model is for quarks alone"
            )
            yield Outcome(check.name, "skip", 0.0, check.tolerance, reason)
        elif (worst := float(np.max(deviations))) <= check.tolerance:
            yield Outcome(check.name, "pass", worst, check.tolerance, "")
        else:
            known = check.paper_fault if subject.model == "paper" else ""
            reason = known or "this is not expected; rebuild from unchanged source and try again"
            yield Outcome(check.name, "fail", worst, check.tolerance, reason)
