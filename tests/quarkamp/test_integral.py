import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from quarkamp import collision_integral, squared_amplitude
from quarkamp._kinematics import dot, flat_decay
from quarkamp._processes import parse

REFERENCES = Path(__file__).parents[1] / "reference"
QUARKS, PARTONS = (
    json.loads((REFERENCES / f"{name}.json").read_text())
    for name in ("collision_integrals", "parton_rates")
)
PAIR = [[1, 0, 0, 1], [1, 0, 0, -1]]


@pytest.mark.long_except("point1")
@pytest.mark.parametrize("point", QUARKS["points"] + PARTONS["integrals"])
def test_reference_integrals_within_three_errors(point):
    options = {key: (PARTONS | point)[key] for key in ("alpha_s", "screening_mass", "quark_cutoff")}
    value, error = collision_integral(
        point["process"], point["incoming"], samples=400_000, **options
    )
    assert error < 0.005 * value
    assert abs(value - point["value"]) < 3 * math.hypot(error, point["error"])


@pytest.mark.parametrize(
    ("process", "exchanges"),
    [("uu", 2), ("ud", 1), ("gg", 2), ("gu>ug", 1), ("u~u", 1), ("uu~>gg", 2), ("uu~>s~s", 1)],
)
def test_pairs_match_quadrature(process, exchanges):
    def integrand(c):
        out = np.array([[1, math.sqrt(1 - c * c), 0, c], [1, -math.sqrt(1 - c * c), 0, -c]])
        return squared_amplitude(process, [*PAIR, *out], screening_mass=0.4) / (16 * math.pi)

    value, error = collision_integral(process, PAIR, screening_mass=0.4, samples=2 * 10**6)
    assert abs(value - quad(integrand, -1, 1)[0] / exchanges) < 4 * error < 0.005 * value


@pytest.mark.long
@pytest.mark.parametrize(
    ("process", "exchanges", "model"),
    [("uds", 1, "qcd"), ("udu", 2, "qcd"), ("udd", 2, "paper"), ("uuu", 6, "paper")],
)
@pytest.mark.parametrize("third", [[0.5, 0.3, 0.4, 0], [0.5, 0, 0, 0.5]])
def test_flat_phase_space_agrees_where_it_works(process, exchanges, model, third):
    """Heavy regulators make |M|^2 smooth. The second case has two exactly parallel quarks."""
    options = {"screening_mass": 1.5, "quark_cutoff": 1.5, "model": model}
    generator, count, incoming = np.random.default_rng(0), 100_000, np.array([*PAIR, third])
    total = np.tile(incoming.sum(axis=0), (count, 1))
    labels = np.tile([0, 1, 2], (count, 1))
    if process == "uuu":
        labels = generator.permuted(labels, axis=1)
    p = np.concatenate([incoming[labels], flat_decay(generator, total, 3)], axis=1)
    flat = (
        squared_amplitude(process, p, **options)
        * dot(total, total)
        / (256 * math.pi**3 * exchanges)
    )
    value, error = collision_integral(process, incoming, samples=400_000, **options)
    combined = math.hypot(error, flat.std() / math.sqrt(count))
    assert abs(value - flat.mean()) < 4 * combined < 0.06 * value


@pytest.mark.parametrize(
    ("name", "exchanges"),
    [
        ("u g > g u g", 2),
        ("g g > u u~ g", 1),
        ("u u~ > g g g", 6),
        ("u g > u d d~", 1),
        ("g u g > u g", 1),
        ("u u~ u > g u", 1),
        ("g u u~ > g g g", 6),
        ("u d u~ > s d s~", 1),
        ("d~ u u > u d~ u", 2),
        ("g d~ d~", 2),
    ],
)
def test_flat_phase_space_agrees_for_any_process(name, exchanges):
    options = {"screening_mass": 1.5, "quark_cutoff": 1.5}
    process, generator, count = parse(name), np.random.default_rng(0), 40_000
    incoming = np.array([*PAIR, [0.5, 0.3, 0.4, 0]])[: len(process.incoming)]
    total = np.tile(incoming.sum(axis=0), (count, 1))
    outgoing = flat_decay(generator, total, len(process.outgoing))
    volume = dot(total, total) / (256 * math.pi**3) if outgoing.shape[1] == 3 else 1 / (8 * math.pi)
    p = np.concatenate([np.tile(incoming, (count, 1, 1)), outgoing], axis=1)
    flat = squared_amplitude(name, p, **options) * volume / exchanges
    value, error = collision_integral(name, incoming, **options)
    combined = math.hypot(error, flat.std() / math.sqrt(count))
    assert abs(value - flat.mean()) < 4 * combined < 0.08 * value


@pytest.mark.parametrize("name", ["ggg", "ugg", "gg>ggg", "ggg>gg", "gg"])
def test_soft_and_parallel_gluons_have_finite_integrals(name):
    count = len(parse(name).incoming)
    for incoming in ([[1e-9, 1e-9, 0, 0], *PAIR], [PAIR[0], *PAIR], [PAIR[0]] * 3):
        value, error = collision_integral(name, incoming[:count], screening_mass=0.3, samples=2000)
        assert 0 <= error <= 0.3 * value < math.inf


def test_seed_fixes_the_value():
    first, again, other = (
        collision_integral("ud", PAIR, screening_mass=1, seed=s) for s in (3, 3, 4)
    )
    assert first == again != other


def test_parallel_quarks_do_not_collide():
    assert collision_integral("uud", [[1, 0, 0, 1]] * 3, screening_mass=0.3, samples=100) == (0, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"screening_mass": 0}, "diverges"),
        ({"samples": 0}, "samples"),
        ({"incoming": [[2, 0, 0, 1], [1, 0, 0, -1]]}, "p1 is not massless"),
        ({"incoming": [PAIR, PAIR]}, "one point"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        collision_integral(**{"process": "ud", "incoming": PAIR, "screening_mass": 0.3} | change)
