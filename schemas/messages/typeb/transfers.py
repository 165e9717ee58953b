"""PTM, PNL and ADL. Names are passed over, and only counts are kept."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from hubhold.schemas.events import MAX_CONNECTIONS
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import FlightKey, Load, Notice, Onward, Transfers
from hubhold.schemas.messages.typeb.dates import Reference
from hubhold.schemas.messages.typeb.fields import CARRIER, DATE, FLIGHT, REMARKS, Line, LineError

MAX_PASSENGERS = 10_000

_PART = r"(?: PART ?([0-9]{1,3}))?"
_PTM_FLIGHT = re.compile(rf"({FLIGHT})/({DATE}) ([A-Z]{{3}})[ /]?([A-Z]{{3}}){_PART}")
_PNL_FLIGHT = re.compile(rf"({FLIGHT})/({DATE}) ([A-Z]{{3,4}}){_PART}")
_END = re.compile(r"END ?(?:(PTM|PNL|ADL)|PART ?([0-9]{1,3}))")
_ONWARD_FLIGHT = rf"({FLIGHT})(?:/([0-9]{{1,2}})(?:[A-Z]{{3}}(?:[0-9]{{2}})?)?)?(?:/[SN])?"
_TRANSFER = re.compile(rf"{_ONWARD_FLIGHT} ([A-Z]{{3}}) ([0-9]{{1,3}}) ?([A-Z])(?: ?([0-9]{{1,3}})B|(?![^ .]))")
_CHINESE_TRANSFER = re.compile(rf"{_ONWARD_FLIGHT} ?-([A-Z]{{3}}) ([A-Z])([0-9]{{1,3}})(?: B([0-9]{{1,3}})|(?![^ ]))")
_WRAPPED = re.compile(r"[./].*|[^ 0-9]+")
_BLOCK = re.compile(r"-([A-Z]{3}) ?([0-9]{1,3}) ?([A-Z])(?![A-Z0-9])")
_PARTY = re.compile(r"([0-9]{1,3}) ?[^\W\d]")
_SERIAL = re.compile(r"ANA/([0-9]{1,12})")
_ONWARD_ELEMENT = re.compile(r"(?<![^ ])\.O1?/ ?([^ ]*)")
_CONNECTION = re.compile(
    rf"({CARRIER}[0-9]{{1,4}}[A-Z]?)([A-Z])([0-9]{{2}})([A-Z]{{3}})([A-Z]{{3}})?[0-9]{{0,8}}(?:/M?[0-9])?"
    r"(?:([A-Z]{2})[0-9]{0,3})?"
)
_NO_FLIGHT = re.compile(r"ARNK|(?:[A-Z0-9]{2,3})?OPEN")
# Waitlisted, refused or cancelled.
_NOT_BOOKED = frozenset({"HL", "LL", "WL", "TL", "UU", "US", "UC", "UN", "NO", "HX", "XX"})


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


@dataclass(slots=True)
class DestinationList:
    """Those who leave the flight at one station."""

    totals: dict[str, int] = field(default_factory=dict)
    listed: dict[str, int] = field(default_factory=dict)  # passengers under ADD, DEL and CHG; a PNL's are all added
    parties: list[BookedParty] = field(default_factory=list)


@dataclass(slots=True)
class PassengerList:
    designator: str
    day: date
    origin: str
    part: int
    last: bool
    serial: str | None = None
    blocks: dict[str, DestinationList] = field(default_factory=dict)


def _open_list(match: re.Match[str], body: list[Line], reference: Reference, config: HubConfig) -> PassengerList:
    if not (end := _END.fullmatch(body[-1][1])):
        raise LineError(body[-1][0], "the list is cut short: it has no end line such as ENDPTM or ENDPART1")
    return PassengerList(
        read_designator(match[1], config),
        reference.flight_day(match[2], body[0][0]),
        read_station(match[3], config),
        part=max(1, int(match.groups()[-1] or end[2] or 1)),
        last=bool(end[1]),
    )


def _day_of_month(text: str | None, number: int) -> int | None:
    if text and not 1 <= int(text) <= 31:
        raise LineError(number, "the day of an onward flight should be from 1 to 31")
    return int(text) if text else None


def parse_ptm(body: list[Line], reference: Reference, config: HubConfig) -> PassengerList:
    if not (match := _PTM_FLIGHT.fullmatch(body[0][1])):
        raise LineError(body[0][0], "the flight line should be written like KQ101/02MAR LHRNBO PART1")
    message = _open_list(match, body, reference, config)
    block = message.blocks[match[4]] = DestinationList()
    names_follow = False
    for number, text in body[1:-1]:
        if line := _TRANSFER.match(text):
            flight, day, destination, seats, booking_class, bags = line.groups()
        elif line := _CHINESE_TRANSFER.match(text):
            flight, day, destination, booking_class, seats, bags = line.groups()
            names_follow = True
        elif REMARKS.match(text):
            break
        elif names_follow or _WRAPPED.fullmatch(text):
            continue
        else:
            raise LineError(number, "a transfer should be written like KQ310/02 DXB 2Y 3B")
        designator, pieces = read_designator(flight, config), int(bags) if bags else None
        block.parties.append(
            BookedParty(number, designator, _day_of_month(day, number), destination, int(seats), booking_class, pieces)
        )
    return message


def parse_bookings(body: list[Line], reference: Reference, config: HubConfig) -> PassengerList:
    """A PNL or an ADL."""
    if not (match := _PNL_FLIGHT.fullmatch(body[0][1])):
        raise LineError(body[0][0], "the flight line should be written like KQ101/02MAR LHR PART1")
    message = _open_list(match, body, reference, config)
    block, station, action = None, "", "ADD"
    uncounted = 0  # the size of the last party, until its onward flight is found
    for number, text in body[1:-1]:
        if heading := _BLOCK.match(text):
            station, action, uncounted = heading[1], "ADD", 0
            block = message.blocks.setdefault(station, DestinationList())
            block.totals[heading[3]] = int(heading[2])
        elif text[0] == "-" and text[1:2].isalpha():
            raise LineError(number, "a destination should be written like -NBO012Y")
        elif text in ("ADD", "DEL", "CHG"):
            action, uncounted = text, 0
        elif block is None:
            if serial := _SERIAL.match(text):
                message.serial = serial[1]
            elif _ONWARD_ELEMENT.search(text):
                raise LineError(number, "a passenger is listed before any destination such as -NBO012Y")
        else:
            if name := _PARTY.match(text):
                block.listed[action] = block.listed.get(action, 0) + int(name[1])
                # CHG does not say what it replaces, so counting it would count the party twice.
                uncounted = int(name[1]) * {"ADD": 1, "DEL": -1, "CHG": 0}[action]
            if uncounted and (element := _ONWARD_ELEMENT.search(text)):
                if party := _read_connection(element[1], number, station, uncounted, config):
                    block.parties.append(party)
                uncounted = 0
    return message


def _read_connection(text: str, number: int, station: str, seats: int, config: HubConfig) -> BookedParty | None:
    if not (match := _CONNECTION.fullmatch(text)):
        if _NO_FLIGHT.match(text):
            return None
        raise LineError(number, "an onward flight should be written like .O/KQ310Y02NBODXB1305HK")
    flight, booking_class, day, first, second, status = match.groups()
    if status in _NOT_BOOKED or (second and first != station):
        return None
    designator = read_designator(flight, config)
    return BookedParty(number, designator, _day_of_month(day, number), second or first, seats, booking_class)


def _flight(message: PassengerList, destination: str) -> FlightKey:
    return FlightKey(
        designator=message.designator, day=message.day, local=True, origin=message.origin, destination=destination
    )


def _transfers(message: PassengerList, source: Literal["ptm", "pnl", "adl"], config: HubConfig) -> list[Notice]:
    """Only those who change flights at the hub: the onward flights of other stations are not ours to hold."""
    if (block := message.blocks.get(config.hub)) is None:
        return []
    counts: dict[tuple[str, int | None], list[int]] = {}
    passengers = 0
    for party in block.parties:
        cabins = counts.setdefault((party.designator, party.day), [0, 0])
        cabins[party.booking_class in config.messages.business_classes] += party.seats
        passengers += abs(party.seats)
        if len(counts) > MAX_CONNECTIONS:
            raise LineError(party.line, f"the list has more than {MAX_CONNECTIONS:,} onward flights")
        if passengers > MAX_PASSENGERS:
            raise LineError(party.line, f"the list has more than {MAX_PASSENGERS:,} connecting passengers")
    onward = tuple(
        Onward(designator=designator, day_of_month=day, economy=economy, business=business)
        for (designator, day), (economy, business) in counts.items()
        if economy or business
    )
    flight = _flight(message, config.hub)
    return [
        Transfers(
            flight=flight, source=source, part=message.part, last=message.last, serial=message.serial, onward=onward
        )
    ]


def _totals(message: PassengerList, config: HubConfig) -> list[Notice]:
    return [
        Load(flight=_flight(message, station), booked=True, by_class=block.totals)
        for station, block in message.blocks.items()
        if config.hub in (message.origin, station)
    ]


def read_ptm(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    return _transfers(parse_ptm(body, reference, config), "ptm", config)


def read_pnl(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    message = parse_bookings(body, reference, config)
    return _transfers(message, "pnl", config) + _totals(message, config)


def read_adl(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    message = parse_bookings(body, reference, config)
    return _transfers(message, "adl", config) + _totals(message, config)
