"""ASM and SSM as written: one change for each sub-message."""

import re
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from hubhold.schemas.aircraft import BODY_OF_TYPE
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator
from hubhold.schemas.messages.seats import read_if_configuration, to_cabins
from hubhold.schemas.messages.services import is_cargo
from hubhold.schemas.messages.typeb.dates import Stamp, read_date, read_stamp
from hubhold.schemas.messages.typeb.envelope import ACTIONS
from hubhold.schemas.messages.typeb.fields import (
    DATE,
    FLIGHT,
    REMARKS,
    Line,
    LineError,
    read_tail,
)

MAX_ITEMS = 50  # flights, legs, stations or codeshares in one sub-message

_REASONS = "AIRS|ARPT|COMM|CREW|DAMA|EQUI|FUEL|HDLG|HOLI|INDU|OPER|PERF|POLI|POSI|REPO|ROTA|RTNS|RUNW|TECH|WEAT|XASM"
_FIRST_ACTION = re.compile(rf"({ACTIONS})(?:[ /].*)?")
# Stricter within a sub-message, where a sign-off may begin with the same three letters.
_LATER_ACTION = re.compile(rf"({ACTIONS})(?:[ /](?:{_REASONS}|{ACTIONS}))*")
_REFERENCE = re.compile(r"[0-9]{2}[A-Z]{3}[0-9]|/")
_FLIGHT = re.compile(rf"({FLIGHT})(?:/({DATE}))?(?: (.*))?")
_NEW_NAME = re.compile(rf"({FLIGHT})(?:/{DATE})?")
_STATIONS = re.compile(r"[A-Z]{3}(?:/[A-Z]{3})+|[A-Z]{6}(?:/[A-Z]{6})*")
_FULL_DATE = r"[0-9]{2}[A-Z]{3}(?:[0-9]{2})?"
_PERIOD = re.compile(rf"({_FULL_DATE})(?: ({_FULL_DATE}))?(?: ([1-7.]{{1,7}})(?: ?/W([1-9]))?)?( [0-9]{{1,3}}/.*)?")
_EQUIPMENT = re.compile(r"([A-Z]) ([A-Z0-9]{3,4})(?: ([^ ]+)(?: ([^ ]+).*)?)?")
_CALL = r"([A-Z]{3})([0-9]{4}(?:[0-9]{2})?)(?:/(M?[0-9]))?(?:/[0-9]{4}(?:[0-9]{2})?)?"
_LEG = re.compile(rf"{_CALL} {_CALL}( .*)?")
_SEGMENT = re.compile(r"([A-Z]{3})([A-Z]{3})( [0-9]{1,3}(?:/.*)?)")
_CODESHARE = re.compile(rf" 0?(10|50)((?: ?/{FLIGHT})+)(?![^ ])")
_SPOILT = re.compile(r"[A-Z]{3}[0-9]{3}|[0-9]{2}[A-Z]{3}(?![A-Z])|[A-Z0-9]{2}[0-9]{1,4}[A-Z]?/[0-9]")
_OPEN_DATE = "00XXX"
_HALF_YEAR = timedelta(days=182)
_ANYWHERE = "QQQ"


class EquipmentLine(NamedTuple):
    type: str | None = None
    tail: str | None = None
    seats: Cabins | None = None
    cargo: bool | None = None


class Call(NamedTuple):
    """One end of a leg. An ASM dates it by the stamp's day of the month, an SSM by `offset`."""

    station: str
    stamp: Stamp
    offset: int | None


class Leg(NamedTuple):
    line: int
    start: Call
    end: Call
    aircraft: EquipmentLine

    @property
    def pair(self) -> tuple[str, str]:
        return self.start.station, self.end.station


class OperatingPeriod(NamedTuple):
    """An open end is None."""

    first: date | None
    last: date | None
    weekdays: str = "1234567"
    weeks: int = 1


class CodeshareLine(NamedTuple):
    """Data element 10 (`other` markets this flight) or 50 (`other` operates it). No station means any."""

    origin: str | None
    destination: str | None
    other: str
    operates: bool


