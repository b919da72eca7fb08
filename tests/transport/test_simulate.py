import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from quarkamp.transport import RunError, load_config, simulate
from quarkamp.transport._cascade.run import run_job
from quarkamp.transport._jobs.checking import check
from quarkamp.transport._jobs.folder import Folder


def numbers(result):
    return {key: value for key, value in result.summary.items() if key != "config"}


@pytest.mark.long_except("change1")
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"initial.gluons": 200, "initial.antiquarks": 100, "run.end": 0.22},
        {"physics.pauli_blocking": True, "system.geometry": "box"},
        {"numerics.criterion": "geometric", "physics.screening_mass": 0.4, "run.end": 0.24},
    ],
)
def test_workers_never_change_the_numbers(change):
    """Five workers share two runs unevenly, and each run has several chunks and buckets."""
    settings = {"numerics.subdivision": 60, "run.runs": 2, "run.end": 0.3} | change
    one, five = (simulate(load_config(None, settings | {"run.workers": n})) for n in (1, 5))
    assert numbers(one) == numbers(five)


def test_seeds_and_runs_differ(small):
    first, second = (simulate(load_config(small, {"run.seed": seed})).summary for seed in (1, 2))
    assert first["anisotropy"][0] != second["anisotropy"][0]
    assert first["anisotropy_error"][0] > 0


def test_last_output_time_is_the_end(small):
    result = simulate(load_config(small, {"run.output_every": 0.3, "run.runs": 1}))
    assert result.summary["times"] == [0.2, 0.5, 0.6]
    assert result.summary["anisotropy_error"] is None


@pytest.mark.parametrize("criterion", ["stochastic", "geometric"])
def test_every_checkpoint_leads_to_the_same_end(small, tmp_path, criterion):
    config = load_config(
        small, {"numerics.criterion": criterion, "physics.screening_mass": 0.4, "run.end": 0.31}
    )
    checked, saved = check(config, local=True), []
    folder = Folder(tmp_path, checked.plan, "")

    def watch(_, snapshot):
        folder.save("checkpoint", len(saved), snapshot())
        saved.append(len(saved))

    whole = run_job(checked.job(0), watch=watch).arrays()
    assert len(saved) > 6
    for index in saved:
        resumed = run_job(checked.job(0), state=folder.load("checkpoint", index)).arrays()
        for name in whole.keys() - {"generators"}:
            assert np.array_equal(resumed[name], whole[name]), name


@pytest.mark.long
def test_dead_worker_loses_only_its_own_run(small, tmp_path, caplog):
    config = load_config(small, {"run.runs": 12, "run.workers": 2})

    def kill(share):
        if share >= 0.25:
            for child in multiprocessing.active_children():
                child.kill()

    with (
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool,
        pytest.raises(RunError, match="a worker failed"),
    ):
        simulate(config, tmp_path, executor=pool, progress=kill)
    finished = sorted((tmp_path / "partial").glob("run-*.npz"))
    assert 3 <= len(finished) < 12
    finished[0].write_bytes(finished[0].read_bytes()[:-100])
    assert simulate(config, tmp_path, resume=True).summary == simulate(config).summary
    assert "damaged" in caplog.text
    assert not (tmp_path / "partial").exists()
