"""Fields that several message types share, and the error for one that cannot be read."""

import re
from typing import TypeAlias

from hubhold.schemas.errors import RecordError

Line: TypeAlias = tuple[int, str]

CARRIER = r"(?:[A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z])"
FLIGHT = CARRIER + r" ?[0-9]{1,5}[A-Z]?"
DATE = r"[0-9]{1,2}(?:[A-Z]{3}(?:[0-9]{2})?)?"
REMARKS = re.compile(r"SI(?![A-Z])")

_TAIL = re.compile(r"[A-Z0-9][A-Z0-9-]{1,9}")


class LineError(RecordError):
    """A message cannot be read because of one of its lines."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def read_tail(text: str | None) -> str | None:
    """None for a placeholder such as `??`."""
    return text if text and _TAIL.fullmatch(text) else None
