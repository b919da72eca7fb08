"""No list makes a run's work grow without bound, and a run that is halted stops."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config
from quarkamp.transport._cascade.run import run_job
from quarkamp.transport._errors import OutOfRoomError, StoppedError
from quarkamp.transport._jobs.checking import check
from quarkamp.transport._loops.partons import Halt
from quarkamp.transport._planning import limits

TESTS = Path(__file__).parents[2]
FAULTS, EVENT = TESTS / "faults", TESTS.parent / "examples/event.toml"
PROCESSES = {
    "2->2": {"physics.three_body": False},
    "3->3": {"physics.two_body": "off"},
    "all": {"physics.inelastic": True, "physics.pauli_blocking": True},
}
SOFT_GLUON = {
    "system.geometry": "box",
    "system.box_length": 3,
    "physics.inelastic": True,
    "physics.three_body": False,
    "run.start": 0,
    "run.end": 0.2,
    "numerics.subdivision": 10,
}


def job_of(path, settings):
    config = load_config(EVENT, {"initial.path": path, "run.runs": 1} | settings)
    return check(config, local=True).job(0)


def candidates(path, settings):
    return run_job(job_of(path, settings)).series.diagnostic("candidates")


def odd_list(generator):
    count = generator.integers(1, 51)
    low, high = np.sort(generator.uniform(-6, 3, 2))
    momenta = generator.normal(size=(count, 3)) * 10 ** generator.uniform(low, high, (count, 1))
    places = generator.normal(size=(count, 3)) * generator.choice([0, 1e-3, 1, 1e3]) * [1, 1, 1e-4]
    codes = generator.choice(generator.choice([21, 21, 1, 2, -2, 3], 3), count)
    return np.column_stack([codes, np.full(count, 0.2), places, momenta])


@pytest.mark.long_except("box-0")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("geometry", ["cylinder", "box", "collision"])
def test_any_small_list_ends_after_bounded_work(tmp_path, geometry, seed):
    generator, path = np.random.default_rng([seed, len(geometry)]), tmp_path / "list.csv"
    work = []
    for process, _ in itertools.product(PROCESSES.values(), range(2)):
        np.savetxt(
            path, odd_list(generator), "%.9g", ",", header="pdg,t,x,y,z,px,py,pz", comments=""
        )
        settings = {"system.geometry": geometry, "run.end": 0.22, "numerics.subdivision": 2}
        try:
            work.append(candidates(path, settings | process))
        except InputError as refusal:
            assert "Lower" in str(refusal)
    assert len(work) >= 4
    assert 0 < max(work) < 3e7


def test_two_gluons_leave_the_warm_up():
    assert 0 < candidates(FAULTS / "two_gluons.csv", {}) < 1e6


def test_one_soft_gluon_costs_little(tmp_path):
    """Its copies draw their whole allowance in the warm-up, where none is absorbed."""
    header, _, *others = (FAULTS / "soft_gluon.csv").read_text().splitlines()
    (tmp_path / "hard.csv").write_text("\n".join([header, *others]))
    without = candidates(tmp_path / "hard.csv", SOFT_GLUON)
    assert candidates(FAULTS / "soft_gluon.csv", SOFT_GLUON) < without + 1e6


def test_a_halted_run_stops_within_its_step():
    halt, steps = Halt(), []

    def watch(share, snapshot):
        steps.append(share)
        halt.ordered = len(steps) == 2

    with pytest.raises(StoppedError):
        run_job(job_of(FAULTS / "almond.csv", {}), watch=watch, halt=halt)
    assert len(steps) == 2


def test_runs_that_go_at_once_share_the_memory(monkeypatch):
    job = job_of(FAULTS / "soft_gluon.csv", SOFT_GLUON | {"run.end": 0.01})
    monkeypatch.setattr(limits, "machine_memory", lambda: 1000 * job.plan.test_partons)
    run_job(job)
    with pytest.raises(OutOfRoomError, match=r"run\.workers"):
        run_job(job, runs_at_once=16)
