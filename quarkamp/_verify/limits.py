"""Checks of the limits in which an amplitude falls apart into smaller ones."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from quarkamp._inputs import Floats
from quarkamp._kinematics import directions, dot, massless
from quarkamp._processes import Process, parse
from quarkamp._species import GLUON
from quarkamp._verify.points import off_pole, pole_points
from quarkamp._verify.trial import Trial

#: With one more gluon, these reach every kernel of five or six legs that has a gluon.
_HARD = ("gg", "ug", "uu", "ud~", "gg>ggg", "ug>ugg", "uu~>uu~g", "ud>udg")
_PAIRS = (
    "gg",
    "ug",
    "gu~",
    "ug>gu",
    "ud",
    "ud~>d~u",
    "uu",
    "uu~",
    "u~u",
    "uu~>d~d",
    "uu~>gg",
    "gg>u~u",
)
#: Each splitting, a process whose last leg is its parent, and the same with its products.
_SPLITTINGS = (("g>gg", "ug", "ug>ugg"), ("u>gu", "du", "du>dgu"), ("g>uu~", "dg", "dg>duu~"))
#: The virtuality of the parent, over s.
_COLLINEAR = 1e-9
_SOFT_ENERGY = 1e-10  # GeV
_SOFT_POINTS, _SOFT_DIRECTIONS = 20, 40


def factorisation(trial: Trial) -> Iterator[Floats]:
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


def soft_gluon(trial: Trial) -> Iterator[Floats]:
    """|M|^2 tends to sum c_ij p_i.p_j / (p_i.k p_j.k), and sum_j c_ij = 2 g^2 C_i |M without it|^2.

    The c_ij are fitted to many directions of the gluon. It goes out of 2->2, and into 2->3.
    """
    for name in _HARD if trial.subject.model == "qcd" else ():
        hard, points = parse(name), trial.points(name)[:_SOFT_POINTS]
        soft = massless(_SOFT_ENERGY * directions(trial.generator, len(points), _SOFT_DIRECTIONS))
        if hard.order == "2to2":
            process, place, states = Process(hard.incoming, (*hard.outgoing, GLUON)), 4, 1
        else:
            process, place, states = Process((*hard.incoming, GLUON), hard.outgoing), 2, 16
        repeated = np.repeat(points[:, None], _SOFT_DIRECTIONS, axis=1)
        momenta = np.insert(repeated, place, soft, axis=2)
        values = states * trial.subject.amplitude(process.name, momenta, (0, 0), 1 / (4 * math.pi))
        pairs = list(combinations(range(len(hard.legs)), 2))
        towards = dot(repeated, soft[:, :, None])
        dipoles = [
            dot(points[:, i], points[:, j])[:, None] / (towards[..., i] * towards[..., j] * values)
            for i, j in pairs
        ]
        terms = np.nan_to_num(np.stack(dipoles, axis=-1))
        strengths = np.linalg.pinv(terms).sum(axis=-1)
        yield (terms @ strengths[..., None]) - 1
        without = trial.subject.amplitude(name, points, (0, 0), 1 / (4 * math.pi))
        for leg, species in enumerate(hard.legs):
            total = strengths[:, [leg in pair for pair in pairs]].sum(axis=1)
            yield total / (2 * species.casimir * without) - 1


def without_screening(trial: Trial) -> Iterator[Floats]:
    """AMY's 2->2 is then the sum of the diagrams, in any order of the legs."""
    for name in _PAIRS if trial.subject.model == "qcd" else ():
        points = trial.points(name)
        yield (
            trial.subject.screened(name, points, 0) / trial.subject.amplitude(name, points, (0, 0))
            - 1
        )


def _split_last(points: Floats, x: Floats, azimuth: float) -> Floats:
    """Replace the last leg by two with the shares x and 1 - x. The third leg takes the recoil."""
    spectator, parent = points[:, 2], points[:, 3]
    # The part of the first leg that is transverse to both, and in the rest frame one across that.
    across = (
        points[:, 0]
        - (
            dot(points[:, 0], spectator)[:, None] * parent
            + dot(points[:, 0], parent)[:, None] * spectator
        )
        / dot(parent, spectator)[:, None]
    )
    normal = np.linalg.svd(points[:, [0, 2, 3]] * [1, -1, -1, -1]).Vh[:, -1]
    across, normal = (a / np.sqrt(-dot(a, a))[:, None] for a in (across, normal))
    size = np.sqrt(_COLLINEAR * x * (1 - x) * 2 * dot(parent, spectator))[:, None]
    kick, x = size * (math.cos(azimuth) * across + math.sin(azimuth) * normal), x[:, None]
    first = x * parent + _COLLINEAR * (1 - x) * spectator + kick
    second = (1 - x) * parent + _COLLINEAR * x * spectator - kick
    return np.stack([*points[:, :2].swapaxes(0, 1), (1 - _COLLINEAR) * spectator, first, second], 1)


def collinear(trial: Trial) -> Iterator[Floats]:
    """Averaged over the azimuth, |M|^2 tends to 2 g^2 P(x) / s_bc times that of the parent."""
    for splitting, hard, whole in _SPLITTINGS if trial.subject.model == "qcd" else ():
        points, x = trial.points(hard), trial.generator.uniform(0.1, 0.9, trial.count)
        turned = [_split_last(points, x, n * math.pi / 2) for n in range(4)]
        found = np.mean([trial.subject.amplitude(whole, p, (0, 0)) for p in turned], axis=0)
        virtuality = _COLLINEAR * 2 * dot(points[:, 2], points[:, 3])
        factor = 2 * 4 * math.pi * 0.6 * trial.subject.splitting_function(splitting, x) / virtuality
        yield found / (factor * trial.subject.amplitude(hard, points, (0, 0))) - 1
