"""The loops that use vectors, in each build and with any number of partons in the last vector."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from quarkamp.transport._loops.kd_tree import KdTree
from quarkamp.transport._loops.partons import Partons, empty_partons
from quarkamp.transport._team import Team

from quarkamp import _simd
from quarkamp._kinematics import directions, massless

RUN = """
import json, sys
from quarkamp.transport import load_config, simulate
from quarkamp.transport._loops import stochastic
summaries = [simulate(load_config(None, s)).summary for s in json.loads(sys.argv[1])]
print(json.dumps([stochastic.__file__, *summaries]))
"""
FREE = {"physics.two_body": "off", "physics.three_body": False, "numerics.subdivision": 1}
BOSE_GAS = {
    "system.geometry": "box",
    "system.box_length": 3,
    "initial.distribution": "thermal",
    "initial.temperature": 0.4,
    "initial.quarks": 0,
    "initial.gluons": "equilibrium",
    "physics.alpha_s": 0.265,
    "physics.statistics": "quantum",
    "physics.flavours": 0,
    "physics.inelastic": True,
    "physics.three_body": False,
    "run.end": 0.7,
    "run.runs": 8,
}


@pytest.mark.skipif(len(_simd.AVAILABLE) < 2, reason="one instruction set is built and runs here")
def test_both_builds_fly_alike_and_collide_at_one_rate():
    cases = [
        FREE | {"initial.quarks": 7},
        FREE | {"initial.quarks": 1001, "system.geometry": "bjorken"},
        BOSE_GAS,
        {"run.end": 0.4},
    ]
    command = [sys.executable, "-c", RUN, json.dumps([{"run.runs": 1} | case for case in cases])]
    portable, avx2 = (
        json.loads(subprocess.check_output(command, env=os.environ | {"QUARKAMP_SIMD": build}))
        for build in ("portable", "avx2")
    )
    assert "avx2" in avx2.pop(0)
    assert "avx2" not in portable.pop(0)
    for one, other in zip(portable[:2], avx2[:2], strict=True):
        assert one["anisotropy"] == pytest.approx(other["anisotropy"], rel=1e-12)
        assert one["anisotropy"] == pytest.approx(other["free_anisotropy"], rel=1e-12)
    for case, order in ((2, "2to3"), (2, "3to2"), (3, "2to2"), (3, "3to3")):
        one, other = (build[case][f"collisions_{order}"] for build in (portable, avx2))
        assert abs(one - other) < 5 * (one + other) ** 0.5 < 0.2 * one
    # A Bose gas's 2->2 count rests on its few softest gluons. It scatters by 6% between runs, far
    # more than Poisson's law says, so its errors are measured.
    one, other = (build[2]["collisions_2to2"] for build in (portable, avx2))
    error = np.hypot(*(build[2]["collisions_2to2_error"] for build in (portable, avx2)))
    assert abs(one - other) < 3 * error < 0.3 * one


def test_leaves_do_not_depend_on_the_threads_or_on_the_room_for_nodes():
    """Leaves of at most 40 partons need far more nodes than are reserved at first."""
    generator = np.random.default_rng(3)
    places = generator.normal(size=(30_001, 3)) * [1, 3, 0.2]
    momenta = massless(directions(generator, len(places)))
    found = []
    for threads in (1, 4):
        partons = empty_partons(len(places))
        partons["x"], partons["p"] = places, momenta
        with Team(threads) as team:
            tree = KdTree(Partons(partons, len(partons)), 40, team.run)
        nodes = tree.leaves()
        counts = nodes["end"] - nodes["start"]
        assert counts.max() <= 40
        in_order = np.repeat(np.arange(len(nodes)), counts)
        assert np.array_equal(tree.leaves_at(np.ascontiguousarray(partons["x"])), in_order)
        found.append((partons.tobytes(), nodes["edges"].tobytes(), nodes["screening"].tobytes()))
    assert found[0] == found[1]
