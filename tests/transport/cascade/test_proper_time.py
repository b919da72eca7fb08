"""The geometries bjorken and collision. Statistical tests allow four standard errors."""

import csv

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate
from scipy.integrate import quad

from benchmarks.exact import BJORKEN, CASES, run_case
from quarkamp._kinematics import directions, massless

FREE = {"physics.two_body": "off", "physics.three_body": False}
ISOTROPIC = {"physics.two_body": "isotropic", "physics.three_body": False}


def boost(vectors, rapidity):
    t, x, y, z = vectors.T
    cosh, sinh = np.cosh(rapidity), np.sinh(rapidity)
    return np.column_stack([t * cosh + z * sinh, x, y, z * cosh + t * sinh])


def event(transverse, reach, tau=1.0, codes=(1, 2)):
    """A thermal gas at T = 0.5 GeV that flows with eta, at given places in x and y."""
    generator, count = np.random.default_rng(7), len(transverse)
    eta = generator.uniform(-reach, reach, count)
    momenta = massless(generator.gamma(3, 0.5, (count, 1)) * directions(generator, count))
    places = np.column_stack([np.broadcast_to(tau, count), transverse, np.zeros(count)])
    return np.resize(codes, count), boost(places, eta), boost(momenta, eta)


def gaussian(count, x=1.5, y=1.5):
    return np.random.default_rng(3).normal(0, (x, y), (count, 2))


def configured(tmp_path, pdg, places, momenta, **settings):
    path, header = tmp_path / "event.csv", "pdg,t,x,y,z,px,py,pz"
    rows = np.column_stack([pdg, places, momenta[:, 1:]])
    np.savetxt(path, rows, "%.17g", ",", header=header, comments="")
    defaults = {
        "system.geometry": "collision",
        "initial.distribution": "file",
        "initial.path": path,
        "numerics.subdivision": 1,
        "run.start": 1,
        "run.end": 3,
        "run.output_every": 1,
        "run.runs": 2,
    }
    return load_config(None, defaults | settings)


@pytest.mark.long
def test_bjorken_follows_the_independent_simulation():
    result = run_case("bjorken", run__runs=16)
    whole, at = result.whole, [tau - 1 for tau in BJORKEN]
    ratios, cooling = zip(*BJORKEN.values(), strict=True)
    errors = np.hypot(0.0007, whole["anisotropy_error"][at])
    assert np.all(np.abs(whole["anisotropy"][at] - ratios) < 4 * errors)
    energies = whole["energy_moments"][:, 0]
    assert energies[at] / energies[0] == pytest.approx(cooling, abs=0.001)
    assert result.summary["energy_drift"] < 1e-12


def test_free_streaming_has_its_closed_form():
    def pressure(power, squeeze):
        def integrand(c):
            along, across = (c * squeeze) ** 2, 1 - c * c
            return (along if power else across / 2) / np.sqrt(along + across)

        return quad(integrand, 0, 1)[0]

    result = run_case("bjorken", physics__two_body="off", run__runs=8)
    expected = [pressure(1, 1 / tau) / pressure(0, 1 / tau) for tau in result.times]
    whole = result.whole
    assert np.all(np.abs(whole["anisotropy"] - expected) < 4 * whole["anisotropy_error"])
    assert whole["free_anisotropy"] == pytest.approx(whole["anisotropy"])
    assert whole["transverse_energy"] == pytest.approx(whole["transverse_energy"][0])
    # The box is 4 units of eta long.
    assert whole["transverse_energy_of_eta"] == pytest.approx(whole["transverse_energy"][0] / 4)


@pytest.mark.long
def test_a_dense_gas_has_the_pressure_of_its_viscosity():
    """K = 40, where the next order in 1/K adds about 4% to the deficit. Its error is 2%."""
    result = run_case("bjorken", physics__cross_section=4.0, run__end=3.0, run__output_every=0.1)
    assert 1 - result.whole["anisotropy"][5:].mean() == pytest.approx(2.535 / 40, rel=0.1)


