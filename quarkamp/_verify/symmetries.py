"""Checks that compare the amplitudes with themselves. Each yields relative deviations."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np

from quarkamp._inputs import Floats
from quarkamp._kinematics import dot
from quarkamp._processes import Process, parse
from quarkamp._species import GLUON, Species, conjugate
from quarkamp._verify.points import ordinary_points
from quarkamp._verify.trial import MATRIX_POINTS, PARTONS, REGULATORS, THERMAL, Trial


def states(partons: tuple[Species, ...]) -> int:
    return math.prod(species.states for species in partons)


def lorentz(trial: Trial) -> Iterator[Floats]:
    """A medium leaves the rotations."""
    yield from trial.invariance(trial.lorentz_transformation(), REGULATORS)
    yield from trial.invariance(trial.lorentz_transformation(0), [THERMAL])


def parity(trial: Trial) -> Iterator[Floats]:
    return trial.invariance(lambda p: p * [1, -1, -1, -1], (*REGULATORS, THERMAL))


def time_reversal(trial: Trial, *processes: str) -> Iterator[Floats]:
    for name, points, regulators, value in trial.cases(*processes):
        process = parse(name)
        backward = np.roll(points, len(process.outgoing), axis=1) * [1, -1, -1, -1]
        found = trial.subject.amplitude(process.reversed().name, backward, regulators)
        yield found * states(process.outgoing) / (value * states(process.incoming)) - 1


def charge_conjugation(trial: Trial) -> Iterator[Floats]:
    for name, points, regulators, value in trial.cases(*PARTONS):
        sides = parse(name).incoming, parse(name).outgoing
        mirrored = Process(*(tuple(map(conjugate, side)) for side in sides))
        yield trial.subject.amplitude(mirrored.name, points, regulators) / value - 1


def relabellings(trial: Trial, *processes: str) -> Iterator[Floats]:
    for process, points, regulators, value in trial.cases(*processes):
        quarks = len(process)
        for incoming, outgoing in product(permutations(range(quarks)), repeat=2):
            renamed = "".join(process[n] for n in incoming)
            if renamed == "".join(process[n] for n in outgoing):
                legs = [*incoming, *(quarks + n for n in outgoing)]
                yield trial.subject.amplitude(renamed, points[:, legs], regulators) / value - 1


def exchange(trial: Trial, *, fermions: bool) -> Iterator[Floats]:
    """Swap the momenta of two identical partons on one side."""
    for name, points, regulators, value in trial.cases(*PARTONS, "gg>uu~g", "uu~g>ggg"):
        legs, incoming = parse(name).legs, len(parse(name).incoming)
        for a, b in combinations(range(len(legs)), 2):
            if legs[a] == legs[b] and legs[a].fermion == fermions and not a < incoming <= b:
                swapped = points.copy()
                swapped[:, [a, b]] = points[:, [b, a]]
                yield trial.subject.amplitude(name, swapped, regulators) / value - 1


def positivity(trial: Trial) -> Iterator[Floats]:
    for *_, value in trial.cases():
        yield np.where(value > 0, 0.0, 1.0)
    for regulators in REGULATORS:
        spectrum = np.linalg.eigvalsh(
            trial.subject.matrix(trial.points("uuu")[:MATRIX_POINTS], regulators)
        )
        yield np.minimum(spectrum[:, 0], 0) / spectrum[:, -1]


def energy_scaling(trial: Trial) -> Iterator[Floats]:
    for (process, points, regulators, value), factor in product(trial.cases(), (0.03, 70.0)):
        larger = tuple(factor * energy for energy in regulators)
        scaled = trial.subject.amplitude(process, factor * points, larger)
        yield scaled * factor ** (2 * points.shape[1] - 8) / value - 1


def coupling_scaling(trial: Trial) -> Iterator[Floats]:
    """The thermal regulators depend on alpha_s T*, which is kept."""
    for process, points, (mass, cutoff, *thermal), value in trial.cases():
        regulators = mass, cutoff, *(3 * temperature for temperature in thermal)
        weaker = trial.subject.amplitude(process, points, regulators, alpha_s=0.2)
        yield weaker * 3 ** (points.shape[1] - 2) / value - 1


def ward(trial: Trial) -> Iterator[Floats]:
    # Each part is proportional to t1 - t2, so points where that nearly vanishes are left out.
    points = ordinary_points(trial.generator, 2 * trial.count + 10, 3)
    transfers = dot(points[:, 0], points[:, 3]) / dot(points[:, 1], points[:, 4])
    ladders, star = trial.subject.ward_terms(points[np.abs(transfers - 1) > 0.05][: trial.count])
    # The paper's model adds the two in the square, where they cannot cancel.
    left = np.hypot(ladders, star) if trial.subject.model == "paper" else ladders + star
    yield np.linalg.norm(left, axis=1) / np.linalg.norm(ladders, axis=1)


def gauge_invariance(trial: Trial) -> Iterator[Floats]:
    """Another frame adds a multiple of its momentum to each polarisation."""
    moved = trial.lorentz_transformation()
    for name in trial.known(name for name in PARTONS if GLUON in parse(name).legs):
        points = trial.points(name)
        value = trial.subject.amplitude(name, points, (0, 0))
        yield trial.subject.in_other_gauge(name, moved(points)) / value - 1
