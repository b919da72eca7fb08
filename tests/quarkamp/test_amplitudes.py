import json
import math
import os
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from benchmarks import accuracy
from quarkamp import (
    DIAGRAMS,
    _simd,
    collision_integral,
    interference_matrix,
    squared_amplitude,
    table1,
)
from quarkamp._crossing import KERNEL_NAMES, Crossed
from quarkamp._kinematics import dot, flat_points
from quarkamp._processes import parse
from quarkamp._verify.subject import Subject
from quarkamp._verify.trial import PARTONS

ROOT = Path(__file__).parents[2]
UNIT_COUPLING = 1 / (4 * math.pi)
REFERENCES = [
    point
    for name in (
        "quarkamp/_verify/madgraph.json",
        "quarkamp/_verify/madgraph_partons.json",
        "tests/reference/regulated.json",
        "tests/reference/regulated_partons.json",
    )
    for point in json.loads((ROOT / name).read_text())["points"]
]


@pytest.mark.parametrize("build", _simd.AVAILABLE)
def test_every_build_matches_the_references(build):
    for point in REFERENCES:
        regulators = point.get("screening_mass", 0), point.get("quark_cutoff", 0)
        value = Subject("qcd").in_build(build, point["process"], [point["momenta"]], regulators)
        coupling = (UNIT_COUPLING / 0.6) ** (len(point["momenta"]) - 2)
        assert value[0] * coupling == pytest.approx(point["value"], rel=1e-10)


def test_references_hold_in_any_order_of_legs_and_for_any_flavours():
    generator = np.random.default_rng(0)
    for point in REFERENCES:
        process = parse(point["process"])
        count, size = len(process.incoming), len(process.legs)
        order = [*generator.permutation(count), *generator.permutation(range(count, size))]
        names = [process.legs[leg].name for leg in order]
        flavours = str.maketrans("uds", "".join(generator.permutation(list("udscbt"))[:3]))
        value = squared_amplitude(
            " ".join([*names[:count], ">", *names[count:]]).translate(flavours),
            np.array(point["momenta"])[order],
            alpha_s=UNIT_COUPLING,
            screening_mass=point.get("screening_mass", 0),
            quark_cutoff=point.get("quark_cutoff", 0),
        )
        assert value == pytest.approx(point["value"], rel=1e-10)


def test_verify_reaches_every_general_kernel():
    assert sorted(Crossed(parse(name)).kernel for name in PARTONS) == sorted(KERNEL_NAMES)


@pytest.mark.parametrize("build", _simd.AVAILABLE)
@pytest.mark.parametrize("name", PARTONS)
def test_soft_and_collinear_partons_along_the_axes_are_finite(name, build):
    generator, process = np.random.default_rng(1), parse(name)
    rays = np.hstack([np.ones((6, 1)), np.vstack([np.eye(3), -np.eye(3)])])
    shape = 2000, len(process.incoming)
    incoming = rays[generator.integers(6, size=shape)] * 10 ** generator.uniform(-9, 2, (*shape, 1))
    outgoing = incoming[:, ::-1]
    if len(process.outgoing) > len(process.incoming):
        share = 10 ** generator.uniform(-12, -0.1, (2000, 1, 1))
        last = outgoing[:, 1:]
        outgoing = np.concatenate([outgoing[:, :1], (1 - share) * last, share * last], axis=1)
    value = Subject("qcd").in_build(build, name, np.hstack([incoming, outgoing]), (0.05, 1))
    assert np.isfinite(value).all()
    assert value.min() >= 0


@pytest.mark.parametrize("name", ["gg", "ug>ugg", "ggg", "uu~g"])
def test_legs_on_the_axes_agree_with_the_same_point_turned(name):
    process, generator = parse(name), np.random.default_rng(2)
    point = flat_points(generator, 1, len(process.incoming), len(process.outgoing))[0]
    regulators = {"screening_mass": 0.3, "quark_cutoff": 1}
    expected = squared_amplitude(name, point, **regulators)
    for leg, sign in product(range(len(point)), (1, -1)):
        frame = np.linalg.qr(np.column_stack([point[leg, 1:], generator.normal(size=(3, 2))])).Q
        turned = np.column_stack([point[:, 0], sign * point[:, 1:] @ frame[:, ::-1]])
        turned[leg, 1:3] = 0
        assert squared_amplitude(name, turned, **regulators) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("model", ["qcd", "paper"])
@pytest.mark.parametrize("mass", [0, 0.4])
def test_two_quarks_give_equations_1_and_2(model, mass):
    p = flat_points(np.random.default_rng(0), 50, 2)
    s, t, u = 2 * dot(p[:, 0], p[:, 1]), -2 * dot(p[:, 0], p[:, 2]), -2 * dot(p[:, 0], p[:, 3])
    direct = 4 / 9 * (s**2 + u**2) / (t - mass**2) ** 2
    crossed = 4 / 9 * (s**2 + t**2) / (u - mass**2) ** 2
    mixed = 8 / 27 * s**2 / ((u - mass**2) * (t - mass**2))
    options = {"alpha_s": UNIT_COUPLING, "screening_mass": mass, "model": model}
    assert squared_amplitude("ud", p, **options) == pytest.approx(direct, rel=1e-10)
    assert squared_amplitude("dd", p, **options) == pytest.approx(
        direct + crossed - mixed, rel=1e-10
    )


