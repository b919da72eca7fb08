"""Strays, distant lumps and a chosen resolution. The counts have standard errors of 1% or less."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import load_config, simulate

from benchmarks.exact import run_case

LISTS = Path(__file__).parents[2] / "lists"
DISC = np.loadtxt(LISTS / "disc.csv", delimiter=",", skiprows=1)
LISTED = {"initial.distribution": "file", "run.start": 0, "run.end": 0.5, "run.runs": 4}
GEOMETRIC = (
    ("numerics.criterion", "geometric"),
    ("physics.three_body", False),
    ("physics.screening_mass", 0.4),
    ("numerics.subdivision", 10),
    ("run.runs", 8),
)


def run(path, settings=()):
    return simulate(load_config(None, LISTED | {"initial.path": path} | dict(settings))).summary


@cache
def alone(settings):
    return run(LISTS / "disc.csv", settings)


def moved(rows, shift):
    return rows + np.array([0, *shift, 0, 0, 0])


def saved(tmp_path, *parts):
    path = tmp_path / "list.csv"
    np.savetxt(path, np.vstack(parts), "%.9g", ",", header="pdg,x,y,z,px,py,pz", comments="")
    return path


HALO = DISC[:30].copy()
HALO[:, 1:4] = np.random.default_rng(0).normal(0, 40, (30, 3))
COMPANY = {
    "stray along z": (moved(DISC[:1], (0, 0, 30)), 1),
    "stray across": (moved(DISC[:1], (-300, 0, 0)), 1),
    "very far stray": (moved(DISC[:1], (1e9, -1e9, 1e9)), 1),
    "halo": (HALO, 1),
    "lump along z": (moved(DISC, (0, 0, 20)), 2),
    "lump askew": (moved(DISC, (25, -40, 7)), 2),
}


@pytest.mark.long_except("halo-stochastic")
@pytest.mark.parametrize("settings", [(), GEOMETRIC], ids=["stochastic", "geometric"])
@pytest.mark.parametrize("name", COMPANY)
def test_a_lump_collides_as_it_would_alone(tmp_path, name, settings):
    others, lumps = COMPANY[name]
    found, expected = run(saved(tmp_path, DISC, others), settings), alone(settings)
    for key in ("collisions_2to2", "collisions_3to3"):
        assert found[key] == pytest.approx(lumps * expected[key], rel=0.05)
    assert found["steps"] < 1.5 * expected["steps"]


def test_each_lump_has_its_own_density(tmp_path):
    """One gas in two cubes, 64 times as dense in one. Each has Boltzmann's n sigma / 2."""
    generator, cubes = np.random.default_rng(1), []
    for edge, centre in ((2.0, 0.0), (8.0, 9.0)):
        places = centre + generator.uniform(-edge / 2, edge / 2, (20_000, 3))
        cubes.append(
            np.column_stack([np.full(20_000, 2), places, generator.normal(size=places.shape)])
        )
    settings = {
        "physics.two_body": "isotropic",
        "physics.three_body": False,
        "physics.cross_section": 0.1,
        "numerics.subdivision": 1,
        "run.end": 0.005,
        "run.runs": 8,
    }
    expected = 20_000**2 * (1 / 8 + 1 / 512) * 0.1 * 0.005 / 2
    found = run(saved(tmp_path, *cubes), settings)["collisions_2to2"]
    assert found == pytest.approx(expected, rel=0.02)


def test_coincident_parallel_gluons_do_not_stall_the_run(tmp_path):
    path = saved(tmp_path, np.tile([21, 1, 1, 1, 0.3, 0.4, 0], (40, 1)))
    summary = run(path, {"numerics.subdivision": 1, "run.end": 0.05, "run.runs": 1})
    assert summary["energy_drift"] < 1e-12


def test_pairs_that_only_separate_do_not_collide():
    settings = {
        "numerics.criterion": "geometric",
        "numerics.subdivision": 1,
        "physics.two_body": "isotropic",
        "physics.three_body": False,
        "run.end": 2,
        "run.runs": 1,
    }
    for start in (0, 1.05011):
        summary = run(LISTS / "born_together.csv", settings | {"run.start": start})
        assert summary["collisions_2to2"] == 0


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({}, None),
        ({"numerics__cell_size_factor": 0.5, "numerics__time_step_factor": 2}, None),
        ({"numerics__cell_size": 0.1}, "numerics.cell_size = 0.1"),
        ({"numerics__cell_size_factor": 10}, "numerics.cell_size_factor = 10"),
        ({"numerics__time_step": 1.8, "run__output_every": 1.8}, "numerics.time_step = 1.8"),
        ({"initial__quarks": 20, "numerics__subdivision": 2}, "too few"),
        ({"observables__central_half_length": 0.001, "numerics__subdivision": 2}, "is empty at"),
        (
            {
                "system__geometry": "box",
                "numerics__criterion": "geometric",
                "numerics__subdivision": 1,
                "initial__quarks": 50,
                "physics__two_body": "isotropic",
                "physics__three_body": False,
                "physics__cross_section": 30,
                "run__end": 0.3,
            },
            "half of system.box_length",
        ),
    ],
)
def test_a_spoilt_resolution_is_named(change, named):
    settings = {"numerics__subdivision": 10, "run__runs": 1} | change
    warnings = run_case(None, **settings).summary["warnings"]
    assert any(named in warning for warning in warnings) if named else not warnings


def test_partons_that_form_after_the_end_are_counted():
    assert "100.0% of the partons form after run.end" in run(LISTS / "all_late.csv")["warnings"][0]


@pytest.mark.parametrize("axes", [(3,), (1, 3), (1, 2, 3)], ids=["sheet", "line", "point"])
def test_matter_without_thickness_is_cut_into_blocks_too(tmp_path, axes):
    rows = DISC[:100].copy()
    rows[:, 1:4] *= 20
    rows[:, axes] = 0
    settings = {"numerics.subdivision": 1, "run.runs": 1, "run.end": 0.1}
    assert run(saved(tmp_path, rows), settings.items())["test_quarks"] == [100, 100]