@pytest.mark.long
def test_a_wide_list_has_the_curve_of_bjorken(tmp_path):
    """10 partons per fm^3 in 14 fm x 14 fm x 7 units, whose edges stay away from the centre."""
    transverse = np.random.default_rng(1).uniform(-7, 7, (13_720 * 15, 2))
    settings = ISOTROPIC | {
        "physics.cross_section": 0.5 / 15,
        "initial.smearing": 0,
        "initial.smearing_eta": 0,
        "system.radius": 5.5,
        "observables.central_eta": 2,
        "run.end": 2,
    }
    central = simulate(configured(tmp_path, *event(transverse, 3.5), **settings)).central
    # The 57,000 central partons give an error of 0.005.
    assert central["anisotropy"][-1] == pytest.approx(0.6561, abs=0.02)
    assert central["transverse_energy"][-1] < 0.95 * central["transverse_energy"][0]


@pytest.mark.long
def test_a_boost_changes_nothing_and_all_is_conserved(tmp_path):
    tau = np.random.default_rng(2).uniform(0.5, 1.6, 1500)
    pdg, places, momenta = event(gaussian(1500), 1.5, tau, (21, 2, 1, -2, -1))
    found = []
    for rapidity in (0, 2.5):
        moved = boost(momenta, rapidity)
        settings = {"numerics.subdivision": 4, "run.runs": 8, "run.seed": 1 + int(rapidity)}
        config = configured(tmp_path, pdg, boost(places, rapidity), moved, **settings)
        result = simulate(config, tmp_path / str(rapidity))
        final = result.particles(0)
        assert final.momenta.sum(axis=0) / 4 == pytest.approx(moved.sum(axis=0), abs=1e-8)
        assert final.positions[:, 0] ** 2 - final.positions[:, 3] ** 2 == pytest.approx(9)
        assert result.summary["energy_drift"] < 1e-12
        found.append(result.whole)
    for name in ("collisions_2to2", "collisions_3to3", "transverse_energy"):
        error = np.hypot(*(whole[f"{name}_error"][-1] for whole in found))
        assert abs(found[0][name][-1] - found[1][name][-1]) < 4 * error < 0.1 * found[0][name][-1]


def test_flight_is_straight_from_each_partons_own_birth(tmp_path):
    places = np.array([[0.5, 1, 0, 0.3], [2, 0, 1, -1], [9, 0, 0, 1], [1, 2, 2, 1.004]])
    momenta = massless(np.array([[1, 0, -2], [0.3, 0.4, 0.1], [1, 1, 1], [0, 0.6, 0.8]]))
    settings = FREE | {"initial.smearing": 0, "initial.smearing_eta": 0}
    config = configured(tmp_path, [1, 2, 3, 21], places, momenta, **settings)
    final = simulate(config, tmp_path / "out").particles(0)
    order = np.argsort(final.pdg)
    assert final.momenta[order] == pytest.approx(momenta)
    # The gluon is outside the light cone, so it starts on the line of its own rapidity.
    places[3, 3] = 0.8
    elapsed = final.positions[order, :1] - places[:, :1]
    assert final.positions[order] == pytest.approx(places + elapsed * momenta / momenta[:, :1])
    assert (elapsed[:, 0] > 1e-9).tolist() == [True, True, False, True]


@pytest.mark.long
def test_smearing_has_its_widths_and_keeps_the_momenta(tmp_path):
    one = [2], np.array([[1.0, 0, 0, 0]]), massless(np.array([[1.0, 0, 0.5]]))
    settings = FREE | {"numerics.subdivision": 20_000, "run.end": 1.000001, "run.runs": 1}
    final = simulate(configured(tmp_path, *one, **settings), tmp_path / "out").particles(0)
    t, x, y, z = final.positions.T
    assert np.std([x, y, np.arctanh(z / t)], axis=1) == pytest.approx([0.5, 0.5, 0.3], rel=0.02)
    assert np.abs(final.momenta - one[2]).max() < 1e-12


@pytest.mark.long
def test_an_almond_gains_v2_in_proportion_to_a_small_cross_section(tmp_path):
    def gain(widths, sigma):
        settings = ISOTROPIC | {"physics.cross_section": sigma, "run.runs": 8, "run.end": 5}
        source = event(gaussian(100_000, *widths), 1.0)
        whole = simulate(configured(tmp_path, *source, **settings, **{"run.output_every": 4})).whole
        return whole["v2"][-1] - whole["v2"][0], whole["v2_error"][-1]

    (weak, error), (strong, _), (round_, _) = (
        gain(*case) for case in (((1, 3), 1e-4), ((1, 3), 2e-4), ((1.7, 1.7), 2e-4))
    )
    assert weak > 8 * error
    assert abs(strong - 2 * weak) < 4 * np.sqrt(6) * error
    assert abs(round_) < 4 * np.sqrt(2) * error + 0.0007


