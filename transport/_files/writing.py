"""Write files so that each appears whole or not at all."""

import gzip
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._errors import InputError, RunError


def temporary_for(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.tmp")


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise RunError(
            f"cannot write {path}: {reason}. Make room there or choose another place."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` only once it is whole and on disk."""
    temporary = temporary_for(path)
    try:
        with write_errors(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield temporary
            with temporary.open("rb") as stream:
                os.fsync(stream.fileno())
            temporary.replace(path)
    finally:
        if temporary.exists():
            temporary.unlink()


@contextmanager
def writing_text(path: Path) -> Iterator[IO[str]]:
    """Write UTF-8 safely, gzipped if the name ends in .gz."""
    opener = gzip.open if path.suffix == ".gz" else open
    with (
        replacing(path) as temporary,
        opener(temporary, "wt", encoding="utf-8", errors="replace", newline="") as stream,
    ):
        yield stream


def refuse_existing(path: Path, overwrite: bool) -> None:
    try:
        folder, exists = path.is_dir(), path.exists()
    except OSError as error:
        raise InputError(f"cannot use {path}: {error.strerror}. Choose another place.") from None
    if folder:
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if exists and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or pass --overwrite.")
