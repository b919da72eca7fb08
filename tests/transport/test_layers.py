"""Each part of transport/ imports only from those below it."""

import re
from pathlib import Path

TRANSPORT = Path(__file__).parents[2] / "transport"
LAYERS = (
    "_errors _machine _quarkamp _signals _units _wording",
    "_files _loops",
    "_config _team",
    "_geometries",
    "_initial",
    "_planning",
    "_cascade _rates",
    "_results",
    "_figures _jobs",
    "_study",
    "__init__",
)
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names.split()}


def test_no_import_reaches_upwards():
    for path in (*TRANSPORT.rglob("*.py"), *TRANSPORT.rglob("*.pyx")):
        parts = path.relative_to(TRANSPORT).with_suffix("").parts
        for name in re.findall(rf"from \.{{{len(parts)}}}(\w+)", path.read_text(encoding="utf-8")):
            assert LEVELS[name] < LEVELS[parts[0]], f"{path} imports {name}"
