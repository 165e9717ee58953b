"""Finds the JSON records in a file: one to a line, or else pretty-printed or in an array."""

import re
from collections.abc import Iterable, Iterator

from hubhold.schemas.events import MAX_RECORD_BYTES

_SPREAD = re.compile(r'\s*(?:\[\s*[{\]]|\{[ \t]*\n|\{[^\n]*[,{\[][ \t]*\n\s*"|\{[^\n]*\}[ \t]*,?[ \t]*\{"type")')
_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|[][{}:]')
_BETWEEN = " \t\n[],"


def json_records(lines: Iterable[str], head: str) -> Iterator[tuple[int, str]]:
    """Each record's first line and its text, which may be no JSON at all."""
    if _SPREAD.match(head):
        return _spread_records(lines)
    return ((number, record) for number, line in enumerate(lines, 1) if (record := line.strip().removesuffix(",")))


def _spread_records(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    brackets: list[str] = []
    parts: list[str] = []
    first = size = 0
    previous = ""
    for number, line in enumerate(lines, 1):
        start, stray = 0, False
        for match in _TOKEN.finditer(line):
            token = match[0]
            # Where JSON allows no object, the record before it was cut short, and must not take the rest with it.
            if token == "{" and (not brackets or (brackets[-1] == "{" and previous != ":")):
                if brackets:
                    yield first, "".join(parts) + line[start : match.start()]
                else:
                    stray = stray or bool(line[start : match.start()].strip(_BETWEEN))
                brackets, parts, first, size, start = ["{"], [], number, 0, match.start()
            elif brackets and token in ("{", "["):
                brackets.append(token)
            elif brackets and token in ("}", "]"):
                brackets.pop()
                if not brackets:
                    yield first, "".join(parts) + line[start : match.end()]
                    start = match.end()
            previous = token
        if brackets and size <= MAX_RECORD_BYTES:
            parts.append(line[start:])
            size += len(parts[-1])
        if stray or (not brackets and line[start:].strip(_BETWEEN)):
            yield number, "?"
    if brackets:
        yield first, "".join(parts)
