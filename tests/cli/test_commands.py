import csv
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from quarkamp.transport import load_config, load_result, read_particles, simulate
from sparkx import Oscar

SMALL = ("--set=numerics.subdivision=2", "--set=run.runs=2", "--set=run.end=0.4")
TITLE = r"=1+1 <script>$\frac$ [/bold] 夸克"


def rows(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_run_writes_its_outputs_and_keeps_text_as_text(command, tmp_path):
    printed = command("run", *SMALL, "--set", f"run.title={TITLE}")
    assert TITLE in printed
    assert "not reached" in printed
    assert "gluons" not in printed
    folder = tmp_path / "results/run-1"
    text = (folder / "summary.json").read_text()
    assert "NaN" not in text
    summary = json.loads(text)
    assert (summary["format_version"], summary["times"]) == (2, [0.2, 0.3, 0.4])
    assert np.shape(summary["energy_moments"]) == (3, 4)
    assert (folder / "overview.png").read_bytes().startswith(b"\x89PNG")

    command("export", folder, "--out", "table.csv")
    table = rows(tmp_path / "table.csv")
    assert [float(row["anisotropy"]) for row in table] == summary["anisotropy"]
    assert table[0]["title"] == f"'{TITLE}"
    command("plot", folder, folder, "--out", "both.svg")
    assert "&lt;script&gt;" in (tmp_path / "both.svg").read_text(encoding="utf-8")

    command("run", "--out", folder, "--resume", "--set=run.runs=3")
    assert load_result(folder).config.run.runs == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "--set", "physics.alpha=1"), "Did you mean physics.alpha_s?"),
        (("run", "--set", "run.runs"), "section.key=value"),
        (("run", "absent.toml"), "cannot read absent.toml"),
        (("run", "--resume"), "--out"),
        (("scan", "--vary", "physics.alpha_s=0.3,-1"), "cannot be -1"),
        (("reproduce", "--set", "system.geometry=box"), "chooses system.geometry"),
        (("reproduce", "--set", "initial.gluons=10"), "adds its own gluons"),
        (("reproduce", "--set", "initial.quarks=equilibrium"), "as a number"),
        (("export", "absent", "--out", "a.oscar"), "there is no"),
        (("verify", "--model", "qed"), "unknown model"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, tmp_path, arguments, message):
    assert message in command(*arguments, status=2)
    assert not list(tmp_path.iterdir())


def test_init_does_not_overwrite(command, tmp_path):
    (tmp_path / "quarkamp.toml").write_text("mine")
    assert "--overwrite" in command("init", status=2)
    assert (tmp_path / "quarkamp.toml").read_text() == "mine"


def test_verify_reports_and_sets_the_exit_status(command):
    report = json.loads(command("verify", "--json", "--points", "20", "--seed", "3"))
    assert report["passed"]
    assert all(check["deviation"] <= check["tolerance"] for check in report["checks"])
    assert "Table 1" in command("verify", "--model", "paper", "--points", "20", status=1)


def test_exported_particles_load_in_sparkx_and_run_again(command, stored, tmp_path):
    command("export", stored, "--out", "final.oscar")
    result, path = load_result(stored), tmp_path / "final.oscar"
    theirs, ours = Oscar(str(path)).particle_objects_list(), read_particles(path)
    assert len(theirs) == len(ours) == 3
    for run, (loaded, event) in enumerate(zip(theirs, ours, strict=True)):
        final = result.particles(run)
        expected = np.column_stack([final.positions, final.momenta, final.pdg, 3 * final.pdg - 4])
        found = [(p.t, p.x, p.y, p.z, p.E, p.px, p.py, p.pz, p.pdg, p.charge) for p in loaded]
        assert np.array_equal(found, expected)
        assert np.array_equal(event.momenta, final.momenta)
        assert event.subdivision == 2
    settings = {
        "initial.distribution": "file",
        "initial.path": path,
        "run.start": 0.6,
        "run.end": 0.7,
    }
    onward = simulate(load_config(result.config, settings)).summary
    assert onward["test_quarks"][0] == 1332
    assert onward["anisotropy"][0] == pytest.approx(result.summary["anisotropy"][-1])


