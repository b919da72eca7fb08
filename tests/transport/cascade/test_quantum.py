"""Bose enhancement, Pauli blocking and the thermal regulators in the cascade and in `rates`."""

import math
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate, thermal_rates
from quarkamp.transport._cascade.run import run_job
from quarkamp.transport._cascade.state import State
from quarkamp.transport._jobs.checking import check

from benchmarks import quantum
from benchmarks.exact import CASES, run_case
from benchmarks.quantum import REFERENCE, TEMPERATURE

HBARC = 0.19733
MIXTURE = {"physics.flavours": 3, "physics.three_body": True, "numerics.subdivision": 3}


def warned(result, words):
    return any(words in warning for warning in result.summary["warnings"])


def test_a_bose_gas_stays_one_and_radiates_at_its_rate():
    result = run_case("quantum_box", numerics__subdivision=50, run__end=0.6, run__output_every=0.3)
    whole, moments = result.whole, result.whole["energy_moments"]
    assert whole["composition"][:, 0] == pytest.approx(quantum.BOSE_GLUONS, rel=0.02)
    assert moments[:, 1] / moments[:, 0] ** 2 == pytest.approx(10.35 / 2.701**2, rel=0.015)
    assert quantum.emissions_over_reference(result) == pytest.approx(1, abs=0.06)
    assert result.summary["effective_temperature"] == pytest.approx([TEMPERATURE] * 3, rel=0.04)
    assert whole["screening_mass"] == pytest.approx(0.730, rel=0.03)  # the floor takes 1%
    assert whole["temperature"] == pytest.approx(TEMPERATURE, rel=0.02)
    assert whole["fugacity"] == pytest.approx(1, abs=0.03)
    assert not result.summary["warnings"]


@pytest.mark.long
def test_a_flowing_bose_gas_stays_one_too():
    result = quantum.flowing_gas(0.5, 8, 1, run__end=1.5)
    assert result.whole["test_quarks"] == pytest.approx(result.whole["test_quarks"][0], rel=0.025)
    assert quantum.emissions_over_reference(result) == pytest.approx(1, abs=0.08)


@pytest.mark.long
@pytest.mark.parametrize("start", quantum.STARTS)
def test_any_start_reaches_the_numbers_of_bose_and_fermi(start):
    gluons, quarks = quantum.over_equilibrium(quantum.settled(start))
    assert gluons == pytest.approx(1, abs=0.025)
    assert quarks == pytest.approx(1 if "flavours" in start else math.nan, abs=0.025, nan_ok=True)


@pytest.mark.long
def test_the_cascade_has_the_viscosity_of_the_integrals():
    assert quantum.shear_over_navier_stokes(20).value == pytest.approx(1, abs=0.07)


def test_the_glasma_starts_as_the_reference_does():
    mass, temperature, slope = quantum.first_instant(4)
    assert mass == pytest.approx(1, abs=0.02)
    assert temperature == pytest.approx(1, abs=0.05)
    assert slope == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("squeeze", "amplitude"), [(10, 5.24171), (4, 2.05335)])
def test_the_glasma_has_its_published_density_and_energy(squeeze, amplitude):
    free = {"physics__two_body": "off", "physics__inelastic": False, "run__end": 0.3}
    whole = run_case("glasma", initial__squeeze=squeeze, **free).whole
    per_fm3 = 1 / (10 * HBARC**3)
    density = 12 * amplitude * 1.8**3 / (math.pi**2 * squeeze)
    assert whole["composition"][0, 0] / 8 == pytest.approx(density * per_fm3, rel=1e-3)
    assert whole["energy"][0] / 8 == pytest.approx(5.73 * per_fm3, rel=0.01)


def test_a_number_of_quarks_sets_their_chemical_potential():
    settings = {"initial__gluons": 0, "initial__quarks": 4000, "physics__inelastic": False}
    whole = run_case("quantum_box", numerics__subdivision=10, run__end=0.5, **settings).whole
    moments = whole["energy_moments"]
    assert moments[0, 0] > 4 * TEMPERATURE
    assert moments[-1] == pytest.approx(moments[0], rel=0.01)
    assert whole["temperature"] == pytest.approx(TEMPERATURE, rel=0.03)
    assert whole["effective_temperature"] == pytest.approx(TEMPERATURE, rel=0.05)


