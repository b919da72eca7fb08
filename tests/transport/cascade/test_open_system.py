import numpy as np
import pytest
from quarkamp.transport import load_config, simulate

from benchmarks import exact
from benchmarks.exact import run_case

FREE = {"physics__two_body": "off", "physics__three_body": False}


@pytest.fixture(scope="module")
def free():
    return run_case(None, **FREE)


def test_initial_state_has_the_moments_of_equation_5(free):
    whole = free.whole
    assert abs(whole["energy_moments"][0, 0] - 2.183) < 4 * whole["energy_moments_error"][0, 0]
    assert abs(whole["anisotropy"][0] - 3.214) < 4 * whole["anisotropy_error"][0]
    assert exact.free_central_anisotropy(0) == pytest.approx(3.214, abs=0.001)
    # <1/E> = 0.706 / GeV at 12.94 quarks per fm^3.
    assert whole["screening_mass"][0] == pytest.approx(0.420, rel=0.015)


def test_free_streaming_matches_its_analytic_form(free):
    expected = [exact.free_central_anisotropy(time - 0.2) for time in free.times]
    central = free.central
    assert np.all(np.abs(central["anisotropy"] - expected) < 4 * central["anisotropy_error"])
    assert central["free_anisotropy"] == pytest.approx(central["anisotropy"])


def test_free_streaming_is_never_thermalized():
    loose = {"observables__isotropy_tolerance": 0.9, "observables__isotropy_duration": 0.01}
    for distribution in ("hijing", "thermal"):
        summary = run_case(
            None, initial__distribution=distribution, run__end=0.6, run__runs=2, **loose, **FREE
        ).summary
        assert abs(summary["central"]["anisotropy"][-1] - 1) < 0.9
        assert summary["thermalization_time"] is summary["central"]["thermalization_time"] is None


def test_screening_shift_and_floor():
    def mass(**change):
        return run_case(None, run__end=0.3, run__runs=1, **FREE, **change).whole["screening_mass"]

    assert mass(physics__screening_shift=0.1) == pytest.approx(mass() + 0.1)
    assert mass(physics__screening_shift=-5) == pytest.approx(0.05)
    assert mass(physics__screening_mass=0.3, physics__screening_shift=0.1) == pytest.approx(0.4)


@pytest.mark.long
def test_paper_scenario_is_converged():
    """Both halvings at once. The differences of the counts have errors of 0.2% and 0.4%.

    Halved cells hold too few quarks for triples, and lose 2% of them, as docs/validation.md says.
    So for those the cells shrink by more test partons.
    """
    base = run_case(None, run__runs=48).summary
    finer = run_case(
        None, run__runs=48, numerics__cell_size_factor=0.5, numerics__time_step_factor=0.5
    ).summary
    assert finer["collisions_2to2"] == pytest.approx(base["collisions_2to2"], rel=0.02)
    assert finer["anisotropy"][-1] == pytest.approx(base["anisotropy"][-1], rel=0.02)
    doubled = run_case(None, run__runs=24, numerics__subdivision=80).summary
    assert doubled["collisions_3to3"] / 2 == pytest.approx(base["collisions_3to3"], rel=0.02)


@pytest.mark.parametrize("criterion", ["stochastic", "geometric"])
def test_energy_momentum_and_flavour_are_conserved(small, tmp_path, criterion):
    def final(name, changes):
        config = load_config(small, {"physics.screening_mass": 0.4, **changes})
        return simulate(config, tmp_path / name).particles(0)

    before = final("free", {"physics.two_body": "off", "physics.three_body": False})
    after = final("full", {"numerics.criterion": criterion})
    assert len(np.setdiff1d(after.momenta[:, 0], before.momenta[:, 0])) > 200
    assert after.momenta.sum(axis=0) == pytest.approx(before.momenta.sum(axis=0), abs=1e-10)
    assert after.momenta[:, 0] == pytest.approx(
        np.linalg.norm(after.momenta[:, 1:], axis=1), rel=1e-14
    )
    assert np.bincount(after.pdg).tolist() == [0, 666, 666]
