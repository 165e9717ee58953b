"""PNL and ADL. Names are passed over, and only counts are kept."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.assistance import assisted_in
from hubhold.schemas.messages.codes import read_designator
from hubhold.schemas.messages.notices import GroupMark, Load, Notice
from hubhold.schemas.messages.typeb.dates import Reference
from hubhold.schemas.messages.typeb.fields import CARRIER, DATE, FLIGHT, Line, LineError
from hubhold.schemas.messages.typeb.passengers.transfers import (
    PART,
    BookedParty,
    DestinationList,
    PassengerList,
    by_flight,
    day_of_month,
    flight_to,
    open_list,
    transfers_of,
)

_FLIGHT_LINE = re.compile(rf"({FLIGHT})/({DATE}) ([A-Z]{{3,4}}){PART}")
_BLOCK = re.compile(r"-([A-Z]{3}) ?([0-9]{1,3}) ?([A-Z])(?![A-Z0-9])")
_NAME = re.compile(r"([0-9]{1,3}) ?[^\W\d]")
_GROUP_MARK = re.compile(r"-([A-Z]{1,3}[0-9]{1,3})$")
_SERIAL = re.compile(r"ANA/([0-9]{1,12})")
_CABIN = re.compile(r"([A-Z])/([A-Z]+)")
_ONWARD_ELEMENT = re.compile(r"(?<![^ ])\.O1?/ ?([^ ]*)")
_INBOUND_ELEMENT = re.compile(r"(?<![^ ])\.I1?/ ?([^ ]*)")
_CONNECTION = re.compile(
    rf"({CARRIER}[0-9]{{1,4}}[A-Z]?)([A-Z])([0-9]{{2}})([A-Z]{{3}})([A-Z]{{3}})?[0-9]{{0,8}}(?:/M?[0-9])?"
    r"(?:([A-Z]{2})[0-9]{0,3})?"
)
_NO_FLIGHT = re.compile(r"ARNK|(?:[A-Z0-9]{2,3})?OPEN")
# Waitlisted, refused or cancelled.
_NOT_BOOKED = frozenset({"HL", "LL", "WL", "TL", "UU", "US", "UC", "UN", "NO", "HX", "XX"})
# CHG does not say what it replaces, so counting it would count the party twice.
_SIGNS = {"ADD": 1, "DEL": -1, "CHG": 0}


@dataclass(slots=True)
class _NameLine:
    """One line of names, without the names."""

    station: str
    booking_class: str
    seats: int
    mark: str | None
    has_element: bool = False  # it has a connection of its own, booked or not, and so does not follow its group
    party: BookedParty | None = None
    requests: int = 0  # for assistance

    @property
    def assisted(self) -> int:
        """With the sign of `seats`. A group's first name may carry the requests of all its members."""
        count = self.requests if self.mark else min(self.requests, abs(self.seats))
        return count if self.seats > 0 else -count


@dataclass(slots=True)
class BookingList(PassengerList):
    """From the hub, the parties are those who come from a feeder. From elsewhere, those who go on from the hub."""

    business: dict[str, bool] = field(default_factory=dict)  # by booking class, from `RBD`
    group_flights: dict[str, BookedParty] = field(default_factory=dict)  # by group mark
    followers: Counter[str] = field(default_factory=Counter)  # by the mark of a group whose first name is elsewhere
    assisted_followers: Counter[str] = field(default_factory=Counter)


