import csv

import pytest

BJORKEN = {
    "system.geometry": "bjorken",
    "initial.distribution": "thermal",
    "physics.two_body": "isotropic",
    "physics.three_body": False,
    "physics.cross_section": 1.0,
    "numerics.subdivision": 8,
    "run.end": 0.6,
    "run.output_every": 0.4,
    "run.runs": 1,
}


def converge(command, folder, settings, *options):
    changes = (f"--set={key}={value}" for key, value in settings.items())
    printed = command("converge", *changes, *options, "--out", "out")
    with (folder / "out/convergence.csv").open() as stream:
        return printed, list(csv.DictReader(stream))


def test_a_fine_configuration_is_converged(command, tmp_path):
    printed, rows = converge(command, tmp_path, BJORKEN)
    assert "Converged" in printed
    assert list(rows[0]) == ["refinement", "observable", "value", "change", "change_error"]
    assert len({row["refinement"] for row in rows}) == 2
    for row in rows:
        assert abs(float(row["change"])) < 4 * float(row["change_error"]) < 0.1


def test_a_long_step_is_found_and_named(command, tmp_path):
    printed, _ = converge(command, tmp_path, BJORKEN | {"numerics.time_step": 0.4})
    assert "Not converged: half the step moves anisotropy" in printed
    assert "numerics.time_step_factor = 0.5" in printed
    assert "times the subdivision moves" not in printed


@pytest.mark.long
def test_events_are_compared_with_themselves(command, tmp_path):
    """Their energies differ a hundredfold, and free streaming does not depend on the numerics."""
    for n in range(4):
        (tmp_path / f"{n}.dat").write_text(f"0 0 0\n0 {20 * 5**n} 0\n0 0 0\n")
    grid = {"system.geometry": "slice", "initial.distribution": "grid", "initial.grid_step": 1}
    grid |= {"initial.path": tmp_path, "physics.two_body": "off", "physics.three_body": False}
    _, rows = converge(command, tmp_path, grid | {"run.runs": 4}, "--refine=run.output_every=1")
    errors = [float(row["change_error"]) for row in rows if row["observable"] == "energy"]
    assert len(errors) == 3
    assert 0 < max(errors) < 1e-3
