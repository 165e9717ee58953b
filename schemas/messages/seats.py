"""Seat configurations, such as `C30Y204`, as SSIM and Type B write them."""

import re
from collections.abc import Iterable

from hubhold.schemas.aircraft import BODY_OF_TYPE
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig

UNKNOWN_COUNT = r"(?:N/A|NAN|NA|NULL|UNKNOWN|UNK|TBA|\?+)"  # what senders write for seats or passengers not counted

_VERSION = "VV"  # after it comes the airline's own name for the layout
_CARGO = ("LL", "PP")  # containers and pallets
_CLASS_FIRST = re.compile(r"(?:[A-Z][0-9]{1,3}/?){1,8}")
_COUNT_FIRST = re.compile(r"(?:[0-9]{1,3}[A-Z]/?){1,8}")


def read_configuration(text: str) -> list[tuple[str, int]]:
    """Seats by class, from `C30Y204VV788` or `30C204Y`."""
    text = text.partition(_VERSION)[0].strip()
    if text[:1].isdigit() and not text[-1].isdigit() and text not in BODY_OF_TYPE:
        counts = [(letters, count) for count, letters in re.findall("([0-9]+) ?([A-Z]+)", text)]
    else:
        counts = re.findall("([A-Z]+)([0-9]+)", text)
    return [(letters[-1], int(count)) for letters, count in counts if letters not in _CARGO]


def read_if_configuration(text: str) -> list[tuple[str, int]]:
    """For a Type B field, where senders write `C12Y156`, `12C156Y`, or something else such as the aircraft type.

    Anything but a configuration gives nothing.
    """
    text = text.partition(_VERSION)[0]
    if text in BODY_OF_TYPE:
        return []
    return read_configuration(text) if _CLASS_FIRST.fullmatch(text) or _COUNT_FIRST.fullmatch(text) else []


def to_cabins(by_class: Iterable[tuple[str, int]], config: HubConfig) -> Cabins:
    counts = [0, 0]
    for letter, count in by_class:
        counts[letter in config.messages.business_classes] += count
    return Cabins(economy=counts[0], business=counts[1])
