"""Checks against another form of the same amplitude, a published formula or stored values."""

import json
import math
from collections.abc import Iterator
from importlib.resources import files
from itertools import combinations, permutations, product

import numpy as np

from quarkamp import _polynomials, _simd
from quarkamp._inputs import Floats
from quarkamp._kinematics import dot
from quarkamp._processes import Process, parse
from quarkamp._species import conjugate
from quarkamp._verify.symmetries import states
from quarkamp._verify.trial import MATRIX_POINTS, QUARKS, REGULATORS, Trial

_UNIT_COUPLING = 1 / (4 * math.pi)


def _diagram_sum(matrix: Floats, process: str) -> Floats:
    kept = [
        "".join(process[leg - 4] for leg in outgoing) == process
        for _, outgoing, _ in _polynomials.DIAGRAMS
    ]
    return matrix[:, kept][:, :, kept].sum(axis=(1, 2))


def polynomial_form(trial: Trial) -> Iterator[Floats]:
    points = trial.points("uuu")[:MATRIX_POINTS]
    for regulators in REGULATORS:
        matrix = trial.subject.matrix(points, regulators)
        for process in QUARKS[2:]:
            value = trial.subject.amplitude(process, points, regulators)
            yield _diagram_sum(matrix, process) / value - 1


def general_kernels(trial: Trial) -> Iterator[Floats]:
    for process, points, regulators, value in trial.cases(*QUARKS):
        if trial.subject.model == "qcd":
            yield trial.subject.general(process, points, regulators) / value - 1


def builds(trial: Trial) -> Iterator[Floats]:
    for (process, points, regulators, _), build in product(trial.cases(), _simd.AVAILABLE[1:]):
        plainest = trial.subject.in_build(_simd.AVAILABLE[0], process, points, regulators)
        yield trial.subject.in_build(build, process, points, regulators) / plainest - 1


def madgraph(trial: Trial) -> Iterator[Floats]:
    for name in ("madgraph.json", "madgraph_partons.json"):
        stored = json.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))
        for point in stored["points"]:
            for process in trial.known([point["process"]]):
                momenta = np.array(point["momenta"])
                value = trial.subject.amplitude(process, momenta, (0, 0), _UNIT_COUPLING)
                yield value / point["value"] - 1


def thermal_values(trial: Trial) -> Iterator[Floats]:
    text = files(__package__).joinpath("thermal_partons.json").read_text(encoding="utf-8")
    for point in json.loads(text)["points"] if trial.subject.model == "qcd" else ():
        regulators = point["screening_mass"], point["quark_cutoff"], point["temperature"]
        momenta = np.array(point["momenta"])
        value = trial.subject.amplitude(point["process"], momenta, regulators, point["alpha_s"])
        yield value / point["value"] - 1


def _summed(trial: Trial, process: Process, points: Floats) -> Floats:
    """Return |M|^2 at g_s = 1 without regulators, summed over all spins and colours."""
    value = trial.subject.amplitude(process.name, points, (0, 0), _UNIT_COUPLING)
    return value * states(process.incoming)


def _invariants(points: Floats) -> Floats:
    """Return 2 p_i.p_j by i, j and point."""
    return 2 * dot(points[:, :, None], points[:, None]).T


def parke_taylor(trial: Trial) -> Iterator[Floats]:
    """Parke and Taylor's formula is the whole of |M|^2 for four and for five gluons."""
    for name in trial.known(("gg", "gg>ggg", "ggg>gg")):
        process, points = parse(name), trial.points(name)
        size, s = len(process.legs), _invariants(points)
        signs = np.where(np.arange(size) < len(process.incoming), 1, -1)
        s *= np.outer(signs, signs)[..., None]
        fourth = sum(s[i, j] ** 4 for i, j in combinations(range(size), 2))
        rings = sum(
            1 / s[[0, *order], [*order, 0]].prod(axis=0) for order in permutations(range(1, size))
        )
        expected = (size - 3) * 3 ** (size - 2) * 8 * fourth * np.abs(rings)
        yield _summed(trial, process, points) / expected - 1


def _two_to_two(name: str, points: Floats) -> Floats:
    """Combridge, Kripfganz and Ranft's formulas."""
    pairs = _invariants(points)
    s, t, u = pairs[0, 1], -pairs[0, 2], -pairs[0, 3]
    if name == "ug":
        return (s**2 + u**2) * (1 / t**2 - 4 / (9 * s * u))
    direct = 4 / 9 * (s**2 + u**2) / t**2
    if name == "ud":
        return direct
    return direct + 4 / 9 * (s**2 + t**2) / u**2 - 8 / 27 * s**2 / (t * u)


def _two_quarks_and_a_gluon(points: Floats) -> Floats:
    """Berends, Kleiss, De Causmaecker, Gastmans and Wu's formula, for u d > u d g."""
    s = _invariants(points)
    dipoles = {(0, 3): 7, (1, 2): 7, (0, 1): 2, (2, 3): 2, (0, 2): -1, (1, 3): -1}
    eikonal = sum(2 * c / 3 * s[i, j] / (s[i, 4] * s[j, 4]) for (i, j), c in dipoles.items())
    squares = s[0, 1] ** 2 + s[2, 3] ** 2 + s[0, 3] ** 2 + s[1, 2] ** 2
    return 2 / 9 * squares / (s[0, 2] * s[1, 3]) * eikonal


def crossing(trial: Trial) -> Iterator[Floats]:
    """Continue a formula for one process to negative energies, for every crossing of it."""
    if trial.subject.model != "qcd":
        return
    for name in ("uu", "ud", "ug", "ud>udg", "uuu", "uud", "uds"):
        base = parse(name)
        legs = range(len(base.legs))
        for count in (n for n in (2, 3) if len(legs) - n in (2, 3)):
            for incoming in combinations(legs, count):
                order = [*incoming, *(leg for leg in legs if leg not in incoming)]
                moved = [(leg in incoming) != (leg < len(base.incoming)) for leg in legs]
                species = [conjugate(base.legs[n]) if moved[n] else base.legs[n] for n in order]
                process = Process(tuple(species[:count]), tuple(species[count:]))
                points = trial.points(process.name)[: MATRIX_POINTS // 20]
                continued = points[:, np.argsort(order)] * np.where(moved, -1, 1)[:, None]
                if len(legs) == 6:
                    formula = _diagram_sum(trial.subject.continued(continued), name)
                elif len(legs) == 5:
                    formula = _two_quarks_and_a_gluon(continued)
                else:
                    formula = _two_to_two(name, continued)
                sign = (-1) ** sum(moved[n] and base.legs[n].fermion for n in legs)
                expected = sign * formula * states(base.incoming)
                yield _summed(trial, process, points) / expected - 1
