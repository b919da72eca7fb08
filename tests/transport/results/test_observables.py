import numpy as np
import pytest
from quarkamp.transport import load_config, simulate
from quarkamp.transport._results.averages import Mean
from quarkamp.transport._results.isotropy import relaxation_time, thermalization_time
from quarkamp.transport._study.verdicts import Measured

from benchmarks.exact import run_case

TIMES = np.linspace(1, 5, 41)


@pytest.mark.parametrize("geometry", ["box", "cylinder"])
def test_thermal_gas_gives_its_occupation_number_and_fit(geometry):
    result = run_case(
        "thermal_rates",
        system__geometry=geometry,
        system__radius=(125 / 2 / np.pi) ** 0.5,
        system__half_length=1,
        run__end=1e-3,
        run__runs=20,
        observables__fit="boltzmann",
    )
    fugacity = 10 * np.pi**2 * 0.19732698**3 / (12 * 0.5**3)
    middles = (result.momentum_edges[1:] + result.momentum_edges[:-1])[4:12] / 2
    for region in (result.whole, result.central):
        assert abs(region["temperature"][0] - 0.5) < 4 * region["temperature_error"][0] < 0.005
        assert abs(region["fugacity"][0] - fugacity) < 4 * region["fugacity_error"][0] < 0.02
        assert 0.6 < region["chi2_per_dof"][0] < 1.4
        measured = region["occupation"][0, :, 4:12] / (fugacity * np.exp(-middles / 0.5))
        assert measured.mean(axis=1) == pytest.approx(1, abs=0.05)


def test_rates_by_process_add_up_in_both_regions():
    result = run_case("thermal_rates", run__end=0.5)
    for region in (result.whole, result.central):
        uu, ud, uuu, uud, uds = region["rates"][1, :5]
        assert not region["rates"][1, 5:].any()
        assert (uu + ud, uuu + uud, uds) == pytest.approx((1.2327, 0.5251, 0), rel=0.05)
    assert result.summary["thermalization_time"] == 0


def test_observables_by_species_and_flow_of_known_partons(tmp_path):
    """The last gluon is outside the central region, and the quark along z has no azimuth."""
    path = tmp_path / "list.csv"
    path.write_text(
        "pdg,x,y,z,px,py,pz\n21,0,0,0,3,0,4\n2,0,0,0,0,0,1\n1,0,0,0,0,2,0\n21,0,0,9,4,3,0\n"
    )
    settings = {
        "initial.distribution": "file",
        "initial.path": path,
        "numerics.subdivision": 1,
        "physics.two_body": "off",
        "physics.three_body": False,
        "run.start": 0,
        "run.runs": 1,
    }
    summary = simulate(load_config(None, settings)).summary
    for region, gluons, anisotropy, energy, v2 in (
        (summary, 2, 2 * 3.2 / 6.8, 10, 7 / 25 / 4),
        (summary["central"], 1, 2 * 3.2 / 1.8, 5, 0),
    ):
        assert [values[0] for values in region["composition"].values()] == [gluons, 2, 0]
        by_species = {kind: values[0] for kind, values in region["anisotropy_by_species"].items()}
        assert by_species == pytest.approx({"gluons": anisotropy, "quarks": 1, "antiquarks": None})
        assert (region["transverse_energy"][0], region["v2"][0]) == pytest.approx((energy, v2))


def test_transverse_energy_is_that_of_physical_partons():
    whole = run_case("thermal_rates", run__end=1e-3, run__runs=20).whole
    expected = 1250 * 1.5 * np.pi / 4
    assert (
        abs(whole["transverse_energy"][0] - expected) < 4 * whole["transverse_energy_error"][0] < 6
    )
    assert abs(whole["v2"][0]) < 4 * whole["v2_error"][0] < 0.005


def test_relaxation_and_thermalization_of_a_known_curve():
    shape = 0.4 * np.exp(-(TIMES - 1) / 0.7)
    anisotropy = (1 + 2 * shape) / (1 - shape)
    assert relaxation_time(TIMES, anisotropy, 0.1) == pytest.approx(0.7)
    entry = 0.7 * np.log(0.4 * 3.1 / 0.1)
    assert thermalization_time(TIMES, anisotropy, 0.1, 0.5) == pytest.approx(entry, abs=0.003)
    assert np.isnan(thermalization_time(TIMES, anisotropy, 0.1, 3.0))


@pytest.mark.parametrize("crossing", [3.0, 5.0])
def test_crossing_is_not_thermalization(crossing):
    assert np.isnan(thermalization_time(TIMES, np.exp(crossing - TIMES), 0.1, 0.5))


def test_running_mean_matches_numpy_and_skips_gaps():
    values = np.random.default_rng(0).normal(size=(9, 2))
    values[3, 1] = np.nan
    mean = Mean((2,))
    for row in values:
        mean.add(row)
    assert mean.value == pytest.approx(np.nanmean(values, axis=0))
    assert mean.error == pytest.approx(np.nanstd(values, axis=0, ddof=1) / np.sqrt([9, 8]))


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [
        (2, 0.1, "agrees"),
        (2.9, 0.1, "undecided"),
        (3.3, 0.1, "disagrees"),
        (2, np.nan, "undecided"),
    ],
)
def test_verdicts_follow_from_the_numbers(value, error, verdict):
    assert Measured(value, error).verdict(1, 3) == verdict
