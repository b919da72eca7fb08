"""The screened 2->2 amplitudes and the splitting rates, against independent values."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import quarkamp
from quarkamp._kinematics import flat_decay, massless
from quarkamp._processes import parse
from quarkamp._reactions import sampled
from quarkamp._trials import sample_points

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/amy.json").read_text("utf-8"))
MEDIUM = {"alpha_s": 0.3, "screening_mass": 0.6, "temperature": 0.3}


def test_the_screened_amplitudes_are_the_reference_s():
    for point in REFERENCE["points"]:
        medium = {name: point[name] for name in ("alpha_s", "screening_mass")}
        found = quarkamp.squared_amplitude(
            point["process"], point["momenta"], regulators="amy", **medium
        )
        assert found == pytest.approx(point["value"], rel=1e-9)


def _bose_factors(process, outgoing):
    occupations = 1 / np.expm1(np.maximum(outgoing[..., 0] / MEDIUM["temperature"], 0.05))
    return (1 + occupations * [not leg.fermion for leg in process.outgoing]).prod(axis=1)


@pytest.mark.long_except("usual")
@pytest.mark.parametrize("name", ["gg", "ug", "gu>ug", "uu", "u~u>uu~", "uu~>gg", "gg>uu~"])
@pytest.mark.parametrize(
    "pair",
    [
        pytest.param([[0.9, 0, 0.2], [-0.1, 0.3, 0]], id="usual"),
        pytest.param([[0, 0.1, 0.6], [0, 0, 0.3]], id="nearly parallel"),
        pytest.param([[0, 0, 0.4], [0, 0, -0.4]], id="at rest"),
    ],
)
def test_screened_trials_with_bose_s_factors_agree_with_flat_phase_space(name, pair):
    process, count = parse(name), 200_000
    incoming = np.tile(massless(np.array(pair, float)), (count, 1, 1))
    flat = flat_decay(np.random.default_rng(0), incoming.sum(axis=1), 2)
    expected = (
        _bose_factors(process, flat)
        * quarkamp.squared_amplitude(
            name,
            np.hstack([incoming, flat]),
            alpha_s=1 / (4 * math.pi),
            screening_mass=0.6,
            regulators="amy",
        )
        / (8 * math.pi * process.symmetry)
    )
    outgoing = np.empty((count, 2, 4))
    found = sample_points(
        sampled(process, "amy"),
        incoming,
        0.6,
        1,
        0,
        np.random.SFC64(0),
        outgoing,
        (1, MEDIUM["temperature"]),
        enhanced=True,
    ).prod(axis=0) * _bose_factors(process, outgoing)
    assert abs(outgoing.sum(axis=1) - incoming.sum(axis=1)).max() < 1e-12
    error = math.hypot(found.std(), expected.std()) / math.sqrt(count)
    assert abs(found.mean() - expected.mean()) < 4 * error < 0.04 * expected.mean()


def test_the_splitting_rates_are_the_reference_s():
    for row in REFERENCE["splittings"]:
        medium = {name: row[name] for name in MEDIUM}
        found = quarkamp.splitting_rate(row["process"], row["energy"], row["fraction"], **medium)
        assert found == pytest.approx(row["value"], rel=0.01)


def test_a_splitting_rate_takes_arrays_and_two_gluons_are_alike():
    fractions = np.linspace(0.1, 0.9, 9)
    rates = quarkamp.splitting_rate("g > g g", [[1.0], [3.0]], fractions, **MEDIUM)
    assert rates.shape == (2, 9)
    assert rates == pytest.approx(rates[:, ::-1])


@pytest.mark.parametrize(
    ("process", "energy", "fraction"),
    [("g > g g", -1, 0.5), ("g > g g", 1, 1.5), ("g g > g g", 1, 0.5), ("g > u d~", 1, 0.5)],
)
def test_what_is_no_splitting_is_refused(process, energy, fraction):
    with pytest.raises(ValueError):
        quarkamp.splitting_rate(process, energy, fraction, **MEDIUM)
