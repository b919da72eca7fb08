"""Write files so that each appears whole or not at all."""

import gzip
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._errors import InputError, RunError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` only once it is whole and on disk."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb") as stream:
            os.fsync(stream.fileno())
        temporary.replace(path)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise RunError(
            f"cannot write {path}: {reason}. Make room there or choose another place."
        ) from None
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
