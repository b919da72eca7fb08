"""The `python` and `sh` blocks of the docs run as written. Slow ones are `console` blocks."""

import re
import shlex
import subprocess
import sys

import pytest
from quarkamp.transport import load_config, simulate

from benchmarks.manual import DOCS, refreshed

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.name}-{language}")
    for page in PAGES
    for language, code in re.findall(r"(?s)```(python|sh)\n(.*?)```", page.read_text("utf-8"))
]


@pytest.mark.long
@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_example_runs(command, tmp_path, language, code):
    if language == "python":
        (tmp_path / "example.py").write_text(code, encoding="utf-8")
        assert subprocess.run([sys.executable, "example.py"], cwd=tmp_path).returncode == 0
    else:
        for program, *arguments in map(shlex.split, code.splitlines()):
            arguments = [DOCS.parent / a if a.startswith("examples/") else a for a in arguments]
            if program == "python":
                subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
            else:
                assert program == "quarkamp"
                command(*arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_are_current_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert refreshed(text) == text, "run: python -m benchmarks.manual"
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


@pytest.mark.long
def test_example_box_thermalizes():
    summary = simulate(load_config(DOCS.parent / "examples/box.toml")).summary
    assert 2 < summary["thermalization_time"] < 5.3
