"""Statistical tests allow four standard errors; a wrong symmetry factor would be hundreds."""

import numpy as np
import pytest

from benchmarks import exact
from benchmarks.exact import run_case, shape_of


def test_elastic_box_collides_at_the_boltzmann_rate():
    for step in ("auto", 0.1):
        summary = run_case("elastic_box", numerics__time_step=step).summary
        assert summary["collisions_2to2"] == pytest.approx(117_116, rel=0.01)


def test_thermal_rates():
    summary = run_case("thermal_rates", run__runs=12).summary
    for quarks, rate in exact.THERMAL_RATES.items():
        expected = 1250 * 40 * 2.0 * rate / quarks
        assert summary[f"collisions_{quarks}to{quarks}"] == pytest.approx(expected, rel=0.01)
    assert 0 < summary["lost_rate_fraction"] < summary["lost_3to3_fraction"] < 0.005
    assert summary["energy_drift"] < 1e-13


@pytest.mark.parametrize("cell", [0.3, 5.0])
def test_rates_do_not_depend_on_the_cells(cell):
    result = run_case(
        "thermal_rates", numerics__cell_size=cell, numerics__subdivision=8, run__end=1.0
    )
    for quarks, rate in exact.THERMAL_RATES.items():
        expected = 1250 * 8 * rate / quarks
        # Quarks that meet repeatedly in small cells widen the Poisson error by up to half.
        error = 1.5 * np.sqrt(expected / 4)
        assert abs(result.summary[f"collisions_{quarks}to{quarks}"] - expected) < 4 * error


@pytest.mark.long
@pytest.mark.parametrize("three_body", [True, False])
def test_relaxation_follows_the_independent_simulation(three_body):
    whole = run_case("relaxation", physics__three_body=three_body).whole
    values, errors = exact.RELAXATION[three_body]
    assert np.all(
        np.abs(whole["anisotropy"] - values) < 4 * np.hypot(errors, whole["anisotropy_error"])
    )


@pytest.mark.long
def test_exact_solution():
    result = run_case(
        "elastic_box",
        initial__distribution="bkw",
        numerics__subdivision=10,
        run__runs=12,
        run__end=6.0,
        run__output_every=1.5,
        run__workers="auto",
    )
    assert shape_of(result) == pytest.approx(exact.bkw_shape(1.2 * result.times), rel=0.005)


@pytest.mark.parametrize(
    "process",
    [
        {"physics__three_body": False},
        {"physics__two_body": "off"},
        {"physics__two_body": "off", "physics__amplitudes": "paper"},
    ],
)
def test_each_process_alone_keeps_a_thermal_box_thermal(process):
    result = run_case(
        "thermal_rates",
        run__end=8.0,
        run__runs=2,
        numerics__subdivision=24,
        observables__fit="boltzmann",
        **process,
    )
    # The standard errors of the three moments are 0.13%, 0.45% and 1.1%.
    assert np.all(np.abs(shape_of(result)[-1] - 1) < 4 * np.array([0.0013, 0.0045, 0.011]))
    assert result.whole["anisotropy"][-1] == pytest.approx(1, abs=0.03)
    assert result.whole["chi2_per_dof"][-1] < 2


@pytest.mark.long
@pytest.mark.parametrize(
    "change", [{"physics__quark_cutoff": 0.1}, {"physics__screening_mass": 0.15}]
)
def test_little_rate_is_lost_far_from_the_defaults(change):
    summary = run_case(
        "thermal_rates", run__end=0.1, run__runs=2, numerics__subdivision=20, **change
    ).summary
    assert summary["collisions_3to3"] > 2000
    assert summary["lost_3to3_fraction"] < 0.005


@pytest.mark.parametrize("quarks", [1, 2, 3])
@pytest.mark.parametrize("criterion", ["stochastic", "geometric"])
@pytest.mark.parametrize("geometry", ["box", "cylinder"])
def test_a_few_quarks(quarks, criterion, geometry):
    summary = run_case(
        None,
        initial__quarks=quarks,
        numerics__subdivision=1,
        numerics__criterion=criterion,
        system__geometry=geometry,
        physics__screening_mass=0.4,
        run__runs=2,
        run__end=0.6,
    ).summary
    assert summary["energy_drift"] < 1e-12
    assert quarks > 2 or summary["collisions_3to3"] == 0
    assert quarks > 1 or summary["collisions_2to2"] == 0


@pytest.mark.long
def test_two_quarks_in_a_box_collide_at_their_own_rate():
    """One pair with random directions has the mean rate sigma / V, not half or twice that."""
    summary = run_case(
        "elastic_box",
        initial__quarks=2,
        system__box_length=2.0,
        run__end=8.0,
        run__runs=600,
        run__output_every=8.0,
        physics__cross_section=0.1,
    ).summary
    assert abs(summary["collisions_2to2"] - 0.1) < 4 * summary["collisions_2to2_error"] < 0.06
