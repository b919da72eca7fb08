"""Read a configuration from a file and from settings, and refuse what is wrong with it."""

import logging
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from datetime import date, time
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from .._errors import InputError
from .._files.text import guess_code_page, read_chunks
from .describe import allowed, toml, words
from .schema import KEYS, UNBOUNDED, Config, flatten

_MOST_BYTES = 2**20
_TEXT_KEYS = ("initial.path", "run.title")
_BARE_VALUE = re.compile(r"""(\s*[\w.-]+\s*=\s*)([^\s"'\[{#][^#]*?)(\s*(?:#.*)?)""")
_TEXT_NAME = re.compile(r"\s*(run\.title|initial\.path|title|path)\s*=", re.IGNORECASE)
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


def _meant_key(line: str) -> str | None:
    """Return the key that a line without "=" was meant to set, or None if it reads as a title."""
    sections = "|".join(Config.model_fields)
    names = {key.split(".")[1]: key for key in KEYS}
    line = re.sub(rf"^({sections})\W+(?=({'|'.join(names)})\b)", r"\1.", line.lower())
    word, value = re.findall(r"\W*([\w.]*)[\s:]*(.*)", line)[0]
    if "." in word.strip("."):
        cutoff = 0 if re.match(rf"({sections})\.(?!toml)[a-z]", word) else 0.8
        return next(iter(get_close_matches(word, list(KEYS), n=1, cutoff=cutoff)), None)
    close = get_close_matches(word, list(names), n=1, cutoff=0.8)
    if not close or word in Config.model_fields:
        return None
    key = names[close[0]]
    # "Radius scan" is a title, and "radius 3 fm" is not.
    first, *rest = value.lstrip("->~ ").split() or [""]
    is_value = _NUMBER.fullmatch(first) or first in ("true", "false", *words(key))
    is_text = value.startswith(("'", '"')) or (key == "initial.path" and first and not rest)
    return key if (is_value and len(rest) < 2) or is_text or (not value and "_" in word) else None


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
        if not begun and (key := _meant_key(content)):
            raise InputError(
                f'line {number}: "{content}" has no "=". Write {key} = VALUE, or put # before it '
                "if it is a title."
            )
        if match := _BARE_VALUE.fullmatch(line):
            try:
                value = match[2].strip("“”„‘’") if _TEXT_NAME.match(line) else parse_value(match[2])
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            line = match[1] + (repr(value) if isinstance(value, float) else toml(value))
        yield line if begun or not content else "#"


def _expanded(text: str, folder: Path) -> Path:
    """Replace a leading ~ or ~user, unless it only begins the name of a file in `folder`."""
    try:
        return Path(text).expanduser()
    except (RuntimeError, ValueError):
        if _exists(folder / text):
            return Path(text)
        raise InputError(
            f"initial.path is {text}, but no home folder is known for {Path(text).parts[0]}. "
            "Check the user's name, or give the full path."
        ) from None


def _exists(path: Path) -> bool:
    # Path.exists raises for a name that is too long, or in a folder that cannot be searched.
    return os.path.exists(path)  # noqa: PTH110


def _warn_of_code_page(path: Path, raw_lines: list[str], settings: Mapping[str, Any]) -> None:
    guessed = [guess for line in raw_lines if (guess := guess_code_page(line)) != line]
    for key in _TEXT_KEYS:
        text = str(settings.get(key, ""))
        if any(set(text) & set(re.sub(r"[\0-\x7f]", "", line)) for line in guessed):
            logging.getLogger("quarkamp").warning(
                f"{path} is not UTF-8, so {key} was read as Windows-1252: {toml(text)}. If that "
                "is not what you wrote, save the file as UTF-8."
            )


def _read_file(path: Path) -> dict[str, Any]:
    raw_lines = "".join(read_chunks(path, _MOST_BYTES)).split("\n")
    lines = list(map(guess_code_page, raw_lines))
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
        if (at := re.search(r"at line (\d+)", str(error))) and (
            lines[int(at[1]) - 1] != raw_lines[int(at[1]) - 1]
        ):
            raise InputError(
                f"{path}: line {at[1]} is not UTF-8. Save the file as UTF-8."
            ) from None
        raise InputError(
            f"{path} is not valid TOML: {error}. Write key = value below a [section], once each, "
            "and put paths with backslashes in single quotes."
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    _warn_of_code_page(path, raw_lines, settings)
    particles = settings.get("initial.path")
    if isinstance(particles, str) and particles:
        beside = path.parent / _expanded(particles, path.parent)
        if _exists(beside) or not _exists(Path(particles)):
            settings["initial.path"] = str(beside.absolute())
    return settings


def _normalised(key: str, value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if key in _TEXT_KEYS:
        if isinstance(value, os.PathLike):
            value = os.fspath(value)
        elif isinstance(value, int | float | date | time) and key == "run.title":
            value = str(value)
        if key == "initial.path" and isinstance(value, str) and value:
            return str(_expanded(value, Path()).absolute())
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e19:
        # Past 2**53 a float has kept what was typed only if that had at most 15 digits.
        if abs(value) < 2**53:
            return int(value)
        if float(typed := f"{value:.15g}") == value:
            return int(Decimal(typed))
    return value.strip().lower() if isinstance(value, str) else value


def _refusal(key: str, value: Any) -> str:
    hint = _nearest(toml(value).lower(), map(toml, words(key))) if value else ""
    if key == "run.seed" and isinstance(value, float) and 2**53 <= value < 1e19:
        hint = " Write all its digits, without a point or an exponent."
    return f"{key} cannot be {toml(value)}.{hint} Allowed: {allowed(key)}."


def load_config(
    source: str | os.PathLike[str] | Config | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Config:
    """Return a configuration from a TOML file, another configuration or the defaults.

    `settings`, such as {"physics.alpha_s": 0.3}, replace single keys.
    """
    if isinstance(source, Config):
        values = flatten(source, given_only=True)
        # No cut is the default of a collision, and must not become the size of a cylinder.
        if source.system.geometry == "collision" and source.system.radius == UNBOUNDED:
            values.pop("system.radius", None)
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
