"""Decide by their names which files of a folder are events, and in which order."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._errors import InputError

_PACKING = r"\.(gz|bz2|xz)"
_ENDINGS = re.compile(rf"(?i)(\.(dat|txt|[ct]sv|h(df?)?5?))?({_PACKING})?$")
#: What counts as an event: a numbered table, or any HDF5 file.
_NAMES = re.compile(rf"(?i)(?!\.)(.*\d[^.]*(\.(dat|txt|[ct]sv))?|.*\.h(df?)?5?)({_PACKING})?")
#: IP-Glasma writes many numbered files for an event. The first of these that a folder has is read.
_IP_GLASMA = "Tmunu", "epsilon-u-Hydro"


def by_numbers(name: str) -> list[int | str]:
    """Puts event_10 after event_9."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def last_number(name: str) -> int | str:
    stem = _ENDINGS.sub("", name, count=1)
    numbers = re.findall(r"\d+", stem)
    return int(numbers[-1]) if numbers else stem


def tau_in_name(name: str) -> float | None:
    """As in IP-Glasma's Tmunu-t0.2-0.dat."""
    found = re.search(r"-t(\d+(\.\d+)?)-", name)
    return float(found[1]) if found else None


def _unpacked_name(name: str) -> str:
    return re.sub(f"(?i){_PACKING}$", "", name)


def _twins(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield pairs that have one number, and differ in more than the numbers before it.

    So run1_0.dat and run2_0.dat are two events, and ed_event_1.dat and sd_event_1.dat are one.
    """
    kinds: dict[int | str, dict[object, str]] = defaultdict(dict)
    for name in names:
        kind = re.sub(r"\d+", "", _unpacked_name(name)), tau_in_name(name)
        kinds[last_number(name)].setdefault(kind, name)
    for group in kinds.values():
        if len(group) > 1:
            first, second, *_ = group.values()
            yield first, second


def _without_packed_copies(folder: Path, names: Sequence[str], warnings: list[str]) -> list[str]:
    kept: dict[str, str] = {}
    for name in names:
        kept.setdefault(_unpacked_name(name), name)
    if copies := sorted(set(names) - set(kept.values())):
        original = kept[_unpacked_name(copies[0])]
        warnings.append(
            f"{len(copies)} packed files in {folder} are not read, since their events are there "
            f"twice: {copies[0]} is beside {original}. This affects the results only if they "
            "differ. Remove one of each pair to silence this."
        )
    return list(kept.values())


def event_files(path: Path, warnings: list[str]) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        entries = sorted(path.iterdir(), key=lambda entry: by_numbers(entry.name))
        names = [entry.name for entry in entries if entry.is_file()]
        dead = [entry.name for entry in entries if entry.is_symlink() and not entry.exists()]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if dead := [name for name in dead if not name.startswith(".")]:
        warnings.append(
            f"{len(dead)} links in {path}, such as {dead[0]}, lead nowhere. This affects the "
            "results if they are events, which are then missing. Restore them, or remove them."
        )
    grids = [name for name in names if _NAMES.fullmatch(name)]
    of_one_kind = ([name for name in grids if name.startswith(kind)] for kind in _IP_GLASMA)
    grids = next(filter(None, of_one_kind), grids)
    if not grids:
        links = f" Its link {dead[0]} leads nowhere." if dead else ""
        raise InputError(f"{path} holds no grids.{links} TRENTo names them 0.dat, 1.dat and so on.")
    if others := sorted(name for name in set(names) - set(grids) if not name.startswith(".")):
        warnings.append(
            f"{len(others)} files in {path}, such as {others[0]}, are not read. This affects the "
            f"results only if they are more events: then name them like {grids[0]}."
        )
    grids = _without_packed_copies(path, grids, warnings)
    if twins := next(_twins(grids), None):
        warnings.append(
            f"{twins[0]} and {twins[1]} in {path} are both event {last_number(twins[0])}, and are "
            "run as two events. This affects the results if they are two views of one event, such "
            "as its energy and its entropy. Keep one kind of file in the folder."
        )
    return [path / name for name in grids]
