"""The one place that turns a file, as people save it, into text: compression, encoding and line ends."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TextIO, cast

from schemas.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4096


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Codes, times and numbers are ASCII in every code page, so only free text can depend on this choice."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("hubhold-windows", _as_windows_text)


def encoding_of(head: bytes) -> str:
    """By byte-order mark; without one, UTF-16 shows as a zero in every other byte."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) * 0.4 and min(even, odd) < len(head) * 0.1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _unpacked(raw: io.BufferedReader, path: Path, stack: ExitStack) -> io.BufferedReader:
    magic = raw.peek(4)[:4]
    inner: IO[bytes] | gzip.GzipFile
    if magic.startswith(b"\x1f\x8b"):
        inner = gzip.GzipFile(fileobj=raw)
    elif magic == b"PK\x03\x04":
        archive = stack.enter_context(zipfile.ZipFile(raw))
        if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
            raise InputError(f"{path} is a spreadsheet or document: save it as CSV or plain text first.")
        members = [
            name
            for name in archive.namelist()
            if not name.endswith("/") and not name.startswith("__MACOSX") and "readme" not in name.lower()
        ]
        if len(members) != 1:
            raise InputError(f"{path} is an archive of {len(members)} files: unpack it and name the one to read.")
        inner = archive.open(members[0])
    else:
        return raw
    return io.BufferedReader(cast(io.RawIOBase, stack.enter_context(inner)))


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """The file's text, with every line ending in a newline character. Faults in reading raise `InputError`."""
    with ExitStack() as stack:
        try:
            raw = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {(error.strerror or str(error)).lower()}.") from None
        try:
            data = _unpacked(raw, path, stack)
            encoding = encoding_of(data.peek(_HEAD)[:_HEAD])
            errors = "hubhold-windows" if encoding.startswith("utf-8") else "replace"
            yield io.TextIOWrapper(data, encoding=encoding, errors=errors)
        except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError):
            raise InputError(f"{path} is compressed, but damaged or cut short.") from None
