"""The one place where users' text files are decoded, and where files are written safely."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from .._errors import InputError, RunError

_LONGEST_LINE = 2**16


def _latin_fallback(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("quarkamp.latin", _latin_fallback)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) > 3 and (head[0] == head[2] == 0) != (head[1] == head[3] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_lines(path: Path, most_bytes: int, *, keep_ends: bool = False) -> Iterator[str]:
    """Yield the lines of a text file, gzipped or not, in any usual encoding and line ending."""
    too_large = f"and the limit is {most_bytes / 2**20:,.0f} MB. Check the path, or split the file."
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            if (size := path.stat().st_size) > most_bytes:
                raise InputError(f"{path} has {size / 2**20:,.0f} MB, {too_large}")
            if stream.peek(2).startswith(b"\x1f\x8b"):
                stream = stack.enter_context(gzip.open(stream))
            text = stack.enter_context(
                io.TextIOWrapper(stream, _encoding(stream.peek(4)), "quarkamp.latin")
            )
            size = 0
            while line := text.readline(_LONGEST_LINE):
                size += len(line)
                if size > most_bytes:
                    raise InputError(f"{path} unpacks to more text than can be read, {too_large}")
                if "\0" in line or len(line) == _LONGEST_LINE:
                    raise InputError(f"{path} is not a text file. Save it as plain text.")
                line = line.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").replace("\x1a", "")
                yield line if keep_ends else line.removesuffix("\n")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a truncated or damaged gzip file. Copy it again.") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None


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
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or pass --overwrite.")
