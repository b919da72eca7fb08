"""What docs/development.md says may be added either works or is refused."""

import numpy as np
import pytest
from quarkamp.transport._cascade import series
from quarkamp.transport._config.describe import words
from quarkamp.transport._geometries import GEOMETRIES
from quarkamp.transport._loops.routes import Routes
from quarkamp.transport._planning.processes import FAMILY_NAMES, check_processes

from quarkamp._processes import PROCESSES, parse
from quarkamp._reactions import sampled


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gg>uu~g", "only add or remove a last gluon"),
        ("uu~g>ggg", "keep the species"),
        ("ss", "uu stands for it"),
    ],
)
def test_a_process_that_the_loops_cannot_do_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        check_processes([*PROCESSES, parse(name)])


@pytest.mark.parametrize(("name", "room"), [("ud", 7), ("ud>udg", 1), ("udg>ud", 1), ("udg", 1)])
def test_a_route_never_takes_its_neighbours_place(name, room):
    routes, process = Routes(), parse(name)
    incoming, outgoing = range(len(process.incoming)), range(len(process.outgoing))
    for _ in range(room):
        routes.add(sampled(process), 0, 1, incoming, incoming, outgoing)
    with pytest.raises(ValueError, match="no room"):
        routes.add(sampled(process), 0, 1, incoming, incoming, outgoing)


def test_trials_are_counted_by_name(monkeypatch):
    monkeypatch.setattr(series, "DIAGNOSTICS", (*series.DIAGNOSTICS, "new"))
    run, places = series.Series.zeros(1), np.arange(16.0)
    run.count_trials({"trials": places, "expected": 100 + places, "lost": 200 + places})
    assert run.diagnostic("new") == 0
    assert run.diagnostic("lost_ggg") == 200 + FAMILY_NAMES.index("ggg")


def test_each_geometry_of_the_schema_has_its_class():
    assert words("system.geometry") == list(GEOMETRIES)