@dataclass(slots=True)
class ChangedFlight:
    designator: str
    periods: list[OperatingPeriod]
    pairs: list[tuple[str, str]] = field(default_factory=list)  # the legs meant, where it is not all of them
    renamed: str | None = None


@dataclass(slots=True)
class Change:
    line: int
    action: str
    local: bool
    overrides_asm: bool
    flights: list[ChangedFlight] = field(default_factory=list)
    aircraft: EquipmentLine = field(default_factory=EquipmentLine)
    legs: list[Leg] = field(default_factory=list)
    shares: list[CodeshareLine] = field(default_factory=list)


def open_reply(body: list[Line]) -> str | None:
    """`ACK` or `NAC`, if the message is such a reply and what it quotes may be still to come."""
    actions = [match[1] for _, text in body if (match := _LATER_ACTION.fullmatch(text))]
    return actions[0] if actions in (["ACK"], ["NAC"]) else None


def parse_changes(body: list[Line], today: date, config: HubConfig, *, ad_hoc: bool) -> list[Change]:
    changes: list[Change] = []
    change, local, passing = None, False, False
    for number, text in body:
        if text == "//":
            change, passing = None, False
        elif passing or REMARKS.match(text):
            passing = True
        elif action := (_LATER_ACTION if change else _FIRST_ACTION).fullmatch(text):
            if action[1] in ("ACK", "NAC"):
                return []
            change = Change(number, action[1], local, "XASM" in text)
            changes.append(change)
            passing = change.action in ("REV", "RSD")
        elif change:
            _read_line(change, number, text, today, config, ad_hoc)
            if max(len(change.flights), len(change.legs), len(change.shares)) > MAX_ITEMS:
                raise LineError(number, f"one action has more than {MAX_ITEMS} flights, legs or codeshares")
        elif not changes and text in ("UTC", "LT"):
            local = text == "LT"
        elif _SPOILT.match(text) if changes else not _REFERENCE.match(text):
            raise LineError(number, "an action such as NEW, CNL or TIM should come first")
    if not changes:
        raise LineError(body[-1][0], "the message has no action such as NEW, CNL or TIM")
    changes = [change for change in changes if change.action not in ("REV", "RSD")]
    for change in changes:
        if missing := _missing(change):
            raise LineError(change.line, f"{change.action} should be followed by {missing}")
    return changes


def _missing(change: Change) -> str | None:
    if not change.flights:
        return "a flight"
    if not all(flight.periods for flight in change.flights):
        return "a period such as 06APR26 26JUN26 135"
    if change.action in ("NEW", "RPL", "TIM", "RRT") and not change.legs:
        return "a leg such as NBO0815 MBA0915"
    if change.action in ("EQT", "CON") and not change.aircraft.type:
        return "equipment such as J 738 .C16Y129"
    if change.action == "FLT" and not all(flight.renamed for flight in change.flights):
        return "the flight's new designator"
    return None


def _read_line(change: Change, number: int, text: str, today: date, config: HubConfig, ad_hoc: bool) -> None:
    if not change.flights:
        if not _read_flight(change, number, text, today, config, ad_hoc):
            example = "KQ101/02MAR26" if ad_hoc else "KQ101"
            raise LineError(number, f"the flight line should be written like {example}")
    elif leg := _LEG.fullmatch(text):
        start, end = _read_call(number, *leg.groups()[:3]), _read_call(number, *leg.groups()[3:6])
        change.legs.append(Leg(number, start, end, change.aircraft))
        _read_shares(change, start.station, end.station, leg[7], config)
    elif not ad_hoc and (period := _PERIOD.fullmatch(text)):
        _read_period(change, number, period, today)
    elif (equipment := _EQUIPMENT.fullmatch(text)) and _names_a_type(equipment):
        change.aircraft = _read_aircraft(equipment, config)
    elif segment := _SEGMENT.fullmatch(text):
        _read_shares(change, segment[1], segment[2], segment[3], config)
    elif "/" in text and change.action in ("EQT", "CON", "ADM") and not ad_hoc and _STATIONS.fullmatch(text):
        change.flights[-1].pairs = _read_pairs(number, text)
    elif change.action == "FLT" and not change.flights[-1].renamed and (name := _NEW_NAME.match(text)):
        change.flights[-1].renamed = read_designator(name[1], config)
    elif (change.legs or not _read_flight(change, number, text, today, config, ad_hoc)) and _SPOILT.match(text):
        raise LineError(number, "the line is not a period, equipment, a leg or a segment")


