"""Signals, zeroed data and other people's files."""

import json
import multiprocessing
import shutil
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from quarkamp.transport import InputError, RunError, _machine, load_config, load_result, simulate
from quarkamp.transport._cascade.run import run_job
from quarkamp.transport._planning.limits import run_memory
from quarkamp.transport._planning.plan import make_plan
from quarkamp.transport._results import hdf5
from quarkamp.transport._results.ownership import locked
from quarkamp.transport._study import batch, scan

RELEASED = Path(__file__).parents[2] / "stored"
AXES = [("physics.alpha_s", [0.3, 0.6])]


def everything(folder):
    result = load_result(folder)
    particles = [result.particles(run) for run in range(result.config.run.runs)]
    return result.summary, [(e.positions.tobytes(), e.momenta.tobytes()) for e in particles]


@pytest.mark.parametrize("write", [1, 10, 60, 200])
def test_a_signal_inside_a_write_leaves_a_job_to_resume(
    small, stored, tmp_path, monkeypatch, write
):
    original, calls = hdf5._PatientFile.write, iter(range(1, 10**6))

    def interrupted(self, data):
        if next(calls) == write:
            signal.raise_signal(signal.SIGINT)
        return original(self, data)

    with monkeypatch.context() as patch:
        patch.setattr(hdf5._PatientFile, "write", interrupted)
        with pytest.raises(KeyboardInterrupt):
            simulate(small, tmp_path)
    simulate(small, tmp_path, resume=True)
    assert everything(tmp_path) == everything(stored)


def test_a_write_that_never_arrives_keeps_the_runs(small, tmp_path, monkeypatch):
    original = hdf5._PatientFile.write
    monkeypatch.setattr(
        hdf5._PatientFile,
        "write",
        lambda self, data: original(self, bytes(len(data)) if len(data) > 40_000 else data),
    )
    with pytest.raises(RunError, match="did not read back"):
        simulate(small, tmp_path)
    assert len(list(tmp_path.glob("partial/run-*"))) == 3
    assert not (tmp_path / "result.h5").exists()


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "name",
    [
        "times",
        "observables/whole/free_anisotropy",
        "observables/central/occupation",
        "observables/whole/collisions",
        "runs/1/position",
        "runs/0/momentum",
        "runs/1/series/free_sums",
    ],
)
def test_a_zeroed_chunk_is_damage(tmp_path, version, name):
    folder = shutil.copytree(RELEASED / f"format-{version}", tmp_path / "copy")
    more = load_config(load_result(folder).config, {"run.runs": 3})
    with h5py.File(folder / "result.h5") as file:
        chunk = file[name].id.get_chunk_info(0)
    with (folder / "result.h5").open("r+b") as stream:
        stream.seek(chunk.byte_offset)
        stream.write(bytes(chunk.size))
    with pytest.raises(InputError, match="damaged"):
        simulate(more, folder, resume=True) if "series" in name else everything(folder)


def test_format_2_opens_whole_and_can_be_extended(tmp_path):
    folder = shutil.copytree(RELEASED / "format-2", tmp_path / "copy")
    result = load_result(folder)
    assert result.summary == json.loads((folder / "summary.json").read_text())
    gluons = np.mean([np.sum(result.particles(run).pdg == 21) for run in range(2)])
    assert gluons == result.whole["composition"][-1, 0] * result.summary["subdivision"]
    before = everything(folder)[1]
    simulate(load_config(result.config, {"run.runs": 3}), folder, resume=True)
    assert everything(folder)[1][:2] == before


def test_each_run_records_what_made_it(tmp_path):
    folder = shutil.copytree(RELEASED / "format-1", tmp_path / "copy")
    more = load_config(load_result(folder).config, {"run.runs": 3})
    old, new = simulate(more, folder, resume=True).summary["made_by"]
    assert (old["code_version"], old["runs"]) == ("0.1.0", 2)
    assert (new["numpy_version"], new["runs"]) == (np.__version__, 1)


def test_a_result_opens_while_h5py_has_it(stored):
    with h5py.File(stored / "result.h5") as file:
        assert np.array_equal(load_result(stored).times, file["times"])


def test_a_run_leaves_other_files_alone(small, tmp_path, caplog):
    names = ("partial/run-mine.npz", "partial/run-000001 copy 2.npz", "partial/.a.tmp", "notes")
    (tmp_path / "partial").mkdir()
    for name in names:
        (tmp_path / name).write_text("mine")
    for options in ({"resume": True}, {"resume": True}, {"overwrite": True}):
        simulate(small, tmp_path, **options)
    assert [(tmp_path / name).read_text() for name in names] == ["mine"] * 4
    assert caplog.text.count("no job to resume, so one starts") == 1


def test_overwriting_needs_free_space(small, stored, tmp_path, monkeypatch):
    folder = shutil.copytree(stored, tmp_path / "copy")
    usage = shutil.disk_usage(folder)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(InputError, match="Make room"):
        simulate(load_config(small, {"run.runs": 30}), folder, overwrite=True)
    assert load_result(folder).config == small


