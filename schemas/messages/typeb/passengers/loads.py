"""LDM."""

import re
from dataclasses import dataclass, field
from datetime import date

from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import FlightKey, Load, Notice
from hubhold.schemas.messages.seats import UNKNOWN_COUNT, read_if_configuration, to_cabins
from hubhold.schemas.messages.typeb.dates import Reference
from hubhold.schemas.messages.typeb.fields import (
    DATE,
    FLIGHT,
    REMARKS,
    Line,
    LineError,
    read_tail,
)

_FLIGHT_LINE = re.compile(rf"({FLIGHT})(?:/({DATE}))?(?:[. ]([^. ]*)(?:[. ]([^. ]*)(?:[. ].*)?)?)?")
_BLOCK = re.compile(r"- ?([A-Z]{3,4})(?:[. ](.*))?")
_PEOPLE = re.compile(r"[0-9]{1,3}(?:/[0-9]{1,3}){2,3}")
_PAX = re.compile(r"PAX/? ?([0-9]{1,3}(?:/[0-9]{1,3}){0,5})")
_DEAD_LOAD = re.compile(r"T([0-9]{1,6})")


@dataclass(slots=True)
class DestinationLoad:
    """What is on board for one destination."""

    destination: str
    adults: int | None = None
    children: int = 0
    infants: int = 0
    by_cabin: tuple[int, ...] = ()
    dead_load: int | None = None

    @property
    def seated(self) -> int | None:
        if self.by_cabin:
            return sum(self.by_cabin)
        return None if self.adults is None else self.adults + self.children


@dataclass(slots=True)
class LoadMessage:
    designator: str
    day: date | None
    tail: str | None
    configuration: list[tuple[str, int]]
    blocks: list[DestinationLoad] = field(default_factory=list)


def parse_loads(body: list[Line], reference: Reference, config: HubConfig) -> LoadMessage:
    number, text = body[0]
    if not (match := _FLIGHT_LINE.fullmatch(text)):
        raise LineError(number, "the flight line should be written like KQ101/02.5YKZA.C30Y204.2/8")
    flight, day, tail, configuration = match.groups()
    message = LoadMessage(
        read_designator(flight, config),
        reference.flight_day(day, number) if day else None,
        read_tail(tail),
        read_if_configuration(configuration or ""),
    )
    runs_on = False
    for number, text in body[1:]:
        if REMARKS.match(text):
            break
        if block := _BLOCK.fullmatch(text):
            message.blocks.append(DestinationLoad(read_station(block[1], config)))
            _read_items(message.blocks[-1], number, block[2] or "")
        elif text[0] == "-" and "/" in text:
            raise LineError(number, "a destination should be written like -NBO.80/66/5/2")
        elif message.blocks and (runs_on or text.startswith((".", "PAX/"))):
            _read_items(message.blocks[-1], number, text)
        runs_on = text.endswith(".")
    if not message.blocks:
        raise LineError(body[0][0], "no destination such as -NBO follows the flight line")
    return message


def _read_items(block: DestinationLoad, number: int, text: str) -> None:
    for item in map(str.strip, text.split(".")):
        if block.adults is None and item == "NIL" and block.dead_load is None:
            block.adults = 0
        elif block.adults is None and _PEOPLE.fullmatch(item):
            *adults, block.children, block.infants = map(int, item.split("/"))
            block.adults = sum(adults)
        elif pax := _PAX.fullmatch(item):
            block.by_cabin = tuple(map(int, pax[1].split("/")))
        elif item.startswith("PAX/") and not re.search(UNKNOWN_COUNT, item):
            raise LineError(number, "PAX should give the passengers in each cabin, like PAX/9/142")
        elif weight := _DEAD_LOAD.fullmatch(item):
            block.dead_load = int(weight[1])


def read_loads(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    message = parse_loads(body, reference, config)
    seats = to_cabins(message.configuration, config)
    # A version code can look like seat counts, and shows itself by being too small for the load.
    fits = seats.economy + seats.business >= max(1, sum(block.seated or 0 for block in message.blocks))
    return [
        Load(
            flight=FlightKey(designator=message.designator, day=message.day, destination=block.destination),
            cabins=_cabins(block, [letter for letter, _ in message.configuration], config),
            seated=block.seated,
            tail=message.tail,
            seats=seats if fits else None,
        )
        for block in message.blocks
        if block.seated is not None
    ]


def _cabins(block: DestinationLoad, classes: list[str], config: HubConfig) -> Cabins | None:
    counts = block.by_cabin
    if counts and len(counts) == len(classes):
        return to_cabins(zip(classes, counts, strict=True), config)
    if len(counts) > 1:  # cabins are listed from the front
        return Cabins(economy=counts[-1], business=sum(counts[:-1]))
    return Cabins() if block.seated == 0 else None