def _read_flight(change: Change, number: int, text: str, today: date, config: HubConfig, ad_hoc: bool) -> bool:
    match = _FLIGHT.fullmatch(text)
    if not match or bool(match[2]) != ad_hoc:
        return False
    flight = ChangedFlight(read_designator(match[1], config), [])
    if ad_hoc:
        day = read_date(match[2], today, number)
        flight.periods.append(OperatingPeriod(day, day))
    for word in (match[3] or "").split():
        if _STATIONS.fullmatch(word):
            flight.pairs = _read_pairs(number, word)
        elif change.action == "FLT" and (name := _NEW_NAME.fullmatch(word)):
            flight.renamed = read_designator(name[1], config)
        elif word[0].isdigit() and "/" in word[:4]:
            break
        else:
            # Passing over mistyped legs would turn a change to one leg into a change to all of them.
            raise LineError(number, "the legs of a flight should be written like NBO/MBA")
    change.flights.append(flight)
    _read_shares(change, _ANYWHERE, _ANYWHERE, f" {match[3] or ''}", config)
    return True


def _read_pairs(number: int, text: str) -> list[tuple[str, str]]:
    parts = text.split("/")
    if len(parts) > MAX_ITEMS:
        raise LineError(number, f"a routing has more than {MAX_ITEMS} stations")
    return list(pairwise(parts)) if len(parts[0]) == 3 else [(part[:3], part[3:]) for part in parts]


def _read_period(change: Change, number: int, match: re.Match[str], today: date) -> None:
    start, end, weekdays, weeks, _ = match.groups()
    if change.action != "SKD" and not (end and weekdays and weekdays.strip(".")):
        raise LineError(number, "a period should be written like 06APR26 26JUN26 135")
    first = None if start.startswith(_OPEN_DATE) else read_date(start, today, number)
    last = None if not end or end.startswith(_OPEN_DATE) else read_date(end, (first or today) + _HALF_YEAR, number)
    if first and last and last < first:
        raise LineError(number, "the period ends before it starts")
    period = OperatingPeriod(first, last, weekdays or "1234567", int(weeks or 1))
    # Flight lines in a row share the periods that follow them.
    for flight in [flight for flight in change.flights[:-1] if not flight.periods]:
        flight.periods = change.flights[-1].periods
    change.flights[-1].periods.append(period)


def _read_call(number: int, station: str, time: str, offset: str | None) -> Call:
    if not (stamp := read_stamp(time)):
        raise LineError(number, "a leg should give its times as HHMM or DDHHMM")
    return Call(station, stamp, int(offset.replace("M", "-")) if offset else None)


def _names_a_type(match: re.Match[str]) -> bool:
    """An initial and a short surname under a message have the same shape as equipment."""
    return not match[2].isalpha() or match[2] in BODY_OF_TYPE or bool(re.search(r"[A-Z][0-9]", match[3] or ""))


def _read_aircraft(match: re.Match[str], config: HubConfig) -> EquipmentLine:
    service, kind, layout, tail = match.groups()
    seats = next(filter(None, map(read_if_configuration, reversed((layout or "").split(".")))), None)
    return EquipmentLine(kind, read_tail(tail), to_cabins(seats, config) if seats else None, is_cargo(service))


def _read_shares(change: Change, origin: str, destination: str, text: str | None, config: HubConfig) -> None:
    start, end = (None if station == _ANYWHERE else station for station in (origin, destination))
    for element, flights in _CODESHARE.findall(text or ""):
        for flight in flights.split("/")[1:]:
            change.shares.append(CodeshareLine(start, end, read_designator(flight, config), element == "50"))
