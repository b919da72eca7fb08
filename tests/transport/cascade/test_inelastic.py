"""Radiation and absorption of gluons. Statistical tests allow four standard errors."""

import numpy as np
import pytest
from quarkamp.transport import InputError, RunError, load_config, simulate
from quarkamp.transport._cascade.run import run_job
from quarkamp.transport._cascade.state import State
from quarkamp.transport._jobs.checking import check
from scipy.special import gammainc

from benchmarks import exact
from benchmarks.exact import CASES, run_case

ALONE = {"physics__two_body": "off"}
SMALL = {
    "physics.inelastic": True,
    "physics.three_body": False,
    "initial.quarks": 300,
    "initial.antiquarks": 100,
    "numerics.subdivision": 10,
    "run.runs": 1,
    "run.end": 0.6,
}


@pytest.mark.long
def test_each_process_runs_at_its_thermal_rate_both_ways():
    result = exact.thermal_plasma("2to3", runs=2, end=0.15)
    found = exact.rates_over_references(result)
    assert len(found) == 12
    for name, (ratio, error) in found.items():
        assert abs(ratio - 1) < 0.015 + 3 * error < 0.08, name
    assert max(result.summary["lost_by_family"].values()) < 0.01


@pytest.mark.long
def test_unit_fugacity_keeps_its_number_and_its_soft_end(tmp_path):
    settings = {
        "initial.gluons": "equilibrium",
        "initial.temperature": 0.4,
        "physics.two_body": "off",
        "run.end": 0.3,
    }
    result = simulate(load_config(CASES / "gluon_box.toml", settings), tmp_path)
    assert result.whole["collisions_2to3"][-1] > result.whole["test_quarks"][0] / 2
    energies = np.concatenate([result.particles(run).momenta[:, 0] for run in range(4)])
    edges = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4, 100])
    expected = 4 * result.whole["test_quarks"][0] * np.diff(gammainc(3, edges))
    assert np.all(np.abs(np.histogram(energies / 0.4, edges)[0] - expected) < 4 * np.sqrt(expected))
    assert not result.summary["warnings"]


@pytest.mark.long
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"initial__gluons": 600, "initial__temperature": 0.2},
        {"physics__screening_mass": "dynamic", "run__end": 4.0},
    ],
)
def test_too_few_and_too_many_gluons_reach_unit_fugacity(change):
    """The same energy in each case. The standard error is 0.3%."""
    summary = run_case("gluon_box", numerics__subdivision=30, **ALONE, **change).summary
    assert np.mean(summary["composition"]["gluons"][-4:]) == pytest.approx(315.0, rel=0.01)
    assert summary["energy_drift"] < 1e-12
    assert any("classical" in w for w in summary["warnings"]) == ("initial__gluons" in change)


@pytest.mark.long
@pytest.mark.parametrize("blocking", [False, True])
def test_quarks_are_made_until_they_have_unit_fugacity(blocking):
    """Fermi-Dirac has 0.9015 of Boltzmann's number, and 0.9470 of its energy.

    The standard errors are 0.7% for gluons and 1.3% for quarks.
    """
    summary = run_case(
        "gluon_box",
        physics__flavours=1,
        physics__pauli_blocking=blocking,
        physics__screening_mass=1.2,
        physics__alpha_s=1.0,
        numerics__subdivision=5,
        run__end=130.0,
        run__output_every=1.0,
        run__runs=2,
    ).summary
    number, energy = (0.9015, 0.9470) if blocking else (1, 1)
    per_state = 315.0 / 16 * (16 / (16 + 12 * energy)) ** 0.75
    late = {kind: np.mean(counts[70:]) for kind, counts in summary["composition"].items()}
    assert late["gluons"] == pytest.approx(16 * per_state, rel=0.03)
    assert late["quarks"] == late["antiquarks"] == pytest.approx(6 * number * per_state, rel=0.05)


