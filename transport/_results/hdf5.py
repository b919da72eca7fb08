"""result.h5. docs/outputs.md gives the layout, which every later release must be able to open."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from .._cascade.series import Series
from .._config.schema import Config
from .._errors import InputError
from .._files.event import Event
from .._files.text import replacing
from .._quarkamp import KINDS
from . import format1
from .observables import ANGLES, OBSERVABLES, REGIONS
from .result import FORMAT_VERSION, Result

RESULT_NAME = "result.h5"
_CHUNK_ROWS = 8192


@dataclass(frozen=True)
class Record:
    """A finished run."""

    series: Series
    particles: Event


class _PatientFile:
    """Holds back a failed write until the file is closed, which the HDF5 library cannot survive."""

    def __init__(self, path: Path) -> None:
        self._stream = path.open("w+b", buffering=0)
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


def _store(group: h5py.Group, name: str, values: NDArray[Any], unit: str = "") -> None:
    values = np.atleast_1d(values)
    chunks = (min(len(values), _CHUNK_ROWS), *values.shape[1:])
    dataset = group.create_dataset(name, data=values, chunks=chunks, fletcher32=True)
    if unit:
        dataset.attrs["unit"] = _text(unit)


class Writer:
    def __init__(self, file: h5py.File, stream: _PatientFile) -> None:
        self._file, self._stream = file, stream

    def add_run(self, index: int, record: Record) -> None:
        group = self._file.create_group(f"runs/{index}")
        _store(group, "position", record.particles.positions, "fm")
        _store(group, "momentum", record.particles.momenta, "GeV")
        _store(group, "pdg", record.particles.pdg.astype(np.int32))
        for name, values in record.series.arrays().items():
            _store(group, f"series/{name}", values)
        if self._stream.error:
            raise self._stream.error

    def add_result(self, result: Result, input_digest: str) -> None:
        file, summary = self._file, result.summary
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


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    with replacing(path) as temporary:
        stream = _PatientFile(temporary)
        try:
            with h5py.File(stream, "w", libver=("v110", "v110")) as file:
                yield Writer(file, stream)
        except (OSError, RuntimeError, ValueError, KeyError):
            # After a failed write, HDF5 may read back what never arrived.
            if not stream.error:
                raise
        finally:
            stream.close()
        if stream.error:
            raise stream.error


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this "
            "quarkamp reads. Upgrade quarkamp."
        )


@contextmanager
def _reading(path: Path) -> Iterator[h5py.File]:
    if not path.is_file():
        raise InputError(
            f"there is no {path}. Give the folder of a finished run; `quarkamp run --resume` "
            "finishes an interrupted one."
        )
    try:
        # A result is never changed in place, so it needs no lock.
        with h5py.File(path, "r", locking=False) as file:
            check_format(int(file.attrs["format_version"]), path)
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, ValidationError) as error:
        raise InputError(
            f"{path} is damaged, or is not a quarkamp result ({str(error).splitlines()[0]}). "
            "Restore it from a copy, or run its configuration again."
        ) from None


def _particles(file: h5py.File, index: int) -> Event:
    group = file[f"runs/{index}"]
    codes = group["pdg"][()].astype(np.int64)
    return Event(
        group["position"][()], group["momentum"][()], codes, int(file.attrs["subdivision"])
    )


def _read_particles(path: Path, index: int) -> Event:
    with _reading(path) as file:
        return _particles(file, index)


def read_record(path: Path, index: int) -> Record:
    with _reading(path) as file:
        arrays = {name: dataset[()] for name, dataset in file[f"runs/{index}/series"].items()}
        if file.attrs["format_version"] == 1:
            arrays = format1.series_arrays(arrays)
        return Record(Series.from_arrays(arrays), _particles(file, index))


def read_input_digest(path: Path) -> str:
    with _reading(path) as file:
        return file.attrs["input_digest"].decode().strip()


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result, given its folder or its result.h5. Particles are read when asked for."""
    path = Path(path).absolute()
    if not (path.is_file() or path.suffix == ".h5"):
        path /= RESULT_NAME
    with _reading(path) as file:
        whole, central = (
            {name: dataset[()] for name, dataset in group.items()}
            | {name: np.array(value) for name, value in group.attrs.items()}
            for group in (file[f"observables/{region}"] for region in REGIONS)
        )
        if file.attrs["format_version"] == 1:
            subdivision = int(file.attrs["subdivision"])
            whole, central = (format1.observables(x, subdivision) for x in (whole, central))
        return Result(
            Config.model_validate(json.loads(file.attrs["config"])),
            file["times"][()],
            file["momentum_edges"][()],
            whole,
            central,
            json.loads(file["summary"][()].tobytes()),
            partial(_read_particles, path),
        )
