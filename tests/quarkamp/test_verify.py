import numpy as np
import pytest

from quarkamp import _simd
from quarkamp._kinematics import dot
from quarkamp._verify.checks import CHECKS, run_checks
from quarkamp._verify.subject import Subject


def failures(subject):
    return {outcome.name for outcome in run_checks(subject, 8, 1) if outcome.status == "fail"}


def cosine(p, a, b):
    return dot(p[:, a], p[:, b]) / dot(p[:, 0] + p[:, 1], p[:, 0] + p[:, 1])


def times(factor):
    class Planted(Subject):
        def amplitude(self, process, points, regulators, alpha_s=0.6):
            value = super().amplitude(process, points, regulators, alpha_s)
            flat = np.reshape(points, (-1, *np.shape(points)[-2:]))
            error = np.broadcast_to(factor(process, flat, alpha_s), len(flat))
            return value * error.reshape(value.shape)

    return Planted("qcd")


class WrongStarSign(Subject):
    def ward_terms(self, points):
        ladders, star = super().ward_terms(points)
        return ladders, -star


class WrongElement(Subject):
    def matrix(self, points, regulators):
        matrix = super().matrix(points, regulators)
        matrix[:, 36, 36] *= -1
        return matrix


class WrongBuild(Subject):
    def in_build(self, build, *arguments):
        return super().in_build(build, *arguments) * (1 + 1e-7 * (build != "portable"))


class WrongGauge(Subject):
    """Regulators break gauge invariance, as a wrong vertex would."""

    def amplitude(self, process, points, regulators, alpha_s=0.6):
        return super().amplitude(process, points, (regulators[0] or 0.01, regulators[1]), alpha_s)

    def in_other_gauge(self, process, points):
        return self._evaluate(_simd.INSTRUCTIONS, process, points, (0.01, 0), rest_frame=False)


class WrongScreening(Subject):
    def screened(self, process, points, mass):
        return super().screened(process, points, mass) * (1 + 1e-6 * ("~" in process))


class WrongSplitting(Subject):
    def splitting_function(self, process, x):
        return super().splitting_function(process, 1 - x)


def only(process, factor):
    return times(lambda n, p, a: 1 + factor(p) if n == process else 1)


PLANTED = {
    "Lorentz invariance": times(lambda _, p, a: 1 + 1e-6 * p[:, 0, 0] / p[:, 1, 0]),
    "parity": times(lambda _, p, a: 1 + 1e-6 * np.sign(np.linalg.det(p[:, :4]))),
    "time reversal": times(lambda _, p, a: 1 + 1e-6 * (p[:, 0, 0] > p[:, -1, 0])),
    "36 relabellings of uuu": times(lambda n, p, a: 1 + 1e-6 * (n == "uuu") * cosine(p, 0, 3)),
    "relabellings of other flavours": times(lambda n, p, a: 1 + 1e-6 * (n == "udu")),
    "positivity": WrongElement("qcd"),
    "scaling with energy": times(lambda _, p, a: 1 + 1e-6 * dot(p[:, 0], p[:, 1])),
    "scaling with alpha_s": times(lambda _, p, a: 1 + 1e-6 * a),
    "Ward identity": WrongStarSign("qcd"),
    "factorisation on the quark pole": times(lambda n, p, a: 1 + 1e-3 * (len(n) == 2)),
    "helicity against polynomial form": WrongElement("qcd"),
    "SIMD against portable": WrongBuild("qcd"),
    "MadGraph values": times(lambda *_: 1 + 1e-9),
    "general against helicity kernels": only("uud", lambda p: 1e-7),
    "gauge invariance": WrongGauge("qcd"),
    "Parke-Taylor": only("gg>ggg", lambda p: 1e-7),
    "crossing": times(lambda n, p, a: 1 + 1e-7 * (p.shape[1] == 6 and "~" in n)),
    "charge conjugation": only("u~gg", lambda p: 1e-7),
    "Bose symmetry": only("ugg", lambda p: 1e-6 * cosine(p, 0, 4)),
    "Fermi symmetry": only("uug", lambda p: 1e-6 * cosine(p, 2, 3)),
    "time reversal with regulators, any partons": only("ugg>ug", lambda p: 1e-7),
    "soft-gluon limit": only("ggg", lambda p: 1e-3),
    "values with the thermal regulators": times(lambda *_: 1 + 1e-7),
    "AMY's 2->2 without screening": WrongScreening("qcd"),
    "collinear limits": WrongSplitting("qcd"),
}


def test_qcd_passes_everything():
    assert not failures(Subject("qcd"))


def test_paper_fails_exactly_what_its_errors_break():
    expected = {"time reversal", "36 relabellings of uuu", "Ward identity", "MadGraph values"}
    assert failures(Subject("paper")) == expected


@pytest.mark.parametrize("name", [check.name for check in CHECKS])
def test_each_check_catches_a_planted_error(name):
    if name == "SIMD against portable" and len(_simd.AVAILABLE) == 1:
        pytest.skip("this processor runs one build only")
    assert name in failures(PLANTED[name])


def test_nan_does_not_pass():
    assert {"parity", "positivity", "MadGraph values"} <= failures(times(lambda *_: np.nan))