@pytest.mark.long
def test_the_copies_of_four_listed_gluons_reach_unit_fugacity(tmp_path):
    """A gluon's family must be able to absorb it. The standard error is 1%."""
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
    rows = [f"21,0,1,1,1,{x},{y},{z}" for x, y, z in 2 * corners]
    (tmp_path / "four.csv").write_text("\n".join(["pdg,t,x,y,z,px,py,pz", *rows]))
    settings = {"initial__distribution": "file", "initial__path": tmp_path / "four.csv"}
    settings |= {"system__box_length": 1.2, "numerics__subdivision": 300, "run__runs": 2}
    summary = run_case("gluon_box", run__end=8.0, physics__alpha_s=0.6, **settings).summary
    capacity = 16 * 1.2**3 / (np.pi**2 * 0.19733**3)
    late = np.mean(summary["composition"]["gluons"][-10:])
    assert late == pytest.approx(capacity**0.25 * (8 / 3) ** 0.75, rel=0.04)


@pytest.mark.parametrize("geometry", ["box", "cylinder", "collision"])
def test_energy_momentum_and_flavour_are_conserved(tmp_path, geometry):
    settings = SMALL | {"system.geometry": geometry}
    if geometry == "collision":
        generator = np.random.default_rng(0)
        births = np.column_stack([generator.uniform(0, 0.8, 400), generator.normal(size=(400, 2))])
        rows = [
            np.resize([2, 2, 1, -1], 400),
            births,
            np.zeros(400),
            generator.normal(size=(400, 3)),
        ]
        path = tmp_path / "list.csv"
        np.savetxt(
            path, np.column_stack(rows), delimiter=",", header="pdg,t,x,y,z,px,py,pz", comments=""
        )
        settings |= {"initial.distribution": "file", "initial.path": path}
    free = settings | {"physics.inelastic": False, "physics.two_body": "off"}
    before, after = (
        simulate(load_config(None, chosen), tmp_path / str(n)).particles(0)
        for n, chosen in enumerate((free, settings))
    )
    assert len(after) > 1.05 * len(before)
    assert after.momenta.sum(axis=0) == pytest.approx(before.momenta.sum(axis=0), abs=1e-8)
    for code in (1, 2, 3):
        net = [np.sum(e.pdg == code) - np.sum(e.pdg == -code) for e in (before, after)]
        assert net[0] == net[1]


def test_threads_and_checkpoints_never_change_the_numbers():
    config = load_config(
        None, SMALL | {"system.geometry": "bjorken", "numerics.subdivision": 30, "run.end": 0.3}
    )
    job, saved = check(config, local=True).job(0), []

    def watch(_, snapshot):
        saved.append({name: np.array(x) for name, x in snapshot().arrays().items()})

    whole = run_job(job, watch=watch).arrays()
    assert len(whole["partons"]) > 1.1 * 400 * 30
    for arrays in (saved[0], saved[len(saved) // 2], saved[-1]):
        resumed = run_job(job, threads=3, state=State.from_arrays(arrays)).arrays()
        for name in ("partons", "sums", "collisions"):
            assert resumed[name].tobytes() == whole[name].tobytes(), name


def test_an_equilibrium_past_the_memory_is_refused_with_its_estimate(monkeypatch):
    monkeypatch.setattr("quarkamp.transport._planning.limits.machine_memory", lambda: 1e9)
    with pytest.raises(
        InputError, match=r"20,000 test partons, which radiate to about 6,95\d,\d\d\d"
    ):
        run_case("gluon_box", system__box_length=4000.0)


def test_running_out_of_memory_keeps_a_checkpoint(tmp_path, monkeypatch):
    config = load_config(
        CASES / "gluon_box.toml", {"numerics.subdivision": 5, "run.runs": 1, "run.end": 0.3}
    )
    with monkeypatch.context() as patch:
        patch.setattr("quarkamp.transport._cascade.run.partons_that_fit", lambda *_: 1200)
        with pytest.raises(RunError, match="memory holds no more"):
            simulate(config, tmp_path)
    assert list(tmp_path.glob("partial/checkpoint-*"))
    assert (
        simulate(config, tmp_path, resume=True).whole["test_quarks"][-1]
        == simulate(config).whole["test_quarks"][-1]
    )


@pytest.mark.parametrize(
    "key", [{"numerics.criterion": "geometric"}, {"physics.amplitudes": "paper"}]
)
def test_the_papers_recipe_refuses_radiation(key):
    with pytest.raises(InputError, match=r"physics\.inelastic makes gluons"):
        simulate(load_config(None, {"physics.inelastic": True} | key))
