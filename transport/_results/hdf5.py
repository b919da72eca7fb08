"""result.h5. docs/outputs.md gives the layout, which every later release must be able to open."""

import hashlib
import json
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from .._cascade.series import Series
from .._config.schema import Config
from .._errors import InputError, RunError
from .._files.event import Event
from .._files.grid import Grid
from .._files.writing import replacing, temporary_for, write_errors
from .._quarkamp import KINDS
from .._signals import signals_held
from .._team import start
from . import format1
from .observables import ANGLES, OBSERVABLES, REGIONS
from .ownership import RESULT_NAME
from .result import FORMAT_VERSION, Result

_CHUNK_ROWS = 8192
_VERSIONS = ("v110", "v110")


@dataclass(frozen=True)
class Record:
    """A finished run."""

    series: Series
    particles: Event


class _PatientFile:
    """Holds back a failed write until the file is closed, which the HDF5 library cannot survive."""

    def __init__(self, path: Path, mode: Literal["w+b", "r+b"]) -> None:
        self._stream = path.open(mode, buffering=0)
        self.error: OSError | None = None
        self.read, self.readinto = self._stream.read, self._stream.readinto
        self.seek, self.tell = self._stream.seek, self._stream.tell
        self.flush, self.close = self._stream.flush, self._stream.close

    def write(self, data: memoryview) -> int:
        rest = memoryview(data).cast("B")
        try:
            while len(rest) and not self.error:
                rest = rest[self._stream.write(rest) :]
        except OSError as error:
            self.error = error
        return len(data)

    def truncate(self, size: int) -> None:
        try:
            self._stream.truncate(size)
        except OSError as error:
            self.error = self.error or error


def _text(value: str) -> NDArray[Any]:
    """Fixed-length text lies under HDF5's checksums, which variable-length text does not."""
    data = value.encode("utf-8", "replace") or b" "
    return np.array(data, h5py.string_dtype("utf-8", len(data)))


def _digest(values: NDArray[Any]) -> bytes:
    """HDF5's own checksum passes a chunk of zeros."""
    return hashlib.sha256(np.ascontiguousarray(values).view(np.uint8).data).hexdigest().encode()


class _Stored(NamedTuple):
    name: str
    values: NDArray[Any]
    digest: bytes | None

    def checked(self) -> NDArray[Any]:
        if self.digest != _digest(self.values):
            raise ValueError(f"{self.name} does not match its digest")
        return self.values


def _fetch(dataset: h5py.Dataset) -> NDArray[Any]:
    """Only format 1 may lack a digest."""
    values, digest = dataset[()], dataset.attrs.get("sha256")
    if not digest and dataset.file.attrs["format_version"] == 1:
        return values
    return _Stored(dataset.name, values, digest).checked()


def _bytes_in(item: h5py.HLObject) -> list[_Stored]:
    """Read every dataset as it is, since h5py is slow to make sense of a table's columns."""
    if not isinstance(item, h5py.Dataset):
        return [stored for member in item.values() for stored in _bytes_in(member)]
    kind = item.id.get_type()
    values = np.empty(item.shape, f"V{kind.get_size()}")
    item.id.read(h5py.h5s.ALL, h5py.h5s.ALL, values, kind)
    return [_Stored(item.name, values, item.attrs.get("sha256"))]


def _check_all(part: list[_Stored]) -> None:
    while part:
        part.pop().checked()


def _verify(path: Path, deliver: Callable[[], None]) -> None:
    """Read all data back. Signals are delivered between one run and the next.

    A thread takes the digests of each run while the next is read. h5py's iterators hold its lock,
    which that thread needs if it collects garbage. So it is never waited for inside one.
    """
    with _reading(path, hold_signals=False) as file, ThreadPoolExecutor(1) as pool:
        names = [name for name in file if name != "runs"]
        names += [f"runs/{name}" for name in file["runs"]]
        checks: deque[Future[None]] = deque()
        for name in names:
            checks.append(start(pool, partial(_check_all, _bytes_in(file[name]))))
            if len(checks) > 1:
                checks.popleft().result()
            deliver()
        checks.pop().result()


@cache
def _type_of(dtype: np.dtype[Any]) -> h5py.h5t.TypeID:
    return h5py.h5t.py_create(dtype, logical=True)


def _store(group: h5py.Group, name: str, values: NDArray[Any], unit: str = "") -> None:
    """`create_dataset` would take milliseconds to describe a table's columns each time."""
    values, kind = np.ascontiguousarray(values), _type_of(values.dtype)
    layout = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    layout.set_chunk((min(len(values), _CHUNK_ROWS), *values.shape[1:]))
    layout.set_fletcher32()
    layout.set_obj_track_times(False)
    space = h5py.h5s.create_simple(values.shape)
    dataset = h5py.Dataset(h5py.h5d.create(group.id, name.encode(), kind, space, layout))
    dataset.id.write(h5py.h5s.ALL, h5py.h5s.ALL, values, kind)
    dataset.attrs["sha256"] = _text(_digest(values).decode())
    if unit:
        dataset.attrs["unit"] = _text(unit)


def _store_run(index: int, record: Record, file: h5py.File) -> None:
    group = file.create_group(f"runs/{index}")
    _store(group, "position", record.particles.positions, "fm")
    _store(group, "momentum", record.particles.momenta, "GeV")
    _store(group, "pdg", record.particles.pdg.astype(np.int32))
    series = group.create_group("series")
    for name, values in record.series.arrays().items():
        _store(series, name, values)