def parse_bookings(body: list[Line], reference: Reference, config: HubConfig) -> BookingList:
    """A PNL or an ADL."""
    if not (match := _FLIGHT_LINE.fullmatch(body[0][1])):
        raise LineError(body[0][0], "the flight line should be written like KQ101/02MAR LHR PART1")
    message = open_list(BookingList, match, body, reference, config)
    elements = _INBOUND_ELEMENT if message.origin == config.hub else _ONWARD_ELEMENT
    block, station, booking_class, action = None, "", "", "ADD"
    names: list[_NameLine] = []
    last = None  # the line that an element belongs to
    for number, text in body[1:-1]:
        if heading := _BLOCK.match(text):
            station, booking_class, action, last = heading[1], heading[3], "ADD", None
            block = message.blocks.setdefault(station, DestinationList())
            block.totals[booking_class] = int(heading[2])
        elif text[0] == "-" and text[1:2].isalpha():
            raise LineError(number, "a destination should be written like -NBO012Y")
        elif text in _SIGNS:
            action, last = text, None
        elif block is None:
            _read_heading(message, number, text, config)
        else:
            if name := _NAME.match(text):
                block.listed[action] = block.listed.get(action, 0) + int(name[1])
                mark = _GROUP_MARK.search(text.partition(" .")[0])
                last = _NameLine(station, booking_class, int(name[1]) * _SIGNS[action], mark[1] if mark else None)
                if last.seats and config.hub in (station, message.origin):
                    names.append(last)
            if last and last.seats and not last.has_element and (element := elements.search(text)):
                last.has_element, last.party = True, _read_connection(message, element[1], number, last, config)
            if last and config.assistance:
                last.requests += assisted_in(text, only_remarks=True)
    for line, party in _with_groups(message, names):
        if message.origin == config.hub:
            # What counts is the cabin in which they leave the hub.
            party = replace(party, booking_class=line.booking_class)
        message.blocks[line.station].parties.append(party)
    return message


def _read_heading(message: BookingList, number: int, text: str, config: HubConfig) -> None:
    if serial := _SERIAL.match(text):
        message.serial = serial[1]
    elif text.startswith("RBD"):
        for cabin, classes in _CABIN.findall(text[3:].lstrip(" /")):
            is_business = cabin != "Y" and cabin in f"FJC{config.messages.business_classes}"
            message.business |= dict.fromkeys(cabin + classes, is_business)
    elif _ONWARD_ELEMENT.search(text):
        raise LineError(number, "a passenger is listed before any destination such as -NBO012Y")


def _with_groups(message: BookingList, names: list[_NameLine]) -> Iterator[tuple[_NameLine, BookedParty]]:
    """A group's connection is written once, and holds for each of its names that has none of its own."""
    leaders = {line.mark: line for line in reversed(names) if line.mark and line.has_element}
    message.group_flights = {mark: replace(line.party, seats=1) for mark, line in leaders.items() if line.party}
    for line in names:
        leader = line if line.has_element else leaders.get(line.mark or "")
        if leader and leader.party:
            yield line, replace(leader.party, seats=line.seats, assisted=line.assisted)
        elif line.mark and not leader:
            message.followers[line.mark] += line.seats
            message.assisted_followers[line.mark] += line.assisted


def _read_connection(
    message: BookingList, text: str, number: int, names: _NameLine, config: HubConfig
) -> BookedParty | None:
    inbound = message.origin == config.hub
    if not (match := _CONNECTION.fullmatch(text)):
        if _NO_FLIGHT.match(text):
            return None
        if inbound:
            raise LineError(number, "an inbound flight should be written like .I/KQ101Y02LHRNBO0530HK")
        raise LineError(number, "an onward flight should be written like .O/KQ310Y02NBODXB1305HK")
    flight, booking_class, day, first, second, status = match.groups()
    designator, day_number = read_designator(flight, config), day_of_month(day, number)
    if status in _NOT_BOOKED:
        return None
    if inbound:
        # Those who come in on the same flight stay on board, and have no connection to miss.
        if second not in (None, config.hub) or designator == message.designator:
            return None
        return BookedParty(number, designator, day_number, config.hub, names.seats, names.booking_class, origin=first)
    if second and first != names.station:
        return None
    return BookedParty(number, designator, day_number, second or first, names.seats, booking_class)


def _notices(message: BookingList, source: Literal["pnl", "adl"], config: HubConfig) -> list[Notice]:
    if (transfers := transfers_of(message, source, config)) is None:
        return []
    flights = {mark: by_flight(message, [party], config)[0] for mark, party in message.group_flights.items()}
    groups = tuple(
        GroupMark(
            mark=mark,
            flight=flights.get(mark),
            followers=message.followers[mark],
            assisted=message.assisted_followers[mark] or None,
        )
        for mark in sorted({*flights, *message.followers})
    )
    totals = (
        Load(flight=flight_to(message, station), booked=True, by_class=block.totals)
        for station, block in message.blocks.items()
        if config.hub in (message.origin, station)
    )
    return [transfers.model_copy(update={"groups": groups, "business": message.business}), *totals]


def read_pnl(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    return _notices(parse_bookings(body, reference, config), "pnl", config)


def read_adl(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    return _notices(parse_bookings(body, reference, config), "adl", config)
