"""What the particle-list formats share: columns, units, and numbers as people save them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from .lines import LineError

REQUIRED = ("pdg", "px", "py", "pz", "x", "y", "z")
USED = (*REQUIRED, "t", "e", "mass")
#: Other ways to write an exponent, a decimal point and a minus sign.
SPELLINGS = {"d": "e", "D": "e", ",": ".", "\N{MINUS SIGN}": "-"}

_TRANSLATION = str.maketrans(SPELLINGS)
_LENGTH_UNITS = ("", "fm", "fm/c")
_ENERGY_UNITS = ("", "gev", "gev/c", "gev/c2", "gev/c^2", "gev/c²", "gev/c**2")
_OTHER_UNIT = re.compile(r"\b([kmt]ev|[cmn]m)\b", re.IGNORECASE)
_NOT_A_TIME = ("", "event", "id", "index", "n", "charge", "status", "b", *USED)


def split(line: str) -> list[str]:
    """Split a line of a format that has spaces between its fields, or semicolons."""
    return line.partition("#")[0].replace(";", " ").split()


def number(field: str) -> float | None:
    """Read a number, also with a D exponent, a decimal comma, or Fortran's 1.0-100."""
    text = re.sub(r"(?<=\d)([+-]\d{3})$", r"e\1", field.strip().translate(_TRANSLATION))
    try:
        return float(text)
    except ValueError:
        return None


def whole_number(field: str, line: int, meaning: str) -> int:
    value = number(field)
    if value is None or not value.is_integer() or value < 0:
        raise LineError(line, f"{meaning} is {field!r}. Write a whole number.")
    return int(value)


def label_of(field: str) -> int | str:
    value = number(field)
    return int(value) if value is not None and value.is_integer() else field.strip()


def impact_parameter(field: str) -> float | None:
    """SMASH writes -1 where there is none."""
    value = number(unicodedata.normalize("NFKC", field))
    return value if value is not None and 0 <= value < math.inf else None


def truncated(line: int, found: int, announced: int) -> LineError:
    return LineError(
        line,
        f"this event announces {announced} particles and has {found}. The file is truncated or "
        "edited: copy it again, or remove the event.",
    )


def missing_columns(names: Sequence[str]) -> list[str]:
    return [name for name in REQUIRED if name not in names]


def check_units(line: int, columns: Iterable[tuple[str, str]]) -> None:
    """Refuse a used column, given by its name and its unit, that is not in GeV or fm."""
    for name, unit in columns:
        right = _LENGTH_UNITS if name in ("t", "x", "y", "z") else _ENERGY_UNITS
        if name in USED and name != "pdg" and unit.lower() not in right:
            raise LineError(line, f"{name} is in {unit}. Convert to GeV and fm.")


def check_remark(line: int, text: str) -> None:
    """Refuse a title or a comment that declares other units than GeV and fm."""
    declared = re.match(r"\W*(units?|(all )?(momenta|energies|positions|lengths))\b", text.lower())
    if declared and (unit := _OTHER_UNIT.search(text)):
        raise LineError(line, f"the file says that it is in {unit[0]}. Convert to GeV and fm.")


def ignored_time(names: Sequence[str]) -> Iterator[str]:
    if "t" not in names and (ignored := [name for name in names if name not in _NOT_A_TIME]):
        yield (
            f"The file has no column t, so t is 0 for all particles, and {', '.join(ignored)} "
            f"{'is' if len(ignored) == 1 else 'are'} ignored. This affects the results if the file "
            "holds formation times: then name that column t."
        )
