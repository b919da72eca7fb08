import csv
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import load_config, load_result, read_particles, simulate

STORED = Path(__file__).parents[2] / "stored"
FINISHED = STORED / "format-1"


def test_it_opens_whole():
    result = load_result(FINISHED)
    summary = json.loads((FINISHED / "summary.json").read_text())
    assert result.summary == summary
    assert result.whole["anisotropy"].tolist() == summary["anisotropy"]
    assert result.central["occupation"].shape == (2, 3, 40)
    assert (result.config.run.seed, result.config.initial.quarks) == (7, 30)
    energies = [result.particles(run).momenta[:, 0].mean() for run in range(2)]
    assert np.mean(energies) == pytest.approx(summary["energy_moments"][-1][0])
    assert result.processes == ("uu", "ud", "uuu", "uud", "uds")
    assert result.whole["composition"].tolist() == [[0, 30, 0]] * 2
    assert "v2" not in result.whole


def test_it_takes_more_runs(tmp_path):
    old = load_result(FINISHED)
    copy = shutil.copytree(FINISHED, tmp_path / "copy")
    more = simulate(load_config(old.config, {"run.runs": 3}), copy, resume=True)
    assert more.summary["format_version"] == 2
    assert np.array_equal(more.particles(1).momenta, old.particles(1).momenta)
    assert more.whole["composition"].tolist() == [[0, 30, 0]] * 2
    assert np.array_equal(more.whole["anisotropy_by_species"][:, 1], more.whole["anisotropy"])
    newest = np.hypot(*more.particles(2).momenta[:, 1:3].T).sum() / more.summary["subdivision"]
    assert more.whole["transverse_energy"][-1] == pytest.approx(newest)
    assert "2 of the 3 runs" in more.summary["warnings"][-1]
    assert re.search("did not measure .*transverse_energy, .*v2, ", more.summary["warnings"][-1])


def test_its_runs_give_the_same_numbers_again(tmp_path):
    old = load_result(FINISHED)
    again = simulate(old.config, shutil.copytree(FINISHED, tmp_path / "copy"), resume=True)
    for name, values in old.central.items():
        found = again.central[name]
        by_process = name.removesuffix("_error") in ("collisions", "rates")
        assert (found[:, :5] if by_process else found) == pytest.approx(values, nan_ok=True), name
    assert again.summary["saturation"] == old.summary["saturation"]
    assert again.summary["v2"] == [None, None]


def test_unfinished_job_keeps_its_finished_run(command, tmp_path):
    job = shutil.copytree(STORED / "format-1-unfinished", tmp_path / "job")
    with np.load(job / "partial/run-000000.npz") as run:
        quarks = run["quarks"]
    assert "that run starts again" in command("run", "--out", job, "--resume")
    result = load_result(job)
    assert np.array_equal(result.particles(0).momenta, quarks["p"])
    assert np.array_equal(result.particles(0).pdg, quarks["pdg"])
    assert result.whole["composition"][-1].tolist() == [0, 30, 0]
    assert "1 of the 2 runs" in result.summary["warnings"][-1]


@pytest.mark.long
def test_it_exports_and_plots_beside_a_mixture(command, small, tmp_path):
    command("export", FINISHED, "--out", "old.csv")
    with (tmp_path / "old.csv").open() as stream:
        last = list(csv.DictReader(stream))[-1]
    by_process = load_result(FINISHED).summary["collisions_by_process"]
    assert {name: float(last[f"collisions_{name}"]) for name in by_process} == by_process
    command("export", FINISHED, "--out", "old.oscar")
    assert len(read_particles(tmp_path / "old.oscar")) == 2
    simulate(load_config(small, {"initial.gluons": 50}), tmp_path / "mixture")
    command("plot", FINISHED, "mixture", "--out", "both.svg")
    assert "physical partons" in (tmp_path / "both.svg").read_text(encoding="utf-8")