def test_paper_matrix_is_ladders_plus_printed_table(points):
    paper, qcd = (
        interference_matrix(points, alpha_s=UNIT_COUPLING, model=m) for m in ("paper", "qcd")
    )
    assert len(set(DIAGRAMS)) == 42
    assert np.array_equal(qcd, qcd.transpose(0, 2, 1))
    assert np.array_equal(paper[:, :36, :36], qcd[:, :36, :36])
    assert not paper[:, :36, 36:].any()
    t = -2 * dot(points[:, :3, None], points[:, None, 3:])
    w, u = -t[:, 0, 0] * t[:, 1, 1] * t[:, 2, 2], t[:, 0, 2] * t[:, 1, 0] * t[:, 2, 1]
    columns, star, cyclic = table1(points), DIAGRAMS.index("A*"), DIAGRAMS.index("A*4(56)")
    assert paper[:, star, star] == pytest.approx(3 * columns[:, 0] / w**2)
    assert paper[:, star, cyclic] == pytest.approx(1.5 * columns[:, 1] / (u * w))
    assert paper[:, cyclic, cyclic] == pytest.approx(3 * columns[:, 9] / u**2)


def test_corrected_j_is_a_relabelled(points):
    relabelled = table1(points[:, [0, 1, 2, 5, 3, 4]])[:, 0]
    assert table1(points, corrected=True)[:, 9] == pytest.approx(relabelled)
    assert table1(points)[:, 9] != pytest.approx(relabelled, rel=0.01)


@pytest.mark.long_except("soft")
@pytest.mark.parametrize("region", accuracy.REGIONS)
def test_accuracy_against_fifty_digits(region):
    bare, regulated = accuracy.errors(region, 3)
    # Rounding the input moves r^2 by 1e-16 s, and an angle of 1e-6 by 1e-10 of itself.
    assert bare.max() < {"near pole": 1e-6, "collinear": 1e-8}.get(region, 1e-10)
    assert regulated.max() < 1e-10


@pytest.mark.parametrize("model", ["qcd", "paper"])
def test_degenerate_points_are_finite_and_not_negative(model):
    generator = np.random.default_rng(1)
    rays = np.hstack([np.ones((6, 1)), np.vstack([np.eye(3), -np.eye(3)])])
    incoming = rays[generator.integers(6, size=(3000, 3))] * 10 ** generator.uniform(
        -6, 2, (3000, 3, 1)
    )
    incoming[1500:] = flat_points(generator, 1500, 3)[:, :3]
    p = np.tile(incoming, (1, 2, 1))
    for order in ([0, 1, 2], [1, 0, 2], [2, 0, 1]):
        p[:, 3:] = incoming[:, order]
        for process in ("uuu", "uud", "udu", "uds"):
            value = squared_amplitude(process, p, screening_mass=0.05, quark_cutoff=1, model=model)
            assert np.isfinite(value).all()
            assert value.min() >= 0


@pytest.mark.parametrize("build", _simd.AVAILABLE)
def test_a_build_can_be_chosen(build):
    script = "from quarkamp import _simd, kernels, _trials; print(_simd.INSTRUCTIONS)"
    environment = os.environ | {"QUARKAMP_SIMD": build}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed == f"{build}\n"


def test_a_lesser_processor_is_told_how_to_build():
    script = (
        "import quarkamp._processor as p; p.SUPPORTED = ('portable',);"
        "import importlib.util; importlib.util.find_spec = lambda name: None;"
        "import quarkamp.cli; quarkamp.cli.main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "verify"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "make build INSTRUCTIONS=all" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.long
def test_another_project_can_cimport_the_kernels(tmp_path, points):
    folder = shutil.copytree(ROOT / "examples/cython_client", tmp_path / "client")
    build = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(build, cwd=folder, env=os.environ | {"CFLAGS": "-O0"}, check=True)
    np.save(folder / "p.npy", points)
    script = (
        "import client, numpy; p = numpy.load('p.npy'); "
        "numpy.savez('v', client.screened_uud(p, 0.3), client.screened_ugg(p, 0.3), "
        "client.gluon_pair_integral(p[0, :2], 0.3), client.thermal_ugg(p, 0.3, 0.2))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=folder, check=True)
    quarks, gluons, integral, thermal = np.load(folder / "v.npz").values()
    for process, found in (("uud", quarks), ("ugg", gluons)):
        expected = squared_amplitude(process, points, screening_mass=0.3, quark_cutoff=1)
        assert np.array_equal(found, expected)
    assert tuple(integral) == collision_integral("gg", points[0, :2], screening_mass=0.3)
    medium = {"screening_mass": 0.3, "quark_cutoff": 1, "regulators": "thermal", "temperature": 0.2}
    assert np.array_equal(thermal, squared_amplitude("ugg", points, **medium))
