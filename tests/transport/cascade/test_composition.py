from collections import Counter

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate
from quarkamp.transport._planning.plan import make_plan

FREE_BOX = {
    "system.geometry": "box",
    "system.box_length": 3,
    "initial.distribution": "thermal",
    "physics.two_body": "off",
    "physics.three_body": False,
    "run.end": 0.3,
    "run.runs": 1,
}
PLASMA = {f"initial.{kind}": "equilibrium" for kind in ("gluons", "quarks", "antiquarks")}
#: T^3 V / (pi^2 (hbar c)^3): the partons of one state at unit fugacity.
PER_STATE = 0.5**3 * 27 / (np.pi**2 * 0.1973269804**3)


def box(settings):
    return load_config(None, FREE_BOX | settings)


def test_numbers_are_shared_between_up_and_down(tmp_path):
    amounts = {"initial.quarks": 3, "initial.antiquarks": 5, "initial.gluons": 7}
    result = simulate(box(amounts | {"numerics.subdivision": 2}), tmp_path)
    assert Counter(result.particles(0).pdg.tolist()) == {2: 4, 1: 2, -2: 6, -1: 4, 21: 14}
    assert result.summary["composition"] == {
        "gluons": [7, 7],
        "quarks": [3, 3],
        "antiquarks": [5, 5],
    }
    assert result.summary["test_quarks"] == [30, 30]


@pytest.mark.parametrize("codes", [(2,), (2, 1), (2, 1, 3)])
def test_equilibrium_has_unit_fugacity_in_each_species(tmp_path, codes):
    settings = {"physics.flavours": len(codes), "observables.fit": "boltzmann"}
    result = simulate(box(PLASMA | settings), tmp_path)
    states = {21: 16} | {sign * code: 6 for code in codes for sign in (1, -1)}
    expected = {code: 40 * count * PER_STATE for code, count in states.items()}
    assert Counter(result.particles(0).pdg.tolist()) == pytest.approx(expected, abs=0.5)
    assert abs(result.whole["fugacity"][0] - 1) < 4 * result.whole["fugacity_error"][0] < 0.05
    assert not result.summary["warnings"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"physics.flavours": 0}, 'initial.quarks = "equilibrium" gives none'),
        ({"initial.distribution": "hijing"}, "not in equilibrium"),
        ({"physics.pauli_blocking": True}, "Pauli blocking does not keep"),
        ({"system.box_length": 0.5, "numerics.subdivision": 1}, "the quarks a fugacity of 0.809"),
    ],
)
def test_equilibrium_that_is_none_is_reported(settings, message):
    assert message in " ".join(simulate(box(PLASMA | settings)).summary["warnings"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"initial.quarks": 0}, "no partons"),
        ({"initial.quarks": "equilibrium", "physics.flavours": 0}, "no partons"),
        (PLASMA | {"initial.temperature": 100}, r"test partons .*Lower initial\.temperature"),
        ({"initial.gluons": 1, "numerics.criterion": "geometric"}, 'has gluons.*"stochastic"'),
        ({"initial.antiquarks": 1, "physics.amplitudes": "paper"}, 'has antiquarks.*"qcd"'),
    ],
)
def test_impossible_mixtures_are_refused_before_any_work(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        simulate(box(settings), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("amounts", "flavours", "two_body", "expected"),
    [
        ((0, 2, 0), 3, "pqcd", "d u"),
        ((0, 0, 2), 3, "pqcd", "d~ u~"),
        ((1, 0, 0), 0, "pqcd", "g"),
        ((1, 0, 0), 2, "pqcd", "d u d~ u~ g"),
        ((1, 0, 0), 3, "isotropic", "g"),
        ((0, 1, 1), 3, "pqcd", "d u s d~ u~ s~ g"),
        ((0, 2, 1), 1, "pqcd", "d u u~ g"),
        ((0, 1, 1), 0, "pqcd", "u u~"),
    ],
)
def test_species_that_can_occur(amounts, flavours, two_body, expected):
    settings = dict(zip(PLASMA, amounts, strict=True))
    plan = make_plan(
        box(settings | {"physics.flavours": flavours, "physics.two_body": two_body}), None
    )
    assert [species.name for species in plan.species] == expected.split()


def test_every_species_screens_with_its_colour_factor():
    """A thermal gas has <1/E> = 1/2T. The standard error of m_D is 0.15%."""
    amounts = {"initial.gluons": 1000, "initial.quarks": 500, "initial.antiquarks": 1500}
    squared = np.pi * 0.6 * 0.1973269804**3 * (3 * 1000 + 4 / 3 * 2000) / 27
    mass = simulate(box(amounts | {"run.runs": 4})).whole["screening_mass"][0]
    assert mass == pytest.approx(np.sqrt(squared), rel=0.006)


def test_estimated_rates_grow_with_the_colour_factors():
    """With little screening, so that the contact term of two gluons does not count."""
    quarks, gluons = (
        make_plan(load_config(None, {"physics.screening_mass": 0.001} | amounts), None)
        for amounts in ({}, {"initial.quarks": 0, "initial.gluons": 666})
    )
    assert np.divide(gluons.estimated_rates(10.0), quarks.estimated_rates(10.0)) == pytest.approx(
        [(9 / 4) ** 2, 27]
    )