def test_mixture_is_printed_and_exported(command, tmp_path):
    mixture = ("--set=initial.gluons=50", "--set=initial.antiquarks=20", "--set=initial.quarks=30")
    printed = command("run", *SMALL, *mixture, "--out", "out")
    assert "200 test partons" in printed
    assert re.search(r"antiquarks at the start +20 +20", printed)
    command("export", "out", "--out", "table.csv")
    summary, table = load_result(tmp_path / "out").summary, rows(tmp_path / "table.csv")
    for column, expected in {
        "composition_gluons": summary["composition"]["gluons"],
        "anisotropy_by_species_quarks_error": summary["anisotropy_by_species_error"]["quarks"],
        "central_transverse_energy": summary["central"]["transverse_energy"],
        "v2": summary["v2"],
    }.items():
        assert [float(row[column]) for row in table] == expected
    assert float(table[-1]["collisions_gg>uu~"]) == summary["collisions_by_process"]["gg>uu~"]
    command("export", "out", "--out", "final.oscar")
    charges = {
        (p.pdg, p.charge) for p in Oscar(str(tmp_path / "final.oscar")).particle_objects_list()[0]
    }
    assert charges - {(3, -1), (-3, 1)} == {(21, 0), (2, 2), (1, -1), (-2, -2), (-1, 1)}


@pytest.mark.long
def test_scan_over_amounts_takes_equilibrium(command, tmp_path):
    free = ("physics.two_body=off", "physics.three_body=false", "initial.quarks=0")
    settings = (f"--set={text}" for text in (*free, "initial.distribution=thermal"))
    command("scan", "--vary", "initial.gluons=10,equilibrium", *SMALL, *settings, "--out", "grid")
    equilibrium = 16 * (0.5 / 0.19732698) ** 3 / np.pi**2 * np.pi * 6.4**2 * 0.4
    found = [float(row["composition_gluons"]) for row in rows(tmp_path / "grid/scan.csv")]
    assert found == pytest.approx([10, equilibrium], abs=0.25)


def test_spectra_export(command, stored, tmp_path):
    command("export", stored, "--out", "f.csv", "--spectra")
    found = [float(r["occupation"]) for r in rows(tmp_path / "f.csv") if r["region"] == "whole"]
    assert found == load_result(stored).whole["occupation"].ravel().tolist()


def test_scan_runs_the_grid(command, tmp_path, small):
    grid = ("--vary", "physics.alpha_s=0.3,0.6", "--vary", "physics.two_body=[off, pqcd]")
    command("scan", *grid, *SMALL, "--out", "grid")
    table = rows(tmp_path / "grid/scan.csv")
    assert [(row["physics.alpha_s"], row["physics.two_body"]) for row in table] == [
        ("0.3", "off"),
        ("0.3", "pqcd"),
        ("0.6", "off"),
        ("0.6", "pqcd"),
    ]
    alone = simulate(load_config(small, {"run.runs": 2, "run.end": 0.4})).summary
    assert float(table[3]["collisions_3to3"]) == alone["collisions_3to3"]
    assert (tmp_path / "grid/scan.png").exists()
    assert "already holds" in command("scan", *grid, *SMALL, "--out", "grid", status=2)


@pytest.mark.long
def test_reproduce_writes_a_self_contained_report(command, tmp_path):
    tiny = (
        "numerics.subdivision=1",
        "physics.screening_mass=0.4",
        "physics.alpha_s=0.1",
        "initial.quarks=200",
        "run.output_every=0.4",
        "run.end=0.8",
        f"run.title={TITLE}",
    )
    printed = command("reproduce", "--quick", "--out=study", *(f"--set={x}" for x in tiny))
    page = (tmp_path / "study/report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert re.findall(r'(?:src|href)="(.{10})', page) == ["data:image"] * 10
    assert "saturated" in page
    assert "numerics.criterion" not in page + printed
    assert "the glasma" in printed
    assert " ± " not in page
    assert (
        sorted(path.suffix for path in (tmp_path / "study/figures").iterdir())
        == [".pdf"] * 10 + [".png"] * 10
    )
    claims = json.loads((tmp_path / "study/claims.json").read_text(encoding="utf-8"))["claims"]
    assert [len(claim["findings"]) for claim in claims] == [2] * 7
    assert claims[0]["findings"][1]["verdict"] == "disagrees"


def test_help_loads_nothing_heavy():
    script = "import sys, quarkamp.cli; print({'numpy', 'pydantic', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_init_writes_an_example_or_names_those_there_are(command, tmp_path):
    command("init", "--example", "glasma")
    command("init", "--example", "synthetic_grid")
    assert 'distribution = "glasma"' in (tmp_path / "quarkamp.toml").read_text()
    assert (tmp_path / "synthetic_grid.py").is_file()
    assert "glasma, slurm" in command("init", "other.toml", "--example", "../setup", status=2)
