"""The one place that opens a file as people save it: compressed, behind an MQ header, in any encoding."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Any, TextIO, cast

from hubhold.schemas.errors import InputError
from hubhold.schemas.messages.typeb import strip_mq_header
from hubhold.schemas.text.decoding import decoding

_HEAD = 65_536


class _Rejoined(io.RawIOBase):
    """Puts back the bytes that were read to look at them, since a pipe cannot be rewound."""

    def __init__(self, head: bytes, rest: io.BufferedReader) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto1(buffer)


def _unpacked(raw: io.BufferedReader, path: Path, stack: ExitStack) -> io.BufferedReader:
    magic = raw.peek(4)[:4]
    inner: IO[bytes] | gzip.GzipFile
    if magic.startswith(b"\x1f\x8b"):
        inner = gzip.GzipFile(fileobj=raw)
    elif magic == b"PK\x03\x04":
        archive = stack.enter_context(zipfile.ZipFile(raw if raw.seekable() else io.BytesIO(raw.read())))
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
def open_saved(path: Path) -> Iterator[tuple[TextIO, datetime | None]]:
    """The file's text, and the time in its MQ header. Faults in reading raise `InputError`."""
    with ExitStack() as stack:
        try:
            raw = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {(error.strerror or str(error)).lower()}.") from None
        try:
            data = _unpacked(raw, path, stack)
            head, sent = strip_mq_header(data.read(_HEAD))
            yield decoding(io.BufferedReader(_Rejoined(head, data)), head), sent
        except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError):
            raise InputError(f"{path} is compressed, but damaged or cut short.") from None


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """The file's text, with every line ending in a newline character."""
    with open_saved(path) as (text, _):
        yield text
