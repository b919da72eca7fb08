"""Find the events of an energy grid in a file or a folder, and read them one at a time."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError
from .cell_list import cell_list_opening, read_cell_list
from .grid import Grid
from .grid_hdf5 import hdf5_events
from .grid_names import event_files, last_number, tau_in_name
from .grid_text import text_events
from .text import unpacked

_HDF5 = b"\x89HDF"


class Place(NamedTuple):
    """Where an event is: its file, and its turn in that."""

    path: Path
    turn: int


def _grids(path: Path, first: int = 0) -> Iterator[Grid]:
    """The events before `first` are passed over, which costs little."""
    with ExitStack() as stack:
        stream, packing = stack.enter_context(unpacked(path))
        if not stream.peek(8).startswith(_HDF5):
            if opening := cell_list_opening(path):
                yield from () if first else (read_cell_list(path, opening),)
            else:
                yield from (event.grid() for event in islice(text_events(path), first, None))
            return
        if packing:
            # HDF5 jumps back and forth, which a packed stream does slowly.
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        try:
            yield from (read() for read in islice(hdf5_events(path, stream), first, None))
        except InputError:
            raise
        except (
            OSError,
            KeyError,
            ValueError,
            TypeError,
            AttributeError,
            IndexError,
            RuntimeError,
            OverflowError,
        ) as error:
            raise InputError(
                f"{path} is truncated or damaged, or is not TRENTo's "
                f"({str(error).splitlines()[0]}). Copy it again."
            ) from None


def read_grids(path: Path, warnings: list[str]) -> Iterator[tuple[Place, Grid]]:
    """An event without a header is named by its file's number, or by its turn in the file."""
    files = event_files(path, warnings)
    for file in files:
        for turn, grid in enumerate(_grids(file)):
            if grid.label is None and turn == 1:
                warnings.append(
                    f"{file} has more rows than columns, and is read as one square grid after "
                    "another. This affects the results if it is one grid: then pad it to a square."
                )
            own = last_number(file.name) if file != path or tau_in_name(file.name) else turn
            yield Place(file, turn), replace(grid, label=own) if grid.label is None else grid


def read_grid(place: Place) -> Grid | None:
    return next(_grids(place.path, place.turn), None)
