"""Find the events of an energy grid in a file or a folder, and read them one at a time."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

import h5py
import numpy as np

from .._errors import InputError
from .grid import Grid, checked_grid
from .grid_text import text_events
from .text import unpacked

_HDF5 = b"\x89HDF"
#: What counts as an event in a folder: a numbered table, or any HDF5 file.
_NAMES = re.compile(r"(?i)(?!\.)(.*\d[^.]*(\.(dat|txt|[ct]sv))?|.*\.h(df?)?5?)(\.(gz|bz2|xz))?")


class Place(NamedTuple):
    """Where an event is: its file, and its turn in that."""

    path: Path
    turn: int


def _by_numbers(name: str) -> list[int | str]:
    """Puts event_10 after event_9."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _last_number(name: str) -> int | str:
    numbers = re.findall(r"\d+", name)
    return int(numbers[-1]) if numbers else name


def _hdf5_grid(path: Path, file: h5py.File, name: str) -> Grid:
    dataset = file[name]
    stated = {key: float(dataset.attrs[key]) for key in ("b", "mult") if key in dataset.attrs}
    return checked_grid(f"{path}, {name},", np.array(dataset, float), _last_number(name), stated)


def _hdf5_events(path: Path, stream: IO[bytes]) -> Iterator[Callable[[], Grid]]:
    with h5py.File(stream, "r") as file:
        names = [name for name in file if name.startswith("event")]
        if not names:
            raise InputError(f"{path} has no datasets event_0, event_1 and so on. Give TRENTo's.")
        for name in sorted(names, key=_by_numbers):
            yield partial(_hdf5_grid, path, file, name)


def _grids(path: Path, first: int = 0) -> Iterator[Grid]:
    """The events before `first` are passed over, which costs little."""
    with ExitStack() as stack:
        stream, packing = stack.enter_context(unpacked(path))
        if not stream.peek(8).startswith(_HDF5):
            yield from (event.grid() for event in islice(text_events(path), first, None))
            return
        if packing:
            # HDF5 jumps back and forth, which a packed stream does slowly.
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        try:
            yield from (read() for read in islice(_hdf5_events(path, stream), first, None))
        except InputError:
            raise
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
            raise InputError(
                f"{path} is truncated or damaged, or is not TRENTo's "
                f"({str(error).splitlines()[0]}). Copy it again."
            ) from None


def _files(path: Path, warnings: list[str]) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        names = sorted((entry.name for entry in path.iterdir() if entry.is_file()), key=_by_numbers)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    grids = [name for name in names if _NAMES.fullmatch(name)]
    if not grids:
        raise InputError(f"{path} holds no grids. TRENTo names them 0.dat, 1.dat and so on.")
    if others := [name for name in names if name not in grids and not name.startswith(".")]:
        warnings.append(
            f"{len(others)} files in {path}, such as {others[0]}, are not read. This affects the "
            "results only if they are events: then name them like 0.dat."
        )
    return [path / name for name in grids]


def read_grids(path: Path, warnings: list[str]) -> Iterator[tuple[Place, Grid]]:
    """An event without a header is named by its file's number, or by its turn in the file."""
    files = _files(path, warnings)
    for file in files:
        for turn, grid in enumerate(_grids(file)):
            if grid.label is None and turn == 1:
                warnings.append(
                    f"{file} has more rows than columns, and is read as one square grid after "
                    "another. This affects the results if it is one grid: then pad it to a square."
                )
            own = _last_number(file.name.partition(".")[0]) if file != path else turn
            yield Place(file, turn), replace(grid, label=own) if grid.label is None else grid


def read_grid(place: Place) -> Grid | None:
    return next(_grids(place.path, place.turn), None)
