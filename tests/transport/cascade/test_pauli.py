import numpy as np
import pytest

from benchmarks import exact
from benchmarks.exact import run_case, shape_of

DENSE = {"initial__distribution": "bkw", "system__box_length": 2.75, "run__runs": 2}
PAIRS = {
    "physics__two_body": "isotropic",
    "physics__cross_section": 0.1,
    "physics__three_body": False,
    "run__end": 6.0,
}
TRIPLES = {"physics__two_body": "off", "numerics__subdivision": 16, "run__end": 1.5}


@pytest.mark.long
@pytest.mark.parametrize(("process", "blocking"), [(PAIRS, True), (PAIRS, False), (TRIPLES, True)])
def test_dense_box_relaxes_to_its_statistics(process, blocking):
    """<E^2> starts 6.3% below Boltzmann's, and Fermi-Dirac's is 7.7% below. The error is 0.13%."""
    result = run_case(
        "thermal_rates",
        physics__pauli_blocking=blocking,
        observables__fit="fermi" if blocking else "boltzmann",
        **DENSE | process,
    )
    temperature, _, fermi = exact.fermi_dirac(1250 / 2.75**3, 1.5)
    assert shape_of(result)[-1, 0] == pytest.approx(fermi[0] if blocking else 1, abs=0.006)
    assert result.whole["temperature"][-1] == pytest.approx(
        temperature if blocking else 0.5, rel=0.02
    )
    assert (result.summary["pauli_blocked"] > 0) == blocking
    assert not result.summary["warnings"]


@pytest.mark.long_except("stochastic")
@pytest.mark.parametrize("criterion", ["stochastic", "geometric"])
def test_blocking_lowers_the_rate_in_the_cylinder(criterion):
    free, blocked = (
        run_case(
            None,
            initial__distribution="thermal",
            physics__three_body=False,
            run__end=0.3,
            run__runs=4,
            numerics__criterion=criterion,
            physics__pauli_blocking=blocking,
        ).summary["collisions_2to2"]
        for blocking in (False, True)
    )
    # The mean of f over a Boltzmann gas is lambda / 8, with lambda = 0.65 here and falling.
    assert blocked / free == pytest.approx((1 - 0.6 / 8) ** 2, abs=4 * np.sqrt(2 / (4 * free)))


@pytest.mark.parametrize(("length", "warned"), [(3.9, True), (4.1, False)])
def test_overfull_start_is_reported(length, warned):
    """f(0) = n pi^2 (hbar c)^3 / (12 T^3) passes 1 at a box length of 3.98 fm."""
    summary = run_case(
        "thermal_rates", system__box_length=length, run__end=0.01, numerics__subdivision=1
    ).summary
    assert any("f > 1" in warning for warning in summary["warnings"]) == warned


@pytest.mark.parametrize("kind", ["antiquarks", "gluons"])
def test_antiquarks_are_blocked_and_gluons_are_not(kind):
    amounts = {"initial__quarks": 0, f"initial__{kind}": 1250, "run__end": 0.1}
    summary = run_case(
        "thermal_rates", physics__pauli_blocking=True, system__box_length=3.9, **PAIRS | amounts
    ).summary
    assert summary["collisions_2to2"] > 1000
    assert (summary["pauli_blocked"] > 0) == (kind == "antiquarks")
    assert any("f > 1" in warning for warning in summary["warnings"]) == (kind == "antiquarks")


def test_a_species_is_blocked_by_its_own_kind_alone():
    """A Boltzmann gas has a mean f of lambda / 8 in each species. Here lambda is 0.506."""
    summary = run_case(
        "thermal_rates",
        physics__pauli_blocking=True,
        initial__antiquarks=1250,
        **PAIRS | {"run__end": 0.2},
    ).summary
    blocked, attempts = (
        summary["pauli_blocked"],
        summary["pauli_blocked"] + summary["collisions_2to2"],
    )
    expected = 1 - (1 - 0.506 / 8) ** 2
    assert blocked / attempts == pytest.approx(expected, abs=4 * np.sqrt(expected / (4 * attempts)))
