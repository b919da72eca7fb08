"""Thermal rates against independent integrals. Statistical tests allow four standard errors."""

import csv
import json
import math

import pytest
from quarkamp.transport import InputError, load_config, thermal_rates

from benchmarks.exact import CASES, THERMAL_RATES, shear_over_navier_stokes
from quarkamp._processes import PROCESSES, instances, parse

REFERENCE = json.loads((CASES.parent / "reference/parton_rates.json").read_text())
GLUONS = {"initial.quarks": 0, "initial.gluons": "equilibrium", "physics.flavours": 0}


def rates(settings, trials=600_000):
    return thermal_rates(load_config(CASES / "thermal_rates.toml", settings), trials=trials)


@pytest.mark.long
def test_constant_cross_section_has_the_known_viscosity():
    found = rates({"physics.two_body": "isotropic", "physics.three_body": False}, 3_000_000)
    assert found.per_parton["2to2"] == pytest.approx(10 * 0.3, rel=0.005)
    assert found.eta * 0.3 / 0.5 == pytest.approx(1.2676, rel=0.005)
    assert not found.remarks


@pytest.mark.long
def test_every_process_has_its_reference_rate():
    plasma = {f"initial.{kind}": "equilibrium" for kind in ("gluons", "quarks", "antiquarks")}
    found = rates(plasma | {"physics.inelastic": True})
    references = {parse(entry["process"]): entry for entry in REFERENCE["rates"]}
    with_amplitudes = [process for process in PROCESSES if not process.collinear]
    assert len(found.by_process) == len(with_amplitudes)
    for process in with_amplitudes:
        listed = process.reversed() if process.order == "3to2" else process
        events = len(instances(process)) * math.prod(
            found.densities[s.name] for s in listed.incoming
        )
        scale = events * len(process.incoming) / sum(found.densities.values())
        error = math.hypot(
            found.by_process_error[process.name], scale * references[listed]["error"]
        )
        difference = found.by_process[process.name] - scale * references[listed]["K"]
        assert abs(difference) < 4.5 * error < 0.2 * found.by_process[process.name], process.name
    assert sum(found.eta_shares.values()) == pytest.approx(1)
    assert not found.remarks


@pytest.mark.long_except("[2->2-")
@pytest.mark.parametrize(
    ("name", "inelastic", "three_body"),
    [("2->2", False, False), ("2->2 and 2<->3", True, False), ("2->2, 2<->3 and 3->3", True, True)],
)
def test_gluons_have_the_reference_viscosity(name, inelastic, three_body):
    found = rates(GLUONS | {"physics.inelastic": inelastic, "physics.three_body": three_body})
    assert found.eta_over_s == pytest.approx(REFERENCE["gluon_eta_over_s"][name], rel=0.03)


@pytest.mark.long_except("[0.1-")
@pytest.mark.parametrize(("cutoff", "ratio"), [(0.1, 0.99), (0.5, 0.82), (1, 0.70), (2, 1.25)])
def test_the_three_body_rate_tends_to_the_successive_term(cutoff, ratio):
    """The ratios are from an independent integration, good to 1.3%."""
    found = rates({"physics.quark_cutoff": cutoff})
    assert found.successive_3to3 * cutoff**2 == pytest.approx(0.748, rel=0.01)
    assert found.per_parton["3to3"] / found.successive_3to3 == pytest.approx(ratio, rel=0.04)
    assert found.per_parton["2to2"] == pytest.approx(THERMAL_RATES[2], rel=0.01)


@pytest.mark.long
def test_the_cascade_has_this_viscosity_late_in_an_expansion():
    """The standard error is 1%, and the next order in the gradients about 2%."""
    assert shear_over_navier_stokes(4.5, runs=3)[0] == pytest.approx(1, abs=0.06)


def test_out_of_chemical_equilibrium_it_says_what_the_viscosity_means():
    assert "chemical equilibrium" in rates(GLUONS | {"physics.flavours": 2}, 1000).remarks[0]


def test_without_collisions_there_is_no_viscosity(command):
    off = ("--set=physics.two_body=off", "--set=physics.three_body=false")
    report = json.loads(command("rates", "--json", *off))
    assert report["eta"] is report["eta_over_s"] is None
    assert report["per_parton"] == dict.fromkeys(
        ("2to2", "2to3", "3to2", "3to3", "1to2", "2to1"), 0
    )


@pytest.mark.long
def test_an_overfull_classical_gas_has_no_entropy(command):
    found = rates({"initial.temperature": 0.1}, 1000)
    assert found.eta > 0
    assert math.isnan(found.eta_over_s)
    cheap = "--set=physics.three_body=false", "--set=physics.two_body=off"
    printed = command("rates", "--vary=initial.temperature=0.1,0.5", *cheap, "--out=r")
    assert "negative classical entropy" in printed


def test_a_list_is_refused():
    with pytest.raises(InputError, match="uniform thermal gas"):
        rates({"initial.distribution": "file"})


@pytest.mark.long
def test_varying_a_key_writes_a_table_and_a_plot(command, tmp_path):
    arguments = (
        "rates",
        CASES / "thermal_rates.toml",
        "--vary=physics.quark_cutoff=0.5,1",
        "--out=r",
    )
    assert "successive" in command(*arguments)
    with (tmp_path / "r/rates.csv").open() as stream:
        _, default = csv.DictReader(stream)
    assert float(default["per_parton_3to3"]) == pytest.approx(THERMAL_RATES[3], rel=0.02)
    assert (tmp_path / "r/rates.png").exists()
    assert "--overwrite" in command(*arguments, status=2)