def test_the_effective_temperature_of_a_classical_gas_is_its_own():
    result = run_case("thermal_rates", physics__three_body=False, run__end=0.3, run__runs=2)
    assert result.whole["effective_temperature"] == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize(
    "row",
    [
        row if n == 4 else pytest.param(row, marks=pytest.mark.long)
        for n, row in enumerate(REFERENCE["plasma"])
        if n in (0, 1, 4, 6, 7)
    ],
    ids=lambda row: f"{row['flavours']}-{row['alpha_s']:.3f}",
)
def test_rates_have_the_references_viscosity_and_radiation(row):
    trials = 200_000 if row["alpha_s"] > 0.1 else 1_000_000
    found = thermal_rates(quantum.plasma_config(row), trials=trials)
    assert found.eta_over_s == pytest.approx(row["eta_over_s"]["2->2 and 2<->3"], rel=0.04)
    emissions = row["per_parton_over_T"]["2to3"] * TEMPERATURE / HBARC
    assert found.per_parton["2to3"] == pytest.approx(emissions, rel=0.04)
    assert math.isnan(found.eta_over_s_amy) == (row["alpha_s"] > 0.1)
    if row["alpha_s"] < 0.002:
        assert found.eta_over_s_amy == pytest.approx(
            row["leading_order"]["2->2 and 1<->2"], rel=0.04
        )


@pytest.mark.long
def test_three_to_three_lowers_the_viscosity_as_in_the_reference():
    row, triples = REFERENCE["plasma"][4], {"physics.three_body": True}
    config = quantum.plasma_config(row, **triples, **{"physics.quark_cutoff": 2 * TEMPERATURE})
    expected = row["eta_over_s"]["with 3->3, cutoff 2 T"]
    assert thermal_rates(config, trials=400_000).eta_over_s == pytest.approx(expected, rel=0.04)


@pytest.mark.long
def test_every_order_runs_at_the_rate_of_the_integrals():
    config = quantum.plasma_config(REFERENCE["plasma"][7], **MIXTURE)
    expected = thermal_rates(config, trials=600_000).per_parton
    summary = simulate(load_config(config, {"numerics.subdivision": 30, "run.end": 1})).summary
    for order, legs in (("2to3", 2), ("3to2", 3), ("3to3", 3)):
        found = legs * summary[f"collisions_{order}"] / summary["test_quarks"][0]
        assert found == pytest.approx(expected[order], rel=0.06), order
    assert max(summary["lost_by_family"].values()) < 0.005


@pytest.mark.long
def test_a_fast_quark_radiates_as_in_the_reference():
    row = REFERENCE["radiation"][3]
    assert quantum.splittings(row, 1_000_000) == pytest.approx(row["ours"], rel=0.06)


@pytest.mark.parametrize("geometry", ["box", "bjorken", "cylinder"])
def test_threads_and_checkpoints_never_change_the_numbers(geometry):
    settings = {"system.geometry": geometry, "run.start": 0.2, "run.end": 0.3}
    config = load_config(CASES / "quantum_box.toml", MIXTURE | settings)
    job, saved = check(config, local=True).job(0), []

    def watch(_, snapshot):
        saved.append({name: np.array(x) for name, x in snapshot().arrays().items()})

    whole = run_job(job, watch=watch)
    assert whole.series.collisions.sum() > 100
    resumed = run_job(job, threads=3, state=State.from_arrays(saved[len(saved) // 2]))
    assert resumed.partons.tobytes() == whole.partons.tobytes()


@pytest.mark.long
def test_other_processes_give_the_same_numbers():
    config = load_config(CASES / "glasma.toml", MIXTURE | {"run.end": 0.4})
    with ProcessPoolExecutor(1) as pool:
        assert simulate(config, executor=pool).summary == simulate(config).summary


def test_too_few_test_partons_say_how_far_to_raise_the_subdivision():
    result = run_case("quantum_box", system__box_length=1.5, numerics__subdivision=1, run__end=0.5)
    assert warned(result, "f is estimated from about 5")
    assert warned(result, "Raise numerics.subdivision to 1")


@pytest.mark.long
def test_gluons_that_pile_up_are_reported():
    overfull = {"system__geometry": "box", "initial__squeeze": 1, "physics__inelastic": False}
    timing = {"numerics__subdivision": 2, "run__end": 15.2, "physics__alpha_s": 0.01}
    result = run_case("glasma", system__box_length=1, **overfull, **timing)
    assert warned(result, "onset of Bose condensation")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"physics.regulators": "debye"}, "ten times too low"),
        ({"numerics.criterion": "geometric"}, "stochastic"),
        ({"initial.gluons": 500}, "holds 438.3 gluons"),
        ({"initial.distribution": "glasma", "system.geometry": "cylinder"}, "bjorken"),
    ],
)
def test_what_has_no_meaning_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        simulate(load_config(CASES / "quantum_box.toml", settings))
