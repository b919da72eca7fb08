import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate

HEADER = "event,pdg,t,x,y,z,px,py,pz,mass\n"


def from_rows(tmp_path, rows, **settings):
    path = tmp_path / "list.csv"
    path.write_text(HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows))
    defaults = {
        "initial.distribution": "file",
        "initial.path": path,
        "run.runs": 1,
        "run.start": 0,
        "numerics.subdivision": 1,
    }
    return load_config(None, defaults | settings)


def gas(count, time=0.0, size=3.0):
    generator = np.random.default_rng(0)
    return [
        (0, 1 + n % 3, time, *generator.uniform(0, size, 3), *generator.normal(size=3), 0)
        for n in range(count)
    ]


@pytest.mark.parametrize("geometry", ["box", "cylinder"])
def test_quarks_start_colliding_at_their_own_time(tmp_path, geometry):
    config = from_rows(tmp_path, gas(600, time=1.0), **{"system.geometry": geometry})
    result = simulate(config)
    collided = result.whole["collisions"].sum(axis=1) > 0
    assert np.array_equal(collided, result.times > 1.01)
    assert result.whole["collisions"][-1].all()
    assert result.summary["energy_drift"] < 1e-13


def test_flight_starts_from_each_quarks_own_time_and_place(tmp_path):
    rows = [(0, 2, time, 1, 0, 0, 0, 0, 2, 0.005) for time in (5.0, -1.0, 0.55)]
    final = simulate(from_rows(tmp_path, rows), tmp_path / "out").particles(0)
    found = final.positions[np.argsort(final.positions[:, 3])]
    assert found == pytest.approx(np.array([[5, 1, 0, 0], [2, 1, 0, 1.45], [2, 1, 0, 3]]))
    assert final.momenta.tolist() == [[2, 0, 0, 2]] * 3


def test_subdivision_keeps_the_physical_system(tmp_path):
    box = {
        "system.geometry": "box",
        "system.box_length": 3,
        "run.end": 0.5,
        "physics.three_body": False,
    }
    one, ten = (
        simulate(
            from_rows(tmp_path, gas(600), **box, **{"numerics.subdivision": n, "run.runs": 40 // n})
        ).summary
        for n in (1, 10)
    )
    assert ten["test_quarks"][0] == 6000
    assert ten["energy_moments"][0] == pytest.approx(one["energy_moments"][0])
    assert ten["collisions_2to2"] / 10 == pytest.approx(one["collisions_2to2"], rel=0.06)


def test_runs_take_the_events_in_turn(tmp_path):
    rows = [(0, 2, 0, 0, 0, 0, 1, 0, 0, 0), (1, 1, 0, 0, 0, 0, 1, 0, 0, 0)]
    result = simulate(from_rows(tmp_path, rows, **{"run.runs": 3}), tmp_path / "out")
    assert [result.particles(run).pdg[0] for run in range(3)] == [2, 1, 2]


def test_other_species_stop_the_run_unless_dropped(tmp_path):
    rows = gas(5) + [(0, code, 0, 0, 0, 0, 1, 0, 0, 0) for code in (21, 21, -2)]
    with pytest.raises(InputError, match=r"2 of PDG code 21, 1 of PDG code -2.*drop_other_species"):
        simulate(from_rows(tmp_path, rows))
    summary = simulate(from_rows(tmp_path, rows, **{"initial.drop_other_species": True})).summary
    assert summary["test_quarks"][0] == 5
    assert "Dropped" in summary["warnings"][0]
    with pytest.raises(InputError, match="no quarks"):
        simulate(from_rows(tmp_path, rows[5:], **{"initial.drop_other_species": True}))


def test_quark_at_rest_is_refused(tmp_path):
    with pytest.raises(InputError, match="event 1, particle 3"):
        simulate(from_rows(tmp_path, [*gas(2), (0, 2, 0, 0, 0, 0, 0, 0, 0, 0.3)]))


def test_overfull_file_is_reported(tmp_path):
    config = from_rows(
        tmp_path, gas(4000, size=0.5), **{"run.end": 1e-4, "physics.three_body": False}
    )
    assert any("f > 1" in warning for warning in simulate(config).summary["warnings"])


def test_changed_file_cannot_be_resumed(tmp_path):
    simulate(from_rows(tmp_path, gas(5)), tmp_path / "out")
    with pytest.raises(InputError, match=r"initial\.path"):
        simulate(from_rows(tmp_path, gas(6)), tmp_path / "out", resume=True)
