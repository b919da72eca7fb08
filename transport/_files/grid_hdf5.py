"""The HDF5 files of TRENTo, of TRENTo-3D, and of the TRENTo in JETSCAPE."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO

import h5py
import numpy as np

from .._errors import InputError
from .grid import Grid, check_size, checked_grid
from .grid_names import by_numbers, last_number

#: JETSCAPE makes each event a group, with its cells in this dataset.
_IN_GROUP = "matter_density"


def _grid(path: Path, file: h5py.File, name: str) -> Grid:
    where, event = f"{path}, {name},", file[name]
    if isinstance(event, h5py.Group) and _IN_GROUP not in event:
        raise InputError(f"{where} is a group with no {_IN_GROUP}. Give TRENTo's or JETSCAPE's.")
    dataset = event[_IN_GROUP] if isinstance(event, h5py.Group) else event
    attributes = {**event.attrs, **dataset.attrs}
    stated = {
        key: float(np.ravel(attributes[key])[0])
        for key in ("b", "mult", "dxy")
        if key in attributes
    }
    if dataset.ndim == 3 and min(dataset.shape) > 1:
        raise InputError(
            f"{where} has {dataset.shape[2]} layers in eta, and a slice is boost-invariant. Save "
            "the layer that you want, or run TRENTo-3D with --eta-max 0."
        )
    check_size(where, max(dataset.shape, default=0))
    cells = np.array(dataset, float)
    return checked_grid(
        where, cells.squeeze() if cells.ndim == 3 else cells, last_number(name), stated
    )


def hdf5_events(path: Path, stream: IO[bytes]) -> Iterator[Callable[[], Grid]]:
    """Yield a function that reads it for each event."""
    with h5py.File(stream, "r") as file:
        names = [name for name in file if name.startswith("event")]
        if not names:
            raise InputError(f"{path} has no datasets event_0, event_1 and so on. Give TRENTo's.")
        for name in sorted(names, key=by_numbers):
            yield partial(_grid, path, file, name)
