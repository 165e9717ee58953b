"""Fields that several message types share, and the error for one that cannot be read."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from hubhold.schemas.aircraft import BODY_OF_TYPE
from hubhold.schemas.errors import RecordError
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig

Line: TypeAlias = tuple[int, str]

CARRIER = r"(?:[A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z])"
FLIGHT = CARRIER + r" ?[0-9]{1,5}[A-Z]?"
DATE = r"[0-9]{1,2}(?:[A-Z]{3}(?:[0-9]{2})?)?"
REMARKS = re.compile(r"SI(?![A-Z])")

_TAIL = re.compile(r"[A-Z0-9][A-Z0-9-]{1,9}")
_CLASS_FIRST = re.compile(r"(?:[A-Z][0-9]{1,3}/?){1,8}")
_COUNT_FIRST = re.compile(r"(?:[0-9]{1,3}[A-Z]/?){1,8}")


class LineError(RecordError):
    """A message cannot be read because of one of its lines."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def read_tail(text: str | None) -> str | None:
    """None for a placeholder such as `??`."""
    return text if text and _TAIL.fullmatch(text) else None


def read_configuration(text: str) -> list[tuple[str, int]]:
    """Seats by class, from `C12Y156` or `12C156Y`. Some senders put the aircraft type there, which gives nothing."""
    text = text.partition("VV")[0]
    if text in BODY_OF_TYPE or not (_CLASS_FIRST.fullmatch(text) or _COUNT_FIRST.fullmatch(text)):
        return []
    return list(zip(re.findall("[A-Z]", text), map(int, re.findall("[0-9]+", text)), strict=True))


def to_cabins(by_class: Iterable[tuple[str, int]], config: HubConfig) -> Cabins:
    counts = [0, 0]
    for letter, count in by_class:
        counts[letter in config.messages.business_classes] += count
    return Cabins(economy=counts[0], business=counts[1])
