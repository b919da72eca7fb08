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


def functions(folder):
    text = "".join(path.read_text() for path in sorted(folder.glob("*.pxi")))
    return {part.split("(")[0]: part for part in text.split("cdef void ")}


def interpret(source, point):
    """Run a generated kernel as Python, which it nearly is."""
    body = re.sub(r"(?m)^    (cdef lanes )?", "", source.split("\n", 1)[1])
    scope = {
        "p": point.ravel(),
        "out": [0],
        "screening_squared": 0,
        "cutoff_fourth": 0,
        "root": math.sqrt,
        "magnitude": abs,
        "splat": float,
        "reciprocal": lambda x: 1 / x,
        "if_negative": lambda x, a, b: a if x < 0 else b,
    }
    exec(body, scope)
    return scope["out"][0]


def test_one_coefficient_changes_the_paper_model_and_no_other_byte(tmp_path, points):
    tables = shutil.copytree(pipeline.TABLES, tmp_path / "tables")
    path = tables / "table1.csv"
    path.write_text(path.read_text().replace("u13*u23*u32^2,0,", "u13*u23*u32^2,1,"))
    script = (
        "import sys, pathlib, codegen.pipeline as p; p.regenerate(*map(pathlib.Path, sys.argv[1:]))"
    )
    subprocess.run(
        [sys.executable, "-c", script, tables, tmp_path / "out"],
        cwd=pipeline.ROOT,
        env=os.environ | {"PYTHONHASHSEED": "123"},
        check=True,
    )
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
    monkeypatch.setattr(pipeline, "_SOURCES", {"only.pxi": str})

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
