"""Rewrite the tables in docs/ that come from the code."""

import re
from pathlib import Path

from quarkamp.transport._config.describe import markdown_table
from quarkamp.transport._results.observables import OBSERVABLES

DOCS = Path(__file__).parent.parent / "docs"


def refreshed(page: str) -> str:
    rows = (f"| `{name}` | {unit} | {meaning} |\n" for name, (unit, meaning) in OBSERVABLES.items())
    tables = {
        "keys": markdown_table(),
        "observables": "| name | unit | meaning |\n| --- | --- | --- |\n" + "".join(rows),
    }
    return re.sub(
        r"(?s)(<!-- (\w+) -->\n).*?(<!-- end -->)", lambda m: m[1] + tables[m[2]] + m[3], page
    )


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
