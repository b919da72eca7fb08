"""Read a configuration from a file and from settings, and refuse what is wrong with it."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from .._errors import InputError
from .._files.text import read_lines
from .describe import allowed, toml, words
from .schema import KEYS, Config, flatten

_MOST_BYTES = 2**20
_TEXT_KEYS = ("initial.path", "run.title")
_BARE_VALUE = re.compile(r"""(\s*[\w.-]+\s*=\s*)([^\s"'\[{#][^#]*?)(\s*(?:#.*)?)""")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE)
_OUTSIDE_QUOTES = re.compile(r"""^[^"']*|[^"']*$""")
_PLAIN_CHARACTERS = str.maketrans("\N{NO-BREAK SPACE}\N{MINUS SIGN}", " -")


def parse_value(text: str) -> Any:
    """Read a TOML value, a number as people type it, or else a bare word as a string."""
    text = text.strip()
    plain = text.translate(_PLAIN_CHARACTERS).lower()
    if plain in ("true", "false"):
        return plain == "true"
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise InputError(
            f"{text} could be {text.replace(',', '')} or {text.replace(',', '.')}. Write either."
        )
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if _NUMBER.fullmatch(plain):
            return float(plain.replace(",", ".").replace("d", "e"))
        return text.strip("“”„‘’")


def parse_setting(text: str) -> tuple[str, Any]:
    """Read "section.key=value"."""
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{text!r} has no value. Write section.key=value, as in run.runs=4.")
    key = known_key(key)
    if key in _TEXT_KEYS:
        quoted = parse_value(value) if value[:1] in ("'", '"') else value
        return key, quoted
    return key, parse_value(value)


def _nearest(word: str, choices: Iterable[str]) -> str:
    match = get_close_matches(word, list(choices), n=1, cutoff=0.55)
    return f" Did you mean {match[0]}?" if match else ""


def known_key(given: str) -> str:
    key = given.strip().lower()
    if key in KEYS:
        return key
    section, _, name = key.rpartition(".")
    inside = [k.split(".")[1] for k in KEYS if k.startswith(f"{section}.")]
    elsewhere = [k for k in KEYS if k.endswith(f".{name}")]
    hint = f" Did you mean {elsewhere[0]}?" if elsewhere else _nearest(key, KEYS)
    choices = (
        f"[{section}] has {', '.join(inside)}"
        if inside
        else f"The sections are {', '.join(Config.model_fields)}"
    )
    raise InputError(f"unknown key {given.strip()}.{hint} {choices}.")


def _as_toml(lines: Iterable[str]) -> Iterable[str]:
    """Turn a title above the settings into a comment, and loosely typed values into TOML."""
    begun = in_text = False
    for number, line in enumerate(lines, start=1):
        if in_text or (line.count('"""') + line.count("'''")) % 2:
            in_text ^= bool((line.count('"""') + line.count("'''")) % 2)
            yield line
            continue
        # Only what stands outside quotes is tidied.
        line = _OUTSIDE_QUOTES.sub(lambda part: part[0].translate(_PLAIN_CHARACTERS), line)
        content = line.split("#")[0].strip()
        begun = begun or "=" in content or content.startswith("[")
        if match := _BARE_VALUE.fullmatch(line):
            try:
                value = parse_value(match[2])
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            line = match[1] + (repr(value) if isinstance(value, float) else toml(value))
        yield line if begun or not content else "#"


def _read_file(path: Path) -> dict[str, Any]:
    lines = list(read_lines(path, _MOST_BYTES))
    settings: dict[str, Any] = {}
    try:
        document = tomllib.loads("\n".join(_as_toml(lines)))
        if not document and {line.strip()[:1] for line in lines} - {""} != {"#"}:
            raise InputError("it holds no settings. `quarkamp init` writes an example.")
        for section, keys in document.items():
            named = {f"{section}.{k}": v for k, v in keys.items()} if type(keys) is dict else None
            for given, value in ({section: keys} if named is None else named).items():
                key = known_key(given)
                if key in settings:
                    raise InputError(f"{key} is set twice. Remove one of them.")
                settings[key] = value
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write key = value below a [section], once each, "
            "and put paths with backslashes in single quotes."
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    particles = settings.get("initial.path")
    if isinstance(particles, str) and particles:
        beside = path.parent / Path(particles).expanduser()
        if beside.exists() or not Path(particles).exists():
            settings["initial.path"] = str(beside)
    return settings


def _normalised(key: str, value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if key in _TEXT_KEYS:
        if isinstance(value, os.PathLike):
            value = os.fspath(value)
        if key == "initial.path" and isinstance(value, str) and value:
            return str(Path(value).expanduser().absolute())
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value.strip().lower() if isinstance(value, str) else value


def _refusal(key: str, value: Any) -> str:
    hint = _nearest(toml(value).lower(), map(toml, words(key))) if value else ""
    return f"{key} cannot be {toml(value)}.{hint} Allowed: {allowed(key)}."


def load_config(
    source: str | os.PathLike[str] | Config | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Config:
    """Return a configuration from a TOML file, another configuration or the defaults.

    `settings`, such as {"physics.alpha_s": 0.3}, replace single keys.
    """
    if isinstance(source, Config):
        values = flatten(source)
    else:
        values = {} if source is None else _read_file(Path(source))
    values |= {known_key(key): value for key, value in (settings or {}).items()}
    sections: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = _normalised(key, value)
    try:
        return Config.model_validate(sections)
    except ValidationError as error:
        wrong = dict.fromkeys(".".join(map(str, e["loc"][:2])) for e in error.errors())
        raise InputError("\n".join(_refusal(key, values[key]) for key in wrong)) from None