@pytest.mark.long
def test_a_scan_replaces_only_its_own_points(small, stored, tmp_path):
    scan.scan(small, AXES, batch.Batch(tmp_path))
    other = shutil.copytree(stored, tmp_path / "points/0007")
    (tmp_path / "points/0000/notes").write_text("mine")
    scan.scan(small, [("physics.alpha_s", [0.5])], batch.Batch(tmp_path, overwrite=True))
    assert sorted(path.name for path in (tmp_path / "points").iterdir()) == ["0000", "0007"]
    assert (tmp_path / "points/0000/notes").read_text() == "mine"
    assert everything(other) == everything(stored)


def test_a_scan_resumes_only_where_there_is_a_job(small, tmp_path):
    (tmp_path / "scan.csv").write_text("mine")
    with pytest.raises(InputError, match="no job to resume"):
        scan.scan(small, AXES, batch.Batch(tmp_path, resume=True))
    assert (tmp_path / "scan.csv").read_text() == "mine"


@pytest.mark.long
def test_a_scan_reads_its_list_once(small, tmp_path, monkeypatch):
    paths, original = [], batch.read_with_warnings
    monkeypatch.setattr(batch, "read_with_warnings", lambda p: paths.append(p) or original(p))
    listed = {"initial.distribution": "file", "initial.path": RELEASED.parent / "lists/disc.csv"}
    scan.scan(load_config(small, listed), AXES, batch.Batch(tmp_path))
    assert len(paths) == 1


@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_workers_do_not_keep_the_lock(small, tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        simulate(small, tmp_path, executor=pool)
        with locked(tmp_path):
            assert multiprocessing.active_children()


def test_a_refused_thread_is_a_clear_error(small, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(RunError, match=r"Lower run\.workers"):
        simulate(small)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/slurm/job_7/step_0",
            {
                "slurm/job_7/memory.max": "2000000",
                "slurm/job_7/step_0/memory.max": "max",
                "slurm/job_7/cpu.max": "50000 100000",
            },
        ),
        (
            "5:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7",
            {
                "memory/slurm/job_7/memory.limit_in_bytes": "2000000",
                "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_nested_control_groups_limit_the_job(tmp_path, monkeypatch, membership, files):
    for name, text in {"cgroup": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(_machine, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(_machine, "_HIERARCHY", tmp_path)
    monkeypatch.setattr(_machine, "_group_memory", _machine._group_memory.__wrapped__)
    assert (_machine.machine_memory(), _machine.cores()) == (2_000_000, 1)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_forked_workers_can_be_interrupted(small, tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        simulate(small, tmp_path, executor=pool)
        assert pool.submit(signal.getsignal, signal.SIGINT).result() is signal.default_int_handler


@pytest.mark.parametrize("remote", [False, True])
def test_an_error_of_the_caller_stays_its_own(small, tmp_path, remote):
    def progress(share):
        if share > 0.5:
            raise BrokenPipeError("the caller's")

    with ThreadPoolExecutor(1) as pool, pytest.raises(BrokenPipeError, match="the caller's"):
        simulate(small, tmp_path, executor=pool if remote else None, progress=progress)
    assert not list(tmp_path.glob(".*.tmp"))


def test_the_digests_are_never_waited_for_under_the_lock_of_h5py(small, tmp_path, monkeypatch):
    """The garbage collector takes that lock in whichever thread frees an object of h5py."""
    original, locked_out = hdf5._check_all, []

    def check_all(part):
        locking = threading.Thread(target=h5py._objects.with_phil(int), daemon=True)
        locking.start()
        locking.join(5)
        locked_out.append(locking.is_alive())
        original(part)

    monkeypatch.setattr(hdf5, "_check_all", check_all)
    simulate(small, tmp_path)
    assert locked_out
    assert not any(locked_out)


def dask_worker(monkeypatch, limit):
    worker = SimpleNamespace(
        state=SimpleNamespace(nthreads=3), memory_manager=SimpleNamespace(memory_limit=limit)
    )
    monkeypatch.setitem(sys.modules, "distributed", SimpleNamespace(get_worker=lambda: worker))


def test_the_threads_of_a_worker_share_its_memory_limit(small, monkeypatch):
    needed, running, most = run_memory(make_plan(small, None)), [], []

    def run(job, **options):
        running.append(job.index)
        time.sleep(0.05)
        most.append(len(running))
        running.remove(job.index)
        return run_job(job, **options)

    monkeypatch.setattr("quarkamp.transport._jobs.worker.run_job", run)
    with ThreadPoolExecutor(3) as pool:
        dask_worker(monkeypatch, 2 * needed)
        simulate(small, executor=pool)
        assert most == [1, 1, 1]
        dask_worker(monkeypatch, needed)
        with pytest.raises(InputError, match="a worker has"):
            simulate(small, executor=pool)
