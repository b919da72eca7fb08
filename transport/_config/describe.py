"""Put the declared keys into words: for messages, for a commented file and for the docs."""

import json
from functools import cache
from itertools import groupby
from typing import Any

from .conditions import Situation
from .schema import KEYS, Config, changed_keys, condition, flatten

#: Ends each warning of a key without effect.
NO_EFFECT = "It does not affect the results. Remove it, or make it apply."
#: Their defaults follow other keys, so a new file must not fix them.
_LEFT_UNSET = ("system.radius", "physics.screening_floor")


@cache
def _alternatives(key: str) -> list[dict[str, Any]]:
    section, name = key.split(".")
    schema = getattr(Config(), section).model_json_schema()["properties"][name]
    return schema.get("anyOf", [schema])


def unit(key: str) -> str:
    extra = KEYS[key].json_schema_extra
    return str(extra["unit"]) if isinstance(extra, dict) else ""


def words(key: str) -> list[str]:
    """Return the words that a key accepts as values."""
    found: list[str] = []
    for option in _alternatives(key):
        found += option.get("enum", [option["const"]] if "const" in option else [])
    return found


def allowed(key: str) -> str:
    parts = [toml(word) for word in words(key)]
    for option in _alternatives(key):
        if "minimum" in option:
            kind = "a whole number" if option["type"] == "integer" else "a number"
            low, high = (f"{option[end]:g}" for end in ("minimum", "maximum"))
            parts.append(f"{kind} from {low} to {high} {unit(key)}")
        elif option["type"] == "boolean":
            parts += ["true", "false"]
    *first, last = parts or ["text"]
    return (f"{', '.join(first)} or {last}" if first else last).strip()


def toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def unused_keys(config: Config, kinds: frozenset[str], exported: bool = False) -> dict[str, str]:
    """Return a warning for each key that was changed and has no effect. See Situation."""
    situation = Situation(flatten(config), kinds, exported)
    return {
        key: f"{key} is not used: it applies only with {condition(key).text}. {NO_EFFECT}"
        for key in changed_keys(config)
        if not condition(key).holds(situation)
    }


def commented_file() -> str:
    lines = ["# quarkamp configuration. These defaults are the paper's scenario."]
    for section, keys in groupby(KEYS, lambda key: key.split(".")[0]):
        lines += ["", "", f"[{section}]"]
        for key in keys:
            lines += ["", f"# {KEYS[key].description}", f"# Allowed: {allowed(key)}."]
            if applies := condition(key).text:
                lines.append(f"# It applies only with {applies}.")
            line = f"{key.split('.')[1]} = {toml(KEYS[key].default)}"
            lines.append(f"# {line}" if key in _LEFT_UNSET else line)
    return "\n".join(lines) + "\n"


def markdown_table() -> str:
    rows = [("key", "default", "allowed", "meaning", "applies only with"), ("---",) * 5]
    for key, field in KEYS.items():
        meaning = str(field.description).replace("|", r"\|")
        rows.append(
            (f"`{key}`", f"`{toml(field.default)}`", allowed(key), meaning, condition(key).text)
        )
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