def test_screened_angles_relax_at_their_transport_cross_section():
    """Early on, P_L - P_T decays with the weight <sin^2>, which is 2/3 for isotropic angles."""

    def run(**change):
        return run_case("relaxation", physics__three_body=False, run__end=0.5, **change).whole

    def lost(whole):
        return whole["anisotropy"][0] - whole["anisotropy"][-1]

    isotropic = run(physics__two_body="isotropic")
    wide, narrow = (
        run(physics__two_body="screened", physics__screened_mass=m) for m in (100, 0.447)
    )
    assert narrow["collisions_2to2"][-1] == pytest.approx(
        isotropic["collisions_2to2"][-1], rel=0.03
    )
    assert lost(wide) == pytest.approx(lost(isotropic), rel=0.08)
    assert 0.1 < lost(narrow) / lost(isotropic) < 0.3


@pytest.mark.long
def test_screened_angles_have_their_distribution(tmp_path):
    """Beams along z meet once at most, with s = 4 GeV^2. Then -t = 2 (1 - |p_z|) or its mirror."""
    generator, count = np.random.default_rng(0), 200_000
    places = np.column_stack([np.zeros(count), generator.uniform(0, 5, (count, 3))])
    momenta = massless(np.outer(np.resize([1, -1], count), [0, 0, 1.0]))
    settings = {
        "system.geometry": "box",
        "system.box_length": 5,
        "physics.two_body": "screened",
        "physics.three_body": False,
        "physics.cross_section": 2e-5,
        "run.end": 2,
        "run.runs": 1,
    }
    config = configured(tmp_path, np.resize([1, 2], count), places, momenta, **settings)
    final = simulate(config, tmp_path / "out").particles(0)
    transfer = 2 * (1 - final.momenta[final.pdg == 1, 3])
    transfer, mu2 = transfer[transfer > 1e-12], 0.447**2
    assert len(transfer) == pytest.approx(count / 2 * 800 * 2 * 2e-5, rel=0.08)
    assert np.mean(transfer < mu2) == pytest.approx((4 + mu2) / 8, abs=0.04)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"numerics.criterion": "geometric"}, "stochastic"),
        ({"run.start": 0}, "run.start is a proper time"),
        ({"system.geometry": "collision"}, "follows a particle list"),
        ({"system.box_length": 1000}, "length in eta"),
    ],
)
def test_what_cannot_run_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        simulate(load_config(CASES / "bjorken.toml", change))


@pytest.mark.parametrize(
    ("tau", "reach", "geometry", "message"),
    [
        (0.3, 3, "cylinder", '"collision"'),
        (0.3, 0, "cylinder", None),
        (0.3, 3, "collision", None),
        (-0.3, 3, "collision", "outside the light cone"),
    ],
)
def test_a_list_in_the_wrong_geometry_is_noticed(tmp_path, tau, reach, geometry, message):
    settings = FREE | {"system.geometry": geometry, "run.end": 4}
    config = configured(tmp_path, *event(gaussian(300), reach, tau), **settings)
    warnings = [w for w in simulate(config).summary["warnings"] if "geometry" in w]
    assert message in warnings[0] if message else not warnings


def test_last_spectra_are_exported_and_add_up(tmp_path, command):
    source = event(gaussian(2000), 2, codes=(21, 2, -2))
    config = configured(tmp_path, *source, **ISOTROPIC, **{"observables.momentum_max": 20})
    result = simulate(config, tmp_path / "out")
    command("export", "out", "--out", "final.csv", "--final")
    with (tmp_path / "final.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["region"] == "whole"]

    def integral(name, species):
        chosen = (r for r in rows if (r["observable"], r["species"]) == (name, species))
        return sum(float(r["value"]) * (float(r["high"]) - float(r["low"])) for r in chosen)

    assert integral("pt_spectrum", "all") == pytest.approx(2000)
    assert integral("pt_spectrum", "gluons") == pytest.approx(667)
    assert integral("transverse_energy_of_eta", "all") == pytest.approx(
        result.whole["transverse_energy"][-1]
    )
    weights = result.whole["pt_spectrum"]
    assert np.nansum(result.whole["v2_of_pt"] * weights) / weights.sum() == pytest.approx(
        result.whole["v2"][-1], abs=0.002
    )
    assert result.whole["rates_by_species"][1] == pytest.approx(
        result.whole["rates"][1].sum(), rel=0.1
    )
