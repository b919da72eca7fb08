import gc
import signal

import numpy as np
import pytest
from hypothesis import settings
from quarkamp.transport import load_config, simulate

from quarkamp._verify.points import ordinary_points
from quarkamp.cli._app import app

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


@pytest.fixture(scope="session", autouse=True)
def interrupts():
    """A job that a script starts in the background inherits a SIGINT that is ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run quarkamp in an empty folder, check its exit status, and return all that it printed.

    It runs in this process, so an error that would give a traceback fails the test.
    """

    def run(*arguments, status=0):
        capsys.readouterr()
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
            patch.chdir(tmp_path)
            app(list(map(str, arguments)), prog_name="quarkamp")
        printed = capsys.readouterr()
        assert (ending.value.code or 0) == status, printed.err
        return printed.out + printed.err

    return run


def pytest_configure():
    """As the command does: the search for garbage would take a tenth of the time."""
    gc.set_threshold(100_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test that is marked `long_except`, only the cases with that word in them are quick."""
    for item in items:
        if (mark := item.get_closest_marker("long_except")) and mark.args[0] not in item.name:
            item.add_marker(pytest.mark.long)
