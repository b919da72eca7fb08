from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, simulate
from quarkamp.transport._initial.list_source import load_source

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
    assert result.whole["collisions"][-1].astype(bool).tolist() == [
        "g" not in name and "~" not in name for name in result.processes
    ]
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


def listed(*codes, event=0):
    return [(event, code, 0, 0, 0, 0, 1, 0, 0, 0) for code in codes]


def about_the_file(summary):
    return [
        w for w in summary["warnings"] if not w.startswith(("A run has too few", "The central"))
    ]


def test_gluons_and_antiquarks_run_unless_dropped(tmp_path):
    rows = gas(5) + listed(21, 21, -2)
    result = simulate(from_rows(tmp_path, rows), tmp_path / "out")
    assert result.whole["composition"][0].tolist() == [2, 5, 1]
    assert not about_the_file(result.summary)
    summary = simulate(from_rows(tmp_path, rows, **{"initial.drop_other_species": True})).summary
    assert summary["test_quarks"][0] == 5
    assert "Dropped from the file: 2 of PDG code 21, 1 of PDG code -2" in summary["warnings"][0]
    with pytest.raises(InputError, match=r"no quarks.*drop_other_species = false"):
        simulate(from_rows(tmp_path, rows[5:], **{"initial.drop_other_species": True}))


def test_heavy_quarks_are_left_out_with_their_share_of_the_energy(tmp_path):
    rows = [*listed(1, 2, 3, -1, -2, 21), (0, 4, 0, 0, 0, 0, 0, 0, 1.2, 1.6), *listed(-5, 5)]
    summary = simulate(from_rows(tmp_path, rows)).summary
    assert summary["test_quarks"][0] == 6
    assert len(about_the_file(summary)) == 1
    assert "3 heavy quarks, with 40% of the energy" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("codes", "message"),
    [
        ((211, 2212, 2212), "holds hadrons, and no partons.* 2 of PDG code 2212"),
        ((2, 211), "holds hadrons or other species.*1 of PDG code 211.*drop_other_species"),
        ((2, 22, 2101), "holds species that are not transported"),
        ((4, -4), "holds no partons"),
    ],
)
def test_what_is_no_light_parton_stops_the_run(tmp_path, codes, message):
    with pytest.raises(InputError, match=message):
        simulate(from_rows(tmp_path, listed(*codes)))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rounded_to_zero.csv", "1 parton of 3 for zero"),
        ("empty_event.oscar", "1 empty event of 3"),
    ],
)
def test_resting_partons_and_empty_events_are_counted(name, message):
    path = Path(__file__).parents[2] / "lists" / name
    settings = {"initial.distribution": "file", "initial.path": path, "numerics.subdivision": 1}
    summary = simulate(load_config(None, settings | {"run.runs": 2})).summary
    assert (summary["test_quarks"][0], summary["test_quarks_error"][0]) == (2, 0)
    assert len(about_the_file(summary)) == 1
    assert message in summary["warnings"][0]


@pytest.mark.parametrize(
    ("px", "others", "message"), [(1e7, 2, "event 1, particle 3"), (0, 0, "every parton")]
)
def test_unusable_momenta_are_refused(tmp_path, px, others, message):
    with pytest.raises(InputError, match=message):
        simulate(from_rows(tmp_path, [*gas(others), (0, 2, 0, 0, 0, 0, px, 0, 0, 0.3)]))


def test_amounts_beside_a_file_are_reported(tmp_path):
    summary = simulate(from_rows(tmp_path, gas(5), **{"initial.gluons": 10})).summary
    assert summary["composition"]["gluons"][0] == 0
    assert "initial.gluons is not used" in summary["warnings"][0]


def test_digest_of_a_list_of_quarks_is_that_of_format_1(tmp_path):
    source = load_source(from_rows(tmp_path, listed(1, 2, 3)))
    assert source.digest == "2be364ebdae8f4c2eacc1f7a1c6fa58b38fc708358bfe05496612db1be5aa308"


@pytest.mark.parametrize(("codes", "warned"), [((1, 2, 3), True), ((-3,), True), ((21,), False)])
def test_overfull_fermions_in_a_file_are_reported(tmp_path, codes, warned):
    rows = [(0, codes[n % len(codes)], *row[2:]) for n, row in enumerate(gas(4000, size=0.5))]
    config = from_rows(tmp_path, rows, **{"run.end": 1e-4, "physics.three_body": False})
    assert any("f > 1" in warning for warning in simulate(config).summary["warnings"]) == warned


def test_changed_file_cannot_be_resumed(tmp_path):
    simulate(from_rows(tmp_path, gas(5)), tmp_path / "out")
    with pytest.raises(InputError, match=r"initial\.path"):
        simulate(from_rows(tmp_path, gas(6)), tmp_path / "out", resume=True)
