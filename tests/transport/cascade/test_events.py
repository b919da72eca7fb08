"""Heavy-ion events without collisions, where every right answer is known."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, load_result, read_particles, simulate

TESTS = Path(__file__).parents[2]
FAULTS, EVENT = TESTS / "faults", TESTS.parent / "examples/event.toml"
FREE = {"physics.two_body": "off", "physics.three_body": False}


def free(path, **settings):
    return load_config(EVENT, {"initial.path": FAULTS / path} | FREE | settings)


def warned(result, words):
    return [warning for warning in result.summary["warnings"] if words in warning]


ALMOND = {"run.end": 8, "run.output_every": 2, "observables.central_eta": 5}


def test_the_central_region_is_a_cut_in_eta_alone():
    result = simulate(free("almond.csv", **ALMOND))
    assert result.central["v2"] == pytest.approx(0, abs=1e-12)
    assert result.central["transverse_energy"] == pytest.approx(572.8, abs=0.05)
    assert isinstance(result.config.system.radius, float)
    assert not warned(result, "system.radius")


def test_a_given_radius_cuts_and_says_how_much():
    result = simulate(free("almond.csv", **ALMOND, **{"system.radius": 6.4}))
    lost = 1 - result.central["transverse_energy"][-1] / result.whole["transverse_energy"][-1]
    assert lost == pytest.approx(0.79, abs=0.02)
    assert warned(result, f"cuts up to {lost:.1%}")


@pytest.mark.long
def test_a_stored_radius_keeps_its_meaning_on_resuming(tmp_path):
    simulate(free("almond.csv", **ALMOND, **{"system.radius": 6.4}), tmp_path)
    resumed = simulate(free("almond.csv", **ALMOND, **{"run.runs": 3}), tmp_path, resume=True)
    assert resumed.config.system.radius == 6.4


def test_a_new_file_does_not_bring_the_radius_back(command, tmp_path):
    command("init", "new.toml")
    settings = {"system.geometry": "collision"}
    assert load_config(tmp_path / "new.toml", settings) == load_config(None, settings)
    assert load_config(tmp_path / "new.toml").system.radius == 6.4


def test_f_takes_its_volume_from_the_matter(tmp_path):
    """A thermal disc of any radius has its own fugacity."""
    generator, count, radius, temperature = np.random.default_rng(1), 6000, 12.0, 0.5
    r, angle = radius * np.sqrt(generator.random(count)), generator.uniform(0, 2 * np.pi, count)
    eta, p = generator.uniform(-2, 2, count), generator.normal(size=(count, 3))
    energy = generator.gamma(3, temperature, count)
    p *= (energy / np.linalg.norm(p, axis=1))[:, None]
    p[:, 2] = p[:, 2] * np.cosh(eta) + energy * np.sinh(eta)
    rows = [np.full(count, 21), np.cosh(eta), r * np.cos(angle), r * np.sin(angle), np.sinh(eta)]
    header = "pdg,t,x,y,z,px,py,pz"
    np.savetxt(
        tmp_path / "disc.csv", np.column_stack([*rows, p]), "%.9g", ",", header=header, comments=""
    )
    settings = {"run.start": 1, "run.end": 1.1, "initial.smearing": 0, "initial.smearing_eta": 0}
    result = simulate(free(tmp_path / "disc.csv", **settings, **{"numerics.subdivision": 1}))
    capacity = 16 * (temperature / 0.19733) ** 3 / np.pi**2 * (np.pi * radius**2 * 4)
    assert result.central["fugacity"][0] == pytest.approx(count / capacity, rel=0.15)


@pytest.mark.parametrize("runs", [2, 3, 21])
def test_events_count_equally_and_their_scatter_is_the_error(runs):
    result = simulate(free("two_events.csv", **{"run.runs": runs, "run.output_every": 2}))
    events = read_particles(FAULTS / "two_events.csv")
    first, second = (np.hypot(*event.momenta[:, 1:3].T).sum() for event in events)
    assert result.whole["transverse_energy"] == pytest.approx((first + second) / 2)
    assert result.whole["transverse_energy_error"] == pytest.approx(abs(first - second) / 2)
    listed = result.summary["events"]
    assert [event["event"] for event in listed] == [1, 2]
    assert [event["runs"] for event in listed] == [(runs + 1) // 2, runs // 2]
    assert [event["transverse_energy"] for event in listed] == pytest.approx([first, second])


def test_flow_is_taken_against_each_events_own_plane(tmp_path, command):
    """Each event is a short rod, at its own angle, whose partons fly across it."""
    rows = ["event,b,pdg,t,x,y,z,px,py,pz"]
    for label, angle in (("north", 0.3), ("south", 0.3 + np.pi / 2)):
        for place, sign in ((-1, 1), (-1, -1), (1, 1), (1, -1)):
            x, y = place * np.cos(angle), place * np.sin(angle)
            rows.append(
                f"{label},7.5,21,0.2,{x},{y},0,{-sign * np.sin(angle)},{sign * np.cos(angle)},0"
            )
    (tmp_path / "rods.csv").write_text("\n".join(rows))
    result = simulate(free(tmp_path / "rods.csv"), tmp_path / "out")
    assert result.whole["v2"] == pytest.approx(0, abs=1e-12)
    assert result.summary["flow_2"] == pytest.approx(np.ones(len(result.times)))
    assert result.summary["flow_3"] == pytest.approx(np.zeros(len(result.times)), abs=1e-12)

    command("export", "out", "--events", "--out", "events.csv")
    with (tmp_path / "events.csv").open(encoding="utf-8-sig") as stream:
        table = list(csv.DictReader(stream))
    assert [row["event"] for row in table] == ["north", "south"]
    assert [float(row["impact_parameter"]) for row in table] == [7.5, 7.5]
    assert [float(row["eccentricity_2"]) for row in table] == pytest.approx([1, 1])
    assert load_result(tmp_path / "out").summary["events"] == result.summary["events"]


@pytest.mark.long
def test_a_scan_of_events_reports_their_flow(command):
    switches = [f"--set={key}={str(value).lower()}" for key, value in FREE.items()]
    path = f"--set=initial.path={FAULTS / 'two_events.csv'}"
    printed = command("scan", EVENT, path, *switches, "--vary", "run.end=0.4,0.6", "--out", "grid")
    assert all(name in printed for name in ("sum of p_T", "v2", "v3", "epsilon_2"))


def test_a_run_that_continues_from_an_export_is_the_straight_run(tmp_path, command):
    straight = simulate(free("almond.csv"))
    simulate(free("almond.csv", **{"run.end": 2}), tmp_path / "half")
    command("export", "half", "--out", "half.oscar")
    continued = simulate(free(tmp_path / "half.oscar", **{"run.start": 2}))
    assert continued.whole["anisotropy"][-1] == pytest.approx(0.00051, rel=0.05)
    for name in ("anisotropy", "energy", "transverse_energy"):
        assert continued.central[name][-1] == pytest.approx(straight.central[name][-1], rel=1e-6)


@pytest.mark.parametrize("subdivision", [2, 4])
def test_joined_exports_of_different_subdivision_are_refused(subdivision):
    settings = {"system.geometry": "cylinder", "numerics.subdivision": subdivision}
    with pytest.raises(InputError, match="subdivisions 2 and 3"):
        simulate(free("joined.oscar", **settings, **{"run.start": 0.3}))


@pytest.mark.parametrize(
    ("name", "after"),
    [("zpc_modern.dat", True), ("zpc_parton.oscar", True), ("parton_initial_default.dat", False)],
)
def test_partons_from_after_ampts_cascade_get_a_warning(tmp_path, name, after):
    path = shutil.copy(TESTS / "lists" / name, tmp_path / "renamed.txt")
    result = simulate(free(path, **{"run.output_every": 2}))
    assert bool(warned(result, "parton-initial-afterPropagation.dat")) == after


def test_regions_that_are_too_large_name_the_subdivision():
    settings = {"initial.path": FAULTS / "almond.csv", "run.end": 0.3, "run.runs": 1}
    settings["physics.three_body"] = False
    few, enough = (
        simulate(load_config(EVENT, settings | {"numerics.subdivision": count}))
        for count in (2, 20)
    )
    assert warned(few, "Raise numerics.subdivision to 20")
    assert not warned(enough, "screening region")


def test_spectra_say_what_they_leave_out():
    result = simulate(free("almond.csv", **{"observables.momentum_max": 1, "run.end": 0.4}))
    assert warned(result, "above the last bin")


@pytest.mark.parametrize(
    ("key", "value", "cure"),
    [
        ("physics.cross_section", 1.0, {"physics.two_body": "isotropic"}),
        ("system.box_length", 4.0, {"system.geometry": "box"}),
        ("initial.temperature", 0.7, {"initial.distribution": "thermal"}),
    ],
)
def test_a_key_without_effect_gets_a_warning(small, key, value, cure):
    settings = {key: value, "run.runs": 1, "run.end": 0.3}
    assert warned(simulate(load_config(small, settings)), f"{key} is not used")
    assert not warned(simulate(load_config(small, settings | cure)), "is not used")
