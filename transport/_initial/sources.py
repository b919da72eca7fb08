"""Choose between a particle list and an energy grid, and say so when a file is the other kind."""

from contextlib import suppress
from pathlib import Path

from .._config.schema import Config
from .._errors import InputError
from .._files.grids import read_grids
from .._geometries import geometry_of
from .grid_source import load_grids
from .list_source import load_source
from .source import Reader, Source


def _is_grid(path: Path) -> bool:
    with suppress(InputError):
        return any(read_grids(path, []))
    return False


def _is_list(path: Path, read: Reader) -> bool:
    with suppress(InputError):
        return bool(read(path))
    return False


def _grids(config: Config, read: Reader) -> Source:
    path, geometry = config.initial.path, geometry_of(config)
    if not geometry.takes_grids:
        raise InputError('initial.distribution = "grid" needs system.geometry = "slice". Set that.')
    geometry.check()
    if not path:
        raise InputError('initial.distribution is "grid", so set initial.path to a TRENTo file.')
    try:
        return load_grids(config)
    except InputError:
        if not _is_list(Path(path), read):
            raise
    raise InputError(
        f'{path} is a particle list, and no energy grid. Set initial.distribution = "file" and '
        'system.geometry = "collision".'
    )


def _list(config: Config, read: Reader) -> Source:
    path = config.initial.path
    try:
        return load_source(config, read)
    except InputError:
        if not path or not _is_grid(Path(path)) or _is_list(Path(path), read):
            raise
    raise InputError(
        f'{path} is an energy grid, and no particle list. Set initial.distribution = "grid" and '
        'system.geometry = "slice".'
    )


def source_of(config: Config, read: Reader) -> Source | None:
    """Built-in matter has none."""
    load = {"file": _list, "grid": _grids}.get(config.initial.distribution)
    return load(config, read) if load else None