def _store_result(result: Result, input_digest: str, grid: Grid | None, file: h5py.File) -> None:
    summary = result.summary
    file.attrs.update(
        format_version=FORMAT_VERSION,
        code_version=_text(summary["code_version"]),
        config=_text(json.dumps(result.config.model_dump())),
        seed=result.config.run.seed,
        subdivision=summary["subdivision"],
        units=_text("GeV, fm, fm/c"),
        input_digest=_text(input_digest),
        angles=ANGLES,
        processes=_text(" ".join(result.processes)),
        kinds=_text(" ".join(KINDS)),
    )
    _store(file, "summary", np.frombuffer(json.dumps(summary).encode(), np.uint8))
    _store(file, "times", result.times, "fm/c")
    _store(file, "momentum_edges", result.momentum_edges, "GeV")
    for region in REGIONS:
        group = file.create_group(f"observables/{region}")
        for name, values in getattr(result, region).items():
            if values.ndim:
                _store(group, name, values, OBSERVABLES[name.removesuffix("_error")][0])
            else:
                group.attrs[name] = values
    if grid is not None:
        group = file.create_group("first_grid")
        _store(group, "cells", grid.per_area(result.config.run.start))
        _store(group, "places", grid.places[0], "fm")


class Writer:
    """Builds a result under a temporary name, run by run.

    Between its calls no file is open and no signal is held, so the caller may do as it likes.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._temporary, self._begun = path, temporary_for(path), False

    def _write(self, store: Callable[[h5py.File], None]) -> None:
        with signals_held(), write_errors(self._path):
            stream = _PatientFile(self._temporary, "r+b" if self._begun else "w+b")
            try:
                with h5py.File(stream, "r+" if self._begun else "w", libver=_VERSIONS) as file:
                    store(file)
            except (OSError, RuntimeError, ValueError, KeyError):
                # After a failed write, HDF5 may read back what never arrived.
                if not stream.error:
                    raise
            finally:
                stream.close()
            if stream.error:
                raise stream.error
            self._begun = True

    def add_run(self, index: int, record: Record) -> None:
        self._write(partial(_store_run, index, record))

    def finish(self, result: Result, input_digest: str, first_grid: Grid | None) -> None:
        """The file takes its place only once all its data have been read back."""
        self._write(partial(_store_result, result, input_digest, first_grid))
        with signals_held() as deliver, replacing(self._path):
            try:
                _verify(self._temporary, deliver)
            except InputError:
                raise RunError(
                    f"{self._path} did not read back as written. Check the disk, and resume."
                ) from None

    def discard(self) -> None:
        """Remove what is unfinished."""
        self._temporary.unlink(missing_ok=True)


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this "
            "quarkamp reads. Upgrade quarkamp."
        )


@contextmanager
def _reading(path: Path, *, hold_signals: bool = True) -> Iterator[h5py.File]:
    try:
        stream = path.open("rb")
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        raise InputError(
            f"there is no {path}. Give the folder of a finished run; `quarkamp run --resume` "
            "finishes an interrupted one."
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check its permissions.") from None
    try:
        # Through a stream HDF5 takes no lock, and shares nothing with other openings of the file.
        held = signals_held() if hold_signals else nullcontext()
        with held, stream, h5py.File(stream, "r") as file:
            check_format(int(file.attrs["format_version"]), path)
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, OverflowError) as error:
        raise InputError(
            f"{path} is damaged, or is not a quarkamp result ({str(error).splitlines()[0]}). "
            "Restore it from a copy, or run its configuration again."
        ) from None


def _particles(file: h5py.File, index: int) -> Event:
    position, momentum, codes = (
        _fetch(file[f"runs/{index}/{name}"]) for name in ("position", "momentum", "pdg")
    )
    event = Event(position, momentum, codes.astype(np.int64), int(file.attrs["subdivision"]))
    if file.attrs["format_version"] == 1:
        format1.check_particles(event)
    return event


def _summary(file: h5py.File) -> dict[str, Any]:
    return json.loads(_fetch(file["summary"]).tobytes())


def _read_particles(path: Path, index: int) -> Event:
    with _reading(path) as file:
        return _particles(file, index)


def read_record(path: Path, index: int) -> Record:
    with _reading(path) as file:
        arrays = {name: _fetch(dataset) for name, dataset in file[f"runs/{index}/series"].items()}
        if file.attrs["format_version"] == 1:
            origin = {key: _summary(file)[key] for key in ("code_version", "instruction_set")}
            arrays = format1.series_arrays(arrays, **origin)
        return Record(Series.from_arrays(arrays), _particles(file, index))


def read_input_digest(path: Path) -> str:
    with _reading(path) as file:
        return file.attrs["input_digest"].decode().strip()


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result, given its folder or its result.h5. Particles are read when asked for."""
    path = Path(path).absolute()
    if not (os.path.isfile(path) or path.suffix == ".h5"):  # noqa: PTH113
        path /= RESULT_NAME
    with _reading(path) as file:
        whole, central = (
            {name: _fetch(dataset) for name, dataset in group.items()}
            | {name: np.array(value) for name, value in group.attrs.items()}
            for group in (file[f"observables/{region}"] for region in REGIONS)
        )
        config = Config.model_validate(json.loads(file.attrs["config"]))
        axes = _fetch(file["times"]), _fetch(file["momentum_edges"])
        grid = {name: _fetch(dataset) for name, dataset in file.get("first_grid", {}).items()}
        result = Result(
            config, *axes, whole, central, _summary(file), partial(_read_particles, path), grid
        )
        if file.attrs["format_version"] > 1:
            return result
        format1.check_result(result)
        whole, central = (
            format1.observables(x, result.summary["subdivision"]) for x in (whole, central)
        )
        return replace(result, whole=whole, central=central)
