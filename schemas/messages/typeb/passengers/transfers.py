"""PTM, and what it shares with PNL and ADL. Names are passed over, and only counts are kept."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, TypeVar

from hubhold.schemas.events import MAX_CONNECTIONS
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of
from hubhold.schemas.messages.assistance import assisted_in
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import FlightKey, Notice, Onward, Transfers
from hubhold.schemas.messages.seats import UNKNOWN_COUNT
from hubhold.schemas.messages.typeb.dates import Reference
from hubhold.schemas.messages.typeb.fields import DATE, FLIGHT, REMARKS, Line, LineError

MAX_PASSENGERS = 10_000

PART = r"(?: PART ?([0-9]{1,3}))?"
_PTM_FLIGHT = re.compile(rf"({FLIGHT})/({DATE}) ([A-Z]{{3}})[ /]?([A-Z]{{3}}){PART}")
_END = re.compile(r"END ?(?:(PTM|PNL|ADL)|PART ?([0-9]{1,3}))")
_ONWARD_FLIGHT = rf"({FLIGHT})(?:/([0-9]{{1,2}})(?:[A-Z]{{3}}(?:[0-9]{{2}})?)?)?(?:/[SN])?"
_TRANSFER = re.compile(rf"{_ONWARD_FLIGHT} ([A-Z]{{3}}) ([0-9]{{1,3}}) ?([A-Z])(?: ?([0-9]{{1,3}})B|(?![^ .]))")
_CHINESE_TRANSFER = re.compile(rf"{_ONWARD_FLIGHT} ?-([A-Z]{{3}}) ([A-Z])([0-9]{{1,3}})(?: B([0-9]{{1,3}})|(?![^ ]))")
_WRAPPED = re.compile(r"[./].*|[^ 0-9]+")
_UNCOUNTED = re.compile(rf"{_ONWARD_FLIGHT} ([A-Z]{{3}}) {UNKNOWN_COUNT}(?: ?[A-Z])?(?![^ .])")
_PLAIN_CABINS = "FJCY"


@dataclass(frozen=True, slots=True)
class BookedParty:
    """Passengers for one onward flight. `seats` is negative where an ADL deletes them."""

    line: int
    designator: str
    day: int | None
    destination: str
    seats: int
    booking_class: str
    bags: int | None = None
    origin: str | None = None  # where they board, if the flight is one that brings them to the hub
    assisted: int = 0  # negative too where an ADL deletes them


@dataclass(slots=True)
class DestinationList:
    """Those who leave the flight at one station."""

    totals: dict[str, int] = field(default_factory=dict)
    listed: dict[str, int] = field(default_factory=dict)  # passengers under ADD, DEL and CHG; a PNL's are all added
    parties: list[BookedParty] = field(default_factory=list)
    uncounted: list[Onward] = field(default_factory=list)


@dataclass(slots=True)
class PassengerList:
    designator: str
    day: date
    origin: str
    part: int
    last: bool
    serial: str | None = None
    blocks: dict[str, DestinationList] = field(default_factory=dict)


_List = TypeVar("_List", bound=PassengerList)


def open_list(
    kind: type[_List], match: re.Match[str], body: list[Line], reference: Reference, config: HubConfig
) -> _List:
    if not (end := _END.fullmatch(body[-1][1])):
        raise LineError(body[-1][0], "the list is cut short: it has no end line such as ENDPTM or ENDPART1")
    return kind(
        read_designator(match[1], config),
        reference.flight_day(match[2], body[0][0]),
        read_station(match[3], config),
        part=max(1, int(match.groups()[-1] or end[2] or 1)),
        last=bool(end[1]),
    )


def day_of_month(text: str | None, number: int) -> int | None:
    if text and not 1 <= int(text) <= 31:
        raise LineError(number, "the day of an onward flight should be from 1 to 31")
    return int(text) if text else None


def parse_ptm(body: list[Line], reference: Reference, config: HubConfig) -> PassengerList:
    if not (match := _PTM_FLIGHT.fullmatch(body[0][1])):
        raise LineError(body[0][0], "the flight line should be written like KQ101/02MAR LHRNBO PART1")
    message = open_list(PassengerList, match, body, reference, config)
    block = message.blocks[match[4]] = DestinationList()
    names_follow = has_party = False
    for number, text in body[1:-1]:
        if line := _TRANSFER.match(text):
            flight, day, destination, seats, booking_class, bags = line.groups()
        elif line := _CHINESE_TRANSFER.match(text):
            flight, day, destination, booking_class, seats, bags = line.groups()
            names_follow = True
        elif line := _UNCOUNTED.match(text):
            name, its_day = read_designator(line[1], config), day_of_month(line[2], number)
            block.uncounted.append(Onward(designator=name, day_of_month=its_day, unknown=("economy", "business")))
            has_party = False
            continue
        elif REMARKS.match(text):
            break
        elif names_follow or _WRAPPED.fullmatch(text):
            if config.assistance and has_party:
                _add_assisted(block, text)
            continue
        else:
            raise LineError(number, "a transfer should be written like KQ310/02 DXB 2Y 3B")
        designator, pieces = read_designator(flight, config), int(bags) if bags else None
        block.parties.append(
            BookedParty(number, designator, day_of_month(day, number), destination, int(seats), booking_class, pieces)
        )
        has_party = True
        if config.assistance:
            _add_assisted(block, text[line.end() :])
    return message


def _add_assisted(block: DestinationList, text: str) -> None:
    """To the last party. One passenger may have two requests."""
    if count := assisted_in(text):
        party = block.parties[-1]
        block.parties[-1] = replace(party, assisted=min(party.assisted + count, party.seats))


def flight_to(message: PassengerList, destination: str | None) -> FlightKey:
    return FlightKey(
        designator=message.designator, day=message.day, local=True, origin=message.origin, destination=destination
    )


def by_flight(message: PassengerList, parties: list[BookedParty], config: HubConfig) -> tuple[Onward, ...]:
    counts: dict[tuple[str, int | None, str | None], Counter[str]] = {}
    bags: dict[tuple[str, int | None, str | None], int] = {}
    assisted: dict[tuple[str, int | None, str | None], int] = {}
    passengers = 0
    for party in parties:
        key = party.designator, party.day, party.origin
        counts.setdefault(key, Counter())[party.booking_class] += party.seats
        if config.bags and party.bags is not None:
            bags[key] = bags.get(key, 0) + party.bags
        if party.assisted:
            assisted[key] = assisted.get(key, 0) + party.assisted
        passengers += abs(party.seats)
        if len(counts) > MAX_CONNECTIONS:
            raise LineError(party.line, f"the list has more than {MAX_CONNECTIONS:,} onward flights")
        if passengers > MAX_PASSENGERS:
            raise LineError(party.line, f"the list has more than {MAX_PASSENGERS:,} connecting passengers")
    lines = []
    for key, classes in counts.items():
        designator, day, origin = key
        business = sum(count for letter, count in classes.items() if letter in config.messages.business_classes)
        # An `RBD` line speaks for one carrier's classes, and a party from a feeder has its class on this flight.
        is_own = origin or carrier_of(designator) == carrier_of(message.designator)
        if any(classes.values()) or bags.get(key) or assisted.get(key):
            lines.append(
                Onward(
                    designator=designator,
                    day_of_month=day,
                    economy=classes.total() - business,
                    business=business,
                    origin=origin,
                    by_class={letter: n for letter, n in classes.items() if is_own and letter not in _PLAIN_CABINS},
                    bags=bags.get(key),
                    assisted=assisted.get(key),
                )
            )
    return tuple(lines)


def transfers_of(message: PassengerList, source: Literal["ptm", "pnl", "adl"], config: HubConfig) -> Transfers | None:
    """Only those who change flights at the hub: the onward flights of other stations are not ours to hold."""
    if departs := message.origin == config.hub and source != "ptm":
        blocks = list(message.blocks.values())
    elif config.hub in message.blocks:
        blocks = [message.blocks[config.hub]]
    else:
        return None
    lines = by_flight(message, [party for block in blocks for party in block.parties], config)
    return Transfers(
        flight=flight_to(message, None if departs else config.hub),
        source=source,
        part=message.part,
        last=message.last,
        serial=message.serial,
        onward=() if departs else (*lines, *(line for block in blocks for line in block.uncounted)),
        inbound=lines if departs else (),
    )


def read_ptm(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    transfers = transfers_of(parse_ptm(body, reference, config), "ptm", config)
    return [transfers] if transfers else []
