"""The one place where users' text files are decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from .._errors import InputError

#: Characters read at once. A line may be as long.
_CHUNK = 2**16
_PACKINGS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_EXPORT = "Export its contents as plain text."
_BINARY = {
    rb"\x89HDF": "an HDF5 file. If it is a result, `quarkamp export` writes its particles as text.",
    rb"root\0": f"a ROOT file. {_EXPORT}",
    rb"SMSH": "SMASH's binary output. Have SMASH write Oscar2013.",
    rb"\x93NUMPY": f"a NumPy array. {_EXPORT}",
    rb"PAR1": f"a Parquet file. {_EXPORT}",
    rb"%PDF-": f"a PDF document. {_EXPORT}",
    rb"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV.",
    rb"\xd0\xcf\x11\xe0": f"an Excel or Word document. {_EXPORT}",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it with unzstd.",
    rb"(?s).{257}ustar[ \0]": "a tar archive. Unpack it.",
}
#: A byte that is not valid in the file's encoding is kept as a lone surrogate, counted from here.
_ESCAPED = 0xDC00
_WINDOWS_1252 = {_ESCAPED + n: bytes([n]).decode("cp1252", "replace") for n in range(256)}


def _escape(error: UnicodeError) -> tuple[str, int]:
    """Unlike Python's surrogateescape, also take the bytes below 128 of damaged UTF-16."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(_ESCAPED + n) for n in error.object[error.start : error.end]), error.end


codecs.register_error("quarkamp.escape", _escape)


def guess_code_page(text: str) -> str:
    """Take the bytes that `read_chunks` could not decode for Windows-1252."""
    if text.isascii():
        return text
    return re.sub("[\udc00-\udcff]", lambda byte: _WINDOWS_1252[ord(byte[0])], text)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) > 3 and (head[0] == head[2] == 0) != (head[1] == head[3] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[Any, str]]:
    """Open a file's bytes, and name its packing. What goes wrong in reading is an InputError."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} holds a null character. Check the path.")
    packing = ""
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            for name, (magic, unpack) in _PACKINGS.items():
                if re.match(magic, stream.peek(8)):
                    packing, stream = name, stack.enter_context(unpack(stream))
                    break
            yield stream, packing
    except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
        # gzip and bz2 report bad data as an OSError without a number.
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
        raise InputError(
            f"{path} is a truncated or damaged {packing} file. Copy it again."
        ) from None


def read_chunks(path: Path, most_bytes: int) -> Iterator[str]:
    """Yield a text file in runs of whole lines, whatever its packing, encoding and line ending."""
    too_large = f"and the limit is {most_bytes / 2**20:,.0f} MB. Check the path, or split the file."
    with unpacked(path) as (stream, _):
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(f"{path} has {size / 2**20:,.0f} MB, {too_large}")
        head = stream.peek(512)
        for magic, kind in _BINARY.items():
            if re.match(magic, head):
                raise InputError(f"{path} is not a text file: it is {kind}")
        with io.TextIOWrapper(stream, _encoding(head), "quarkamp.escape") as text:
            size = 0
            while chunk := text.read(_CHUNK):
                chunk += (rest := text.readline(_CHUNK))
                size += len(chunk)
                if size > most_bytes:
                    raise InputError(f"{path} unpacks to more text than can be read, {too_large}")
                if "\0" in chunk or len(rest) == _CHUNK:
                    raise InputError(
                        f"{path} is not a text file: it is binary or damaged. Save it as text."
                    )
                yield chunk.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").replace("\x1a", "")
