"""Every bound of _loops/ lies above its envelope, for any sub-cell."""

import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import load_config
from quarkamp.transport._cascade.routes import network_of
from quarkamp.transport._loops.partons import Partons, empty_partons
from quarkamp.transport._planning.plan import make_plan

from quarkamp._kinematics import directions, massless
from quarkamp._species import GLUON, SPECIES

HERE = Path(__file__).parent
BUILD = """
import sys, numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
staged = sys.argv.pop()
headers = [staged, numpy.get_include()]
probe = Extension("probe", ["probe.pyx"], headers, extra_compile_args=["-O0", "-g0"])
modules = cythonize(
    probe, include_path=[staged], compiler_directives={"cdivision": True, "cpow": True},
    shared_utility_qualified_name="quarkamp._memoryviews",
)
setup(ext_modules=modules, script_args=["--quiet", "build_ext", "--inplace"])
"""
#: An invariant of nearly parallel partons has lost this many digits to rounding.
ROUNDING = 1e-5


def subcells(count):
    """Energies from 1e-6 to 1e3 GeV, at any angles, back to back, or within a narrow cone."""
    generator = np.random.default_rng(17)
    for _ in range(count):
        size = generator.integers(3, 9)
        low, high = np.sort(generator.uniform(-6, 3, 2))
        axis = np.outer(generator.choice([1, generator.choice([1, -1])], size), [0, 0, 1])
        pointing = directions(generator, size) + generator.choice([0, 3, 300]) * axis
        pointing /= np.linalg.norm(pointing, axis=1, keepdims=True)
        partons = empty_partons(size)
        partons["p"] = massless(10 ** generator.uniform(low, high, (size, 1)) * pointing)
        gluons = generator.random(size) < generator.random()
        partons["species"] = np.where(
            gluons, SPECIES.index(GLUON), generator.integers(6, size=size)
        )
        yield Partons(partons, size), *10 ** generator.uniform(-2, 1, 2)


@pytest.fixture
def probes(tmp_path, monkeypatch):
    (tmp_path / "probe.pyx").write_text((HERE / "probe.pyx").read_text())
    staged = HERE.parents[2] / "build/include"
    subprocess.run([sys.executable, "-c", BUILD, staged], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    config = load_config(None, {"initial.gluons": 10, "physics.inelastic": True})
    network, probe = network_of(make_plan(config, None)), import_module("probe").Probe
    return (probe(each, network, mass**2, cutoff**2) for each, mass, cutoff in subcells(1500))


@pytest.mark.long
def test_every_bound_holds_and_is_nearly_reached(probes):
    """One test, so that the probe is compiled once."""
    ratios = defaultdict(list)
    for probe in probes:
        ratios["2->2"] += probe.pairs(2)
        ratios["2->3"] += probe.pairs(3)
        ratios["3->2"] += probe.absorptions(True)
        ratios["absorption"] += probe.absorptions(False)
        ratios["ladders"] += probe.ladders()
        ratios["the sum of ladders"].append(probe.ladder_sums())
    for name, found in ratios.items():
        assert 0.5 < np.max(found) < 1 + ROUNDING, name
