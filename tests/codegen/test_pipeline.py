import math
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from codegen import pipeline
from quarkamp import squared_amplitude

#: The generated files that Table 1 is given to.
PAPER_FILES = ("helicity.pxi", "interference.pxi")


def generate(tables, out, names):
    """Make some of the files in another process, whose sets have another order."""
    script = (
        "import sys, pathlib, codegen.pipeline as p; every = p._sources; "
        "p._sources = lambda tables: {name: every(tables)[name] for name in sys.argv[3:]}; "
        "p.regenerate(*map(pathlib.Path, sys.argv[1:3]))"
    )
    subprocess.run(
        [sys.executable, "-c", script, tables, out, *names],
        cwd=pipeline.ROOT,
        env=os.environ | {"PYTHONHASHSEED": "123"},
        check=True,
    )


@pytest.fixture
def edited_tables(tmp_path):
    tables = shutil.copytree(pipeline.TABLES, tmp_path / "tables")
    path = tables / "table1.csv"
    path.write_text(path.read_text().replace("u13*u23*u32^2,0,", "u13*u23*u32^2,1,"))
    return tables


def functions(folder):
    text = "".join((folder / name).read_text() for name in PAPER_FILES)
    return {part.split("(")[0]: part for part in text.split("cdef void ")}


def interpret(source, point):
    """Run a generated kernel as Python, which it nearly is."""
    body = re.sub(r"(?m)^    (cdef lanes )?", "", source.split("\n", 1)[1])
    scope = {
        "p": point.ravel(),
        "out": [0],
        "shifts": np.zeros(36),
        "cutoff_fourth": 0,
        "root": math.sqrt,
        "magnitude": abs,
        "splat": float,
        "reciprocal": lambda x: 1 / x,
        "if_negative": lambda x, a, b: a if x < 0 else b,
    }
    exec(body, scope)
    return scope["out"][0]


@pytest.mark.long
def test_the_general_kernels_keep_every_byte(tmp_path, edited_tables):
    names = pipeline._sources(edited_tables).keys() - PAPER_FILES
    generate(edited_tables, tmp_path / "out", names)
    for name in names:
        assert (tmp_path / "out" / name).read_text() == (pipeline.GENERATED / name).read_text()


@pytest.mark.long
def test_one_coefficient_changes_the_paper_model_and_no_other_byte(tmp_path, edited_tables, points):
    generate(edited_tables, tmp_path / "out", PAPER_FILES)
    built, edited = functions(pipeline.GENERATED), functions(tmp_path / "out")
    changed = {name for name in built if built[name] != edited[name]}
    assert changed == {
        "printed_table",
        *(f"stars_{p}" for p in ("aaa", "aab", "aba", "abb", "abc")),
    }

    p = points[0]
    before, after = (
        interpret(source["ladders_abc"], p) + interpret(source["stars_abc"], p)
        for source in (built, edited)
    )
    assert before == pytest.approx(
        squared_amplitude("uds", p, alpha_s=1 / (4 * math.pi), model="paper")
    )
    t = -2 * (p[:3] * [1, -1, -1, -1]) @ p[3:].T
    added = 3 * t[0, 2] * t[1, 2] * t[2, 1] ** 2 / np.prod(t.diagonal()) ** 2
    assert after - before == pytest.approx(added, rel=1e-6)


def test_generator_runs_when_its_inputs_change_and_only_then(tmp_path, monkeypatch):
    for name in ("tables", "codegen"):
        shutil.copytree(pipeline.ROOT / name, tmp_path / name)
    monkeypatch.setattr(pipeline, "ROOT", tmp_path)
    monkeypatch.setattr(pipeline, "_sources", lambda _: {"only.pxi": str})

    def regenerate():
        return pipeline.regenerate(tmp_path / "tables", tmp_path / "out")

    assert regenerate()
    for name in ("tables/symbols.csv", "codegen/emit/printer.py"):
        (tmp_path / name).touch()
        assert not regenerate()
        with (tmp_path / name).open("a") as stream:
            stream.write("\n")
        assert regenerate()
    (tmp_path / "out/only.pxi").unlink()
    assert regenerate()
