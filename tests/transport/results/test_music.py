"""The files that MUSIC gets. They are read as its source reads them, and MUSIC is not needed."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import load_config, load_result, simulate
from quarkamp.transport._results.lattice import lattice_pressure

TESTS, HBARC = Path(__file__).parents[2], 0.19732698
FREE = {"physics.two_body": "off", "physics.inelastic": False, "physics.three_body": False}


def read_as_music_does(path, columns):
    """Check each cell as MUSIC needs it. Return tau, the rows and their local four-momenta."""
    first, *lines = path.read_text().splitlines()
    words = first.split()
    assert words[:2] + words[3::2] == [
        "#",
        "tau_in_fm",
        "etamax=",
        "xmax=",
        "ymax=",
        "deta=",
        "dx=",
        "dy=",
    ]
    tau, *counts, deta, dx, dy = map(float, words[2::2])
    rows = np.array([line.split() for line in lines], float).reshape(*map(int, counts), columns)
    for axis, (count, step) in enumerate(zip(counts, (deta, dx, dy), strict=True)):
        places = np.moveaxis(rows[..., axis], axis, -1)
        assert np.allclose(places, (np.arange(count) - (count - 1) / 2) * step)
    assert np.isfinite(rows).all()

    metric, e, u = np.array([1, -1, -1, -(tau**2)]), rows[..., 3], rows[..., 4:8]
    shear = np.zeros((*e.shape, 4, 4))
    for column, (mu, nu) in enumerate(zip(*np.triu_indices(4), strict=True), 8):
        shear[..., mu, nu] = shear[..., nu, mu] = HBARC * rows[..., column]
    assert np.abs(u**2 @ metric - 1).max() < 1e-4
    assert (np.abs(shear.diagonal(0, -1, -2) @ metric) <= 1e-4 * e).all()
    assert (np.abs(np.einsum("...ij,...j", shear, u * metric)) <= 1e-4 * e[..., None]).all()
    density = e[..., None] * (4 * u[..., :1] * u - [1, 0, 0, 0]) / 3 + shear[..., 0, :]
    return tau, rows, density * [1, 1, 1, tau] * tau * (deta or 1) * dx * dy


def parameters_of(text):
    """MUSIC takes two words from each line, until a line that is EndOfData."""
    lines = text.splitlines()
    words = (line.partition("#")[0].split() for line in lines[: lines.index("EndOfData")])
    return {pair[0]: pair[1] for pair in words if len(pair) == 2}


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    """Two events, from the files 0.dat and 2.dat; 1.dat is empty."""
    folder = tmp_path_factory.mktemp("events")
    settings = {"initial.path": TESTS / "faults/one_empty", "run.end": 0.3, "run.output_every": 0.2}
    settings |= {"physics.inelastic": False, "numerics.subdivision": 40}
    simulate(load_config(TESTS / "cases/trento_event.toml", settings), folder)
    return folder


def test_a_slice_has_its_energy_room_and_a_whole_input(events, command, tmp_path):
    printed = command("export", events, "--music", "--event=1", "--out=a.txt", "--parameters=in")
    tau, rows, momenta = read_as_music_does(tmp_path / "a.txt", 18)
    energy = load_result(events).summary["events"][1]["energy"]
    assert (tau, momenta[..., 0].sum()) == pytest.approx((0.3, energy), rel=1e-3)
    assert not rows[0, :20, :, 3].any()
    assert "event 1 (labelled 2 in 2.dat)" in printed
    assert " MB" in printed
    found = parameters_of((tmp_path / "in").read_text())
    assert found["Initial_Distribution_input_filename"] == str(tmp_path / "a.txt")
    assert (found["Initial_profile"], found["Initial_time_tau_0"]) == ("9", "0.3")
    assert (found["EOS_to_use"], found["Include_Bulk_Visc_Yes_1_No_0"]) == ("9", "1")
    assert float(found["Delta_Tau"]) <= 0.1 / 5
    assert "deletes" not in printed


def test_the_viscosity_is_the_job_s_own(tmp_path):
    settings = {"initial.path": TESTS / "faults/ellipse.dat", "run.end": 0.11, "run.runs": 1}
    config = load_config(TESTS / "cases/trento_event.toml", settings | {"numerics.subdivision": 5})
    stress = simulate(config, tmp_path / "out").stress_tensor(step=0.4)
    stress.write_music(tmp_path / "a.txt", str(tmp_path / "in"))
    found = float(parameters_of((tmp_path / "in").read_text())["Shear_to_S_ratio"])
    # The first factor is from tests/reference/quantum_plasma.json.
    assert found == pytest.approx(0.4657 * (16 / 42.25) ** 0.25, rel=0.04)


def test_the_size_can_be_chosen_but_may_not_cut_the_matter(events, command, tmp_path):
    export = "export", events, "--music", "--event=0", "--overwrite"
    printed = command(*export, "--size=20", "--step=0.5", "--out=initial.dat")
    assert np.ptp(read_as_music_does(tmp_path / "initial.dat", 18)[1][..., 1]) == 20
    assert "delete every *.dat" in printed
    assert "EndOfData" in printed
    assert "cuts off" in command(*export, "--size=1", "--out=a.txt", status=2)
    assert "full width" in command(*export, "--size=nan", "--out=a.txt", status=2)
    assert "two names" in command(*export, "--out=a.txt", "--parameters=a.txt", status=2)


def test_all_events_get_folders_and_an_export_resumes(events, command, tmp_path):
    export = "export", events, "--music", "--step=0.3", "--out=all"
    command(*export, "--event=all")
    with (tmp_path / "all/events.csv").open(encoding="utf-8") as stream:
        rows = [(row["folder"], row["event"], row["source"]) for row in csv.DictReader(stream)]
    assert rows == [("0", "0", "0.dat"), ("1", "2", "2.dat")]
    command("export", events, "--music", "--step=0.3", "--event=1", "--out=one.txt")
    whole = (tmp_path / "one.txt").read_bytes()
    assert (tmp_path / "all/1/initial.txt").read_bytes() == whole

    assert "--resume" in command(*export, "--event=all", status=2)
    assert "other options" in command(*export, "--event=all", "--resume", "--size=20", status=2)
    shutil.rmtree(tmp_path / "all/1")
    assert "Wrote 1 event " in command(*export, "--event=0-1", "--resume")
    assert (tmp_path / "all/1/initial.txt").read_bytes() == whole
    assert "no event 199" in command(*export, "--event=0-199", status=2)
    assert "a range such as" in command(*export, "--event=first", status=2)


def test_a_collision_keeps_the_four_momentum_of_its_formed_partons(command, tmp_path):
    almond = (TESTS / "faults/almond.csv").read_text()
    (tmp_path / "late.csv").write_text(almond + "21,5,0,0,0,30,0,0\n")
    settings = FREE | {"initial.path": tmp_path / "late.csv", "run.end": 0.6, "run.runs": 1}
    result = simulate(load_config(TESTS.parent / "examples/event.toml", settings), tmp_path / "out")
    printed = command("export", "out", "--music", "--step=1", "--out=initial.txt")
    _, rows, local = read_as_music_does(tmp_path / "initial.txt", 19)
    (e, x, y, z), cosh, sinh = (
        local.transpose(3, 0, 1, 2),
        *(f(rows[..., 0]) for f in (np.cosh, np.sinh)),
    )
    found = [part.sum() for part in (e * cosh + z * sinh, x, y, e * sinh + z * cosh)]
    final = result.particles(0)
    formed = final.positions[:, 0] ** 2 - final.positions[:, 3] ** 2 < 0.61**2
    expected = final.momenta[formed].sum(axis=0) / final.subdivision
    assert found == pytest.approx(expected, abs=1e-6 * expected[0])
    assert rows[..., 18] == pytest.approx(rows[..., 3] / 3 - lattice_pressure(rows[..., 3]))
    assert "Initial_profile 95\n" in printed
    assert "have not formed" in printed


def test_the_lattice_pressure_is_that_of_music_s_table():
    energies = np.array([1.0, 10, 100])
    # From EOS/hotQCD/hrg_hotqcd_eos_binary.dat, which joins the lattice to a gas of hadrons.
    assert lattice_pressure(energies) / energies == pytest.approx(
        [0.1586, 0.2431, 0.2968], rel=0.03
    )
