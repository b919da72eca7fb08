import subprocess
import sys

import numpy as np
import pytest
from hypothesis import settings
from quarkamp.transport import load_config, simulate

from quarkamp._verify.points import ordinary_points

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def points():
    return ordinary_points(np.random.default_rng(5), 23, 3)


@pytest.fixture(scope="session")
def small():
    """The paper's scenario, cut down to a few hundredths of a second."""
    return load_config(None, {"numerics.subdivision": 2, "run.runs": 3, "run.end": 0.6})


@pytest.fixture(scope="session")
def stored(small, tmp_path_factory):
    """A folder with the result of `small`. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("stored")
    simulate(small, folder)
    return folder


@pytest.fixture
def command(tmp_path):
    """Run quarkamp in an empty folder, check its exit status, and return all that it printed."""

    def run(*arguments, status=0, **options):
        done = subprocess.run(
            [sys.executable, "-m", "quarkamp", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
            **options,
        )
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run
