"""The one place that turns bytes, as people and gateways save them, into plain text. Files and records share it."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from typing import IO, TextIO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4096
# Files that were joined end to end keep their byte-order and end-of-file marks.
_UNSEEN = str.maketrans(dict.fromkeys("\xa0\u2007\u2009\u202f", " ") | dict.fromkeys("\ufeff\u200b\u2060\x1a", ""))
_FENCE = re.compile(r"\s*```+[\w-]*\s*")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Codes, times and numbers are ASCII in every code page, so only free text can depend on this choice."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("hubhold-windows", _as_windows_text)


def _codec_of(start: bytes) -> tuple[str, str]:
    """Encoding and error handler. Without a byte-order mark, UTF-16 shows as a zero in every other byte."""
    head = start[:_HEAD]
    name = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if name == "utf-8" and max(even, odd) > len(head) * 0.4 and min(even, odd) < len(head) * 0.1:
        name = "utf-16-be" if even > odd else "utf-16-le"
    return name, "hubhold-windows" if name.startswith("utf-8") else "replace"


def is_wide_text(data: bytes) -> bool:
    """UTF-16 or UTF-32, as against binary data that has many zeros too."""
    name = _codec_of(data)[0]
    if name.startswith("utf-8"):
        return False
    head = data[:_HEAD].decode(name, "replace")
    return "\0" not in head[:2] and sum(each.isprintable() or each.isspace() for each in head) > len(head) / 2


def decode(data: bytes) -> str:
    return data.decode(*_codec_of(data))


def decoding(data: IO[bytes], head: bytes) -> TextIO:
    """A stream that starts with `head`, as text in which every line ends in a newline character."""
    return io.TextIOWrapper(data, *_codec_of(head))


def plain_lines(lines: Iterable[str]) -> Iterator[str]:
    """Without what pasting adds: no-break spaces, invisible marks, Markdown fences. Lines keep their numbers."""
    for line in lines:
        plain = line if line.isascii() and "\x1a" not in line else line.translate(_UNSEEN)
        yield "\n" if "```" in plain and _FENCE.fullmatch(plain) else plain


def lines_of(text: str) -> list[str]:
    """`str.splitlines` would also break at control characters, and so miscount a teletype message's lines."""
    return list(plain_lines(io.StringIO(text, newline=None)))
