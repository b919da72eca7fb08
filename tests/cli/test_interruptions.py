"""Jobs that are stopped, starved of disk or spread over a cluster give a plain run's numbers."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from quarkamp.transport import load_config, load_result, simulate

pytestmark = pytest.mark.long

CONFIG = "[numerics]\nsubdivision = 10\n[run]\nruns = 8\nworkers = 2\ncheckpoint_every = 0.05\n"
RUN = ("run", "job.toml", "--out", "out")


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("expected") / "job.toml"
    path.write_text(CONFIG)
    return simulate(load_config(path)).summary


@pytest.fixture
def start(tmp_path):
    """Start `python -m ...` beside job.toml. Whatever still runs at the end is killed."""
    (tmp_path / "job.toml").write_text(CONFIG)
    with ExitStack() as stack:

        def start(*arguments, folder=tmp_path, stderr=subprocess.DEVNULL, **options):
            command = [sys.executable, "-m", *map(str, arguments)]
            process = subprocess.Popen(
                command, cwd=folder, stdout=subprocess.DEVNULL, stderr=stderr, text=True, **options
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def wait_for(folder, pattern):
    deadline = time.monotonic() + 120
    while not any(path.stat().st_size for path in folder.glob(pattern)):
        assert time.monotonic() < deadline, f"{pattern} never appeared"
        time.sleep(0.005)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_resume_after_a_signal(start, command, tmp_path, expected, stop):
    process = start("quarkamp", *RUN, stderr=subprocess.PIPE)
    wait_for(tmp_path, "out/partial/run-*.npz")
    process.send_signal(stop)
    _, messages = process.communicate()
    assert not (tmp_path / "out/result.h5").exists()
    if stop != signal.SIGKILL:
        assert process.returncode == 1
        assert "--resume" in messages
        assert "Traceback" not in messages
    command(*RUN, "--resume")
    assert load_result(tmp_path / "out").summary == expected


@pytest.mark.parametrize("room", [100_000, 1_500_000], ids=["for a run", "for the result"])
def test_resume_after_running_out_of_room(start, command, tmp_path, expected, room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    process = start("quarkamp", *RUN, stderr=subprocess.PIPE, preexec_fn=limit)
    messages = process.communicate()[1]
    assert process.returncode == 1
    assert "cannot write" in messages
    assert "Traceback" not in messages
    assert not list(tmp_path.glob("out/**/*.tmp"))
    command(*RUN, "--resume")
    assert load_result(tmp_path / "out").summary == expected


LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")


def scheduler(start, folder):
    process = start("dask", "scheduler", "--port", "0", "--scheduler-file", "s.json", *LOOPBACK)
    wait_for(folder, "s.json")
    time.sleep(0.1)
    return process, json.loads((folder / "s.json").read_text())["address"]


def test_no_workers_and_a_dead_scheduler_are_reported(start, tmp_path):
    process, address = scheduler(start, tmp_path)
    client = start("quarkamp", *RUN, "--scheduler", address, stderr=subprocess.PIPE)
    assert "has no workers" in client.stderr.readline()
    wait_for(tmp_path, "out/partial/job.json")
    process.kill()
    messages = client.communicate(timeout=90)[1]
    assert client.returncode == 1
    assert "scheduler" in messages
    assert "--resume" in messages
    assert "Traceback" not in messages


def test_dask_cluster_survives_a_killed_worker(start, tmp_path, expected):
    _, address = scheduler(start, tmp_path)
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    workers = [
        start(
            "dask", "worker", address, "--nthreads", "1", "--no-nanny", *LOOPBACK, folder=elsewhere
        )
        for _ in range(2)
    ]
    client = start("quarkamp", *RUN, "--scheduler", address)
    wait_for(tmp_path, "out/partial/run-000002.npz")
    workers[0].kill()
    assert not (tmp_path / "out/result.h5").exists()
    assert client.wait(120) == 0
    assert load_result(tmp_path / "out").summary == expected
    assert not list(elsewhere.iterdir())


def test_slurm_example_with_a_stand_in_for_sbatch(start, tmp_path, expected):
    scripts = {
        "sbatch": 'cp "$1" job.sh; timeout 120 bash job.sh > /dev/null 2>&1 &\n'
        'echo "Submitted batch job $!"',
        "scancel": 'kill "$1" 2> /dev/null || true',
    }
    for name, text in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "DASK_JOBQUEUE__SLURM__SCHEDULER_OPTIONS": "{'host': '127.0.0.1', "
        "'dashboard_address': '127.0.0.1:0'}",
        "DASK_JOBQUEUE__SLURM__WORKER_EXTRA_ARGS": "['--host', '127.0.0.1', '--no-dashboard']",
    }
    example = Path(__file__).parents[2] / "examples/slurm.py"
    command = [sys.executable, example, "job.toml", "out", "1"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=120)
    assert "#SBATCH" in (tmp_path / "job.sh").read_text()
    assert load_result(tmp_path / "out").summary == expected


def test_a_run_beyond_a_dask_workers_limit_is_refused(start, command, tmp_path):
    _, address = scheduler(start, tmp_path)
    start("dask", "worker", address, "--memory-limit", "600MB", "--no-nanny", *LOOPBACK)
    large = "--set", "numerics.subdivision=6000"
    assert "a worker has 0.5 GB" in command(*RUN, *large, "--scheduler", address, status=2)
