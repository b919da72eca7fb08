"""The leading-order kinetic theory of Arnold, Moore and Yaffe, in the cascade and in `rates`."""

import math
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate, thermal_rates

from benchmarks import kinetic, quantum
from benchmarks.exact import CASES, run_case

SHORT = {"numerics.subdivision": 10, "run.end": 1.2, "run.output_every": 0.5}
ROWS = [
    pytest.param(row, id=f"{row['flavours']}-{12 * math.pi * row['alpha_s']:.3g}")
    for row in kinetic.REFERENCE["plasma"]
]


@pytest.mark.long_except("0-10")
@pytest.mark.parametrize("row", ROWS)
def test_rates_has_the_reference_s_viscosity(row):
    settings = kinetic.theory(12 * math.pi * row["alpha_s"], row["flavours"])
    found = thermal_rates(load_config(CASES / "quantum_box.toml", settings), trials=400_000)
    assert found.eta_over_s == pytest.approx(row["eta_over_s"]["2->2 and 1<->2"], rel=0.03)


@pytest.mark.long_except("10-")
@pytest.mark.parametrize(("coupling", "end"), [(1, 60), (10, 2), (35, 0.6)])
def test_a_plasma_stays_in_equilibrium_and_makes_pairs_at_its_rates(coupling, end):
    result = kinetic.plasma_box(coupling, end, 30)
    assert kinetic.drifts(result) == pytest.approx([1, 1, 1], abs=0.02)
    if coupling == 10:
        assert kinetic.pairs_over_reference(result, coupling) == pytest.approx([1, 1], abs=0.06)
    # Merging keeps the energy in the Landau frame, which moves a little by chance.
    assert result.summary["energy_drift"] < 1e-5
    assert max(result.summary["lost_by_family"].values()) < 0.005


@pytest.mark.long
def test_the_rare_processes_of_quarks_lose_no_rate_at_strong_coupling():
    """They are too rare to show in the lost rate of 2->2 as a whole. The errors are 1.5%."""
    result = kinetic.plasma_box(35, 0.8, 120, **{"run.runs": 2, "physics.inelastic": False})
    expected = thermal_rates(result.config, trials=400_000).by_process
    for process in ("uu~", "uu~>dd~"):
        found = result.whole["rates"][1:, result.processes.index(process)].mean()
        assert found == pytest.approx(expected[process], rel=0.05)


@pytest.mark.long
def test_a_flowing_plasma_stays_in_equilibrium():
    result = quantum.flowing_gas(0.5, 10, 1, **kinetic.theory(10, 0), run__end=1.5)
    assert kinetic.drifts(result)[::2] == pytest.approx([1, 1], abs=0.02)


@pytest.mark.long
def test_gluons_alone_reach_the_numbers_of_bose_and_fermi():
    assert kinetic.gluons_alone(15) == pytest.approx([1, 1], abs=0.025)


@pytest.mark.long
def test_the_glasma_follows_the_published_solution():
    pressure, share = kinetic.glasma_at_w(10, 3, 24.2)[:, 1]
    assert pressure == pytest.approx(kinetic.PUBLISHED[3][1], abs=0.02)
    assert share == pytest.approx(kinetic.PUBLISHED_SHARE[1], abs=0.025)


def test_the_energies_of_the_species_add_up_and_quarks_appear():
    result = run_case("amy_glasma", **SHORT)
    by_species = result.summary["energy_by_species"]
    assert np.sum(list(by_species.values()), axis=0) == pytest.approx(result.summary["energy"])
    assert by_species["quarks"][0] == 0 < by_species["quarks"][-1]
    assert result.summary["collisions_1to2"] > 0 < result.summary["collisions_2to1"]


def test_threads_processes_and_resuming_give_the_same_numbers(tmp_path):
    config = load_config(CASES / "amy_glasma.toml", SHORT | {"physics.three_body": True})
    alone = simulate(load_config(config, {"run.workers": 1}))
    simulate(load_config(config, {"run.runs": 1}), tmp_path)
    with ProcessPoolExecutor(1) as pool:
        others = [simulate(config, tmp_path, resume=True), simulate(config, executor=pool)]
    for other in others:
        assert other.summary["energy_by_species"] == alone.summary["energy_by_species"]


def test_a_constant_cross_section_has_no_isotropic_screening():
    constant = SHORT | {"physics.two_body": "screened", "run.end": 0.4, "run.runs": 1}
    amy, thermal = (
        run_case("amy_glasma", **constant | {"physics.regulators": name}).summary
        for name in ("amy", "thermal")
    )
    assert amy["collisions_2to2"] > 0
    assert amy["anisotropy"] == thermal["anisotropy"]


def test_the_automatic_coupling_has_the_wanted_viscosity():
    row = kinetic.reference_row(20, 0)
    wanted = {"physics.alpha_s": "auto", "physics.eta_over_s": row["eta_over_s"]["2->2 and 1<->2"]}
    result = run_case("amy_glasma", **SHORT | wanted | {"physics.flavours": 0, "run.end": 0.3})
    assert result.summary["alpha_s"] == pytest.approx(row["alpha_s"], rel=0.025)
    assert result.summary["config"]["physics"]["alpha_s"] == "auto"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"physics.alpha_s": "auto", "physics.three_body": True}, "three_body"),
        ({"physics.statistics": "classical"}, "quantum"),
    ],
)
def test_settings_that_the_theory_does_not_cover_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        run_case("amy_glasma", **SHORT | settings)


def test_too_few_test_partons_get_a_warning_that_names_the_key():
    result = run_case("amy_glasma", **SHORT | {"numerics.subdivision": 1, "system.box_length": 1.0})
    assert any("numerics.subdivision" in warning for warning in result.summary["warnings"])
