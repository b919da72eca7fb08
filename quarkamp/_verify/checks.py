"""The checks. Each yields relative deviations, of which the worst is held against a tolerance."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.resources import files
from itertools import permutations, product

import numpy as np

from quarkamp import _polynomials, _simd
from quarkamp._inputs import Floats
from quarkamp._kinematics import boost, directions, dot
from quarkamp._verify.points import off_pole, ordinary_points, pole_points
from quarkamp._verify.subject import Regulators, Subject

_PROCESSES = ("uu", "ud", "uuu", "uud", "udu", "udd", "uds")
_REGULATORS: tuple[Regulators, ...] = ((0.0, 0.0), (0.35, 1.0))
#: The polynomial form is a thousand times slower, and takes this many points at most.
_MATRIX_POINTS = 1000


class Trial:
    """A subject with seeded points, and its values on them."""

    def __init__(self, subject: Subject, count: int, seed: int) -> None:
        self.subject, self.count, self.generator = subject, count, np.random.default_rng(seed)
        self.points = {n: ordinary_points(self.generator, count, n) for n in (2, 3)}

    def cases(self, *processes: str) -> Iterator[tuple[str, Floats, Regulators, Floats]]:
        for process, regulators in product(processes or _PROCESSES, _REGULATORS):
            points = self.points[len(process)]
            yield process, points, regulators, self.subject.amplitude(process, points, regulators)

    def invariance(self, change: Callable[[Floats], Floats]) -> Iterator[Floats]:
        for process, points, regulators, value in self.cases():
            yield self.subject.amplitude(process, change(points), regulators) / value - 1


def _lorentz(trial: Trial) -> Iterator[Floats]:
    generator, count = trial.generator, trial.count
    rotations = np.linalg.qr(generator.normal(size=(count, 3, 3))).Q
    rotations *= np.linalg.det(rotations)[:, None, None]
    rapidity = generator.uniform(0, 2, (count, 1))
    frames = np.hstack([np.cosh(rapidity), np.sinh(rapidity) * directions(generator, count)])
    return trial.invariance(
        lambda p: boost(np.concatenate([p[..., :1], p[..., 1:] @ rotations], axis=-1), frames)
    )


def _parity(trial: Trial) -> Iterator[Floats]:
    return trial.invariance(lambda p: p * [1, -1, -1, -1])


def _time_reversal(trial: Trial) -> Iterator[Floats]:
    return trial.invariance(lambda p: np.roll(p, p.shape[1] // 2, axis=1) * [1, -1, -1, -1])


def _relabellings(trial: Trial, *processes: str) -> Iterator[Floats]:
    for process, points, regulators, value in trial.cases(*processes):
        quarks = len(process)
        for incoming, outgoing in product(permutations(range(quarks)), repeat=2):
            renamed = "".join(process[n] for n in incoming)
            if renamed == "".join(process[n] for n in outgoing):
                legs = [*incoming, *(quarks + n for n in outgoing)]
                yield trial.subject.amplitude(renamed, points[:, legs], regulators) / value - 1


def _positivity(trial: Trial) -> Iterator[Floats]:
    for *_, value in trial.cases():
        yield np.where(value > 0, 0.0, 1.0)
    for regulators in _REGULATORS:
        spectrum = np.linalg.eigvalsh(
            trial.subject.matrix(trial.points[3][:_MATRIX_POINTS], regulators)
        )
        yield np.minimum(spectrum[:, 0], 0) / spectrum[:, -1]


def _energy_scaling(trial: Trial) -> Iterator[Floats]:
    for (process, points, (mass, cutoff), value), factor in product(trial.cases(), (0.03, 70.0)):
        scaled = trial.subject.amplitude(process, factor * points, (factor * mass, factor * cutoff))
        yield scaled * factor ** (4 * len(process) - 8) / value - 1


def _coupling_scaling(trial: Trial) -> Iterator[Floats]:
    for process, points, regulators, value in trial.cases():
        weaker = trial.subject.amplitude(process, points, regulators, alpha_s=0.2)
        yield weaker * 3 ** (2 * len(process) - 2) / value - 1


def _ward(trial: Trial) -> Iterator[Floats]:
    # Each part is proportional to t1 - t2, so points where that nearly vanishes are left out.
    points = ordinary_points(trial.generator, 2 * trial.count + 10, 3)
    transfers = dot(points[:, 0], points[:, 3]) / dot(points[:, 1], points[:, 4])
    ladders, star = trial.subject.ward_terms(points[np.abs(transfers - 1) > 0.05][: trial.count])
    # The paper's model adds the two in the square, where they cannot cancel.
    left = np.hypot(ladders, star) if trial.subject.model == "paper" else ladders + star
    yield np.linalg.norm(left, axis=1) / np.linalg.norm(ladders, axis=1)


def _factorisation(trial: Trial) -> Iterator[Floats]:
    """r^4 |M|^2 tends to a product of two 2->2. The mean of both sides has no linear term."""
    points, amplitude = pole_points(trial.generator, trial.count), trial.subject.amplitude
    regulators, inner = (1.0, 0.0), (points[:, 0] + points[:, 1] - points[:, 3])[:, None]
    first = np.concatenate([points[:, [0, 1, 3]], inner], axis=1)
    second = np.concatenate([inner, points[:, [2, 4, 5]]], axis=1)
    expected = amplitude("ud", first, regulators) * amplitude("ds", second, regulators)
    residue = np.zeros(trial.count)
    for shift in (2e-7, -2e-7):
        near = off_pole(points, shift)
        r = near[:, 0] + near[:, 1] - near[:, 3]
        residue += dot(r, r) ** 2 * amplitude("uds", near, regulators) / 2
    yield residue / expected - 1


def _polynomial_form(trial: Trial) -> Iterator[Floats]:
    points = trial.points[3][:_MATRIX_POINTS]
    for regulators in _REGULATORS:
        matrix = trial.subject.matrix(points, regulators)
        for process in _PROCESSES[2:]:
            kept = [
                "".join(process[leg - 4] for leg in outgoing) == process
                for _, outgoing, _ in _polynomials.DIAGRAMS
            ]
            total = matrix[:, kept][:, :, kept].sum(axis=(1, 2))
            yield total / trial.subject.amplitude(process, points, regulators) - 1


def _builds(trial: Trial) -> Iterator[Floats]:
    for (process, points, regulators, _), build in product(trial.cases(), _simd.AVAILABLE[1:]):
        portable = trial.subject.in_build("portable", process, points, regulators)
        yield trial.subject.in_build(build, process, points, regulators) / portable - 1


def _madgraph(trial: Trial) -> Iterator[Floats]:
    stored = json.loads(files(__package__).joinpath("madgraph.json").read_text(encoding="utf-8"))
    for point in stored["points"]:
        momenta = np.array(point["momenta"])
        value = trial.subject.amplitude(point["process"], momenta, (0, 0), 1 / (4 * math.pi))
        yield value / point["value"] - 1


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
    Check("Lorentz invariance", _lorentz),
    Check("parity", _parity),
    Check("time reversal", _time_reversal, paper_fault=_SLIP),
    Check("36 relabellings of uuu", lambda t: _relabellings(t, "uuu"), paper_fault=_SLIP),
    Check("relabellings of other flavours", lambda t: _relabellings(t, "uu", "ud", "uud", "uds")),
    Check("positivity", _positivity, 1e-10),
    Check("scaling with energy", _energy_scaling),
    Check("scaling with alpha_s", _coupling_scaling, 1e-12),
    Check("Ward identity", _ward, paper_fault=_OMISSION),
    Check("factorisation on the quark pole", _factorisation, 1e-5),
    Check("helicity against polynomial form", _polynomial_form),
    Check("SIMD against portable", _builds),
    Check("MadGraph values", _madgraph, 1e-10, f"{_OMISSION}; and {_SLIP}"),
)


@dataclass(frozen=True)
class Outcome:
    name: str
    #: "pass", "fail", or "skip" where this machine offers nothing to compare.
    status: str
    deviation: float
    tolerance: float
    reason: str


def run_checks(subject: Subject, points: int, seed: int) -> Iterator[Outcome]:
    trial = Trial(subject, points, seed)
    for check in CHECKS:
        deviations = [np.abs(found).max() for found in check.deviations(trial)]
        if not deviations:
            yield Outcome(check.name, "skip", 0.0, check.tolerance, "only one build runs here")
        elif (worst := float(np.max(deviations))) <= check.tolerance:
            yield Outcome(check.name, "pass", worst, check.tolerance, "")
        else:
            known = check.paper_fault if subject.model == "paper" else ""
            reason = known or "this is not expected; rebuild from unchanged source and try again"
            yield Outcome(check.name, "fail", worst, check.tolerance, reason)
