"""MVT, MVA and DIV."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from hubhold.schemas.events import Milestone
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import read_designator, read_station
from hubhold.schemas.messages.notices import Dated, FlightKey, Notice, Status, Times
from hubhold.schemas.messages.seats import UNKNOWN_COUNT
from hubhold.schemas.messages.typeb.dates import (
    DAY,
    Reference,
    Stamp,
    first_from,
    midnight,
    nearest_day,
    read_date,
    read_stamp,
)
from hubhold.schemas.messages.typeb.fields import DATE, FLIGHT, REMARKS, Line, LineError, read_tail

_FLIGHT_LINE = re.compile(rf"({FLIGHT})/({DATE})(?:[. ]{{1,2}}([A-Z0-9?-]{{1,10}}))?[. ]{{1,2}}([A-Z]{{3,4}})\.?")
_ELEMENT = re.compile(
    r"(AD|AA|EA|EB|EDL|ED|EO|NI|RR|FR|DLA|DL|DR|PX|FLD|RC|CRT|MAP|TOF|TOW|ZFW) ?"
    r"([0-9?/][A-Z0-9?/]*|(?<=DL)[A-Z]{2}(?:/[A-Z0-9/]*)?)(?: ([A-Z]{3,4})(?! [0-9]))?(?![^ ])|([^ ]+)"
)
_SPOILT = re.compile(r"(?:AD|AA|EA|EB|ED|EO|NI|RR|FR)/?[0-9]")
_SEATS = re.compile(r"[0-9]{1,3}(?:/[0-9]{1,3}){0,9}")
_UNKNOWN_SEATS = re.compile(rf"\bPX ?{UNKNOWN_COUNT}[^ ]*")
_TIMES = {
    "AD": ("off_block", "airborne"),
    "AA": ("landed", "in_block"),
    "FR": ("return_landed", "return_in_block"),
    "RR": ("return_in_block",),
    "ED": ("ED",),
    "EO": ("EO",),
    "EA": ("EA",),
    "EB": ("EB",),
    "NI": ("NI",),
}
_AT_ORIGIN = frozenset({"AD", "ED", "EO", "NI", "RR", "FR"})
# Each milestone in the order flown, with the names of its actual time and of its estimate.
_Chain = tuple[tuple[Milestone, str, str], ...]
_DEPARTURE: _Chain = (("off_block", "off_block", "ED"), ("airborne", "airborne", "EO"))
_ONWARD: _Chain = (*_DEPARTURE, ("landed", "", "EA"), ("in_block", "", "EB"))
_ARRIVAL: _Chain = (("landed", "landed", "EA"), ("in_block", "in_block", "EB"))
_VOID = ("off_block", "airborne")

# An actual time may be this far ahead of its message, since the clocks of sender and receiver differ.
_SKEW = timedelta(hours=2)
_LATEST_ACTUAL = DAY - _SKEW
_STALEST_ESTIMATE = timedelta(hours=6)


@dataclass(slots=True)
class MovementMessage:
    """A message as written, less its remarks. `times` has actual times by milestone, and others by identifier."""

    designator: str
    day: date
    tail: str | None
    station: str
    elements: dict[str, str] = field(default_factory=dict)
    times: dict[str, Stamp] = field(default_factory=dict)
    bound_for: str | None = None
    leg_day: date | None = None
    seats: tuple[int, ...] = ()

    @property
    def delays(self) -> list[tuple[str, int | None]]:
        """Each code with its minutes."""
        delays: list[tuple[str, int | None]] = []
        for identifier in ("DL", "EDL"):
            parts = self.elements.get(identifier, "").split("/")
            minutes = (int(part[:2]) * 60 + int(part[2:]) for part in parts if len(part) == 4 and part.isdigit())
            delays += [(part, next(minutes, None)) for part in parts if len(part) in (2, 3)]
        return delays


def parse_movement(body: list[Line], reference: Reference, config: HubConfig) -> MovementMessage:
    number, text = body[0]
    if not (match := _FLIGHT_LINE.fullmatch(text)):
        raise LineError(number, "the flight line should be written like KQ101/02.5YKZA.LHR")
    flight, day, tail, station = match.groups()
    movement = MovementMessage(
        read_designator(flight, config),
        reference.flight_day(day, number),
        read_tail(tail),
        station if len(station) == 3 else read_station(station, config),
    )
    for number, text in body[1:]:
        if not _read_line(movement, number, text, config):
            break
    if not movement.elements:
        raise LineError(body[min(1, len(body) - 1)][0], "no element such as AD, AA, EA or ED follows the flight line")
    return movement


def _read_line(movement: MovementMessage, number: int, text: str, config: HubConfig) -> bool:
    """False once the remarks begin."""
    if text.startswith("SI "):
        return False
    tokens = _ELEMENT.findall(_UNKNOWN_SEATS.sub("PX?", text) if "PX" in text else text)
    for index, (identifier, value, station, other) in enumerate(tokens):
        if identifier:
            _read_element(movement, number, identifier, value, station, config)
        elif REMARKS.match(other):
            return False
        elif _SPOILT.match(other):
            raise _bad_time(number, other[:2])
        elif other in ("RR", "FR") and all(after[0] or after[3] == "SI" for after in tokens[index + 1 : index + 2]):
            movement.elements[other] = ""
        elif index == 0:
            break
    return True


def _read_element(
    movement: MovementMessage, number: int, identifier: str, value: str, station: str, config: HubConfig
) -> None:
    if identifier == "EA":
        if "EA" in movement.elements:  # a further one is for a later stop
            return
        if value[-3:].isalpha():
            value, station = value[:-3], value[-3:]
        if len(station) == 4:
            station = read_station(station, config)
        movement.bound_for = station if len(station) == 3 or station == config.hub else None
    movement.elements[identifier] = value
    if names := _TIMES.get(identifier):
        parts = value.split("/")
        if len(parts) > len(names):
            raise _bad_time(number, identifier)
        for index, part in enumerate(parts):
            if stamp := read_stamp(part):
                movement.times[names[index]] = stamp
            elif part.strip("?"):
                raise _bad_time(number, identifier)
    elif identifier == "PX" and not re.search(UNKNOWN_COUNT, value):
        if not _SEATS.fullmatch(value):
            raise LineError(number, "PX should give the seats taken to each destination, like PX112/10")
        movement.seats = tuple(map(int, value.split("/")))
    elif identifier == "FLD":
        if not re.fullmatch(DATE, value):
            raise LineError(number, "FLD should give a day of the month")
        movement.leg_day = read_date(value, movement.day, number)


def _bad_time(number: int, identifier: str) -> LineError:
    return LineError(number, f"{identifier} should give a time as HHMM or DDHHMM")


def read_movement(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    movement = parse_movement(body, reference, config)
    elements, station = movement.elements, movement.station
    elsewhere = movement.bound_for if movement.bound_for != station else None
    ends: list[tuple[str | None, str | None, _Chain]] = []
    if "RR" in elements or "FR" in elements:
        for name in _VOID:
            movement.times.pop(name, None)
        # Without a new departure time, EA and EB are the void estimates or those of the way back.
        ends.append((station, elsewhere, _ONWARD if "ED" in elements and elsewhere else _DEPARTURE))
    else:
        arrived, leaves = "AA" in elements, not _AT_ORIGIN.isdisjoint(elements)
        if arrived and leaves:  # a stop on a through flight, reported in one message
            ends.append((None, station, (("landed", "landed", ""), ("in_block", "in_block", ""))))
        if leaves or (not arrived and (elsewhere or not ("EA" in elements or "EB" in elements))):
            ends.append((station, elsewhere, _ONWARD))
        else:
            ends.append((None, station, _ARRIVAL))
    if elsewhere and ends[-1][0] and config.hub not in (station, elsewhere):
        ends.pop()
    return [_times(movement, origin, destination, chain, reference) for origin, destination, chain in ends]


def _times(
    movement: MovementMessage, origin: str | None, destination: str | None, chain: _Chain, reference: Reference
) -> Times:
    day, times = movement.leg_day or movement.day, movement.times
    actual: dict[Milestone, datetime] = {}
    expected: dict[Milestone, dict[str, object]] = {}
    time, loose, loose_actual = None, False, False
    for milestone, actual_name, estimate_name in chain:
        if happened := actual_name in times:
            stamp = times[actual_name]
        elif estimate_name in times:
            stamp = times[estimate_name]
        else:
            continue
        if stamp.day:
            time, loose = midnight(nearest_day(stamp.day, reference.now.date())) + stamp.time, False
        elif time and not (happened and expected):
            time = first_from(stamp.time, time)
        else:
            time, loose = _place_first(stamp, happened, day, times, reference)
        if happened:
            actual[milestone] = time
            loose_actual = loose
        else:
            expected[milestone] = {"time": time, "loose": loose}
    # One validation of the whole is faster than one for each part, and MVTs are most of the traffic.
    return Times.model_validate(
        {
            "flight": {"designator": movement.designator, "day": day, "origin": origin, "destination": destination},
            "actual": actual,
            "loose": loose_actual,
            "expected": expected,
            "returned": "RR" in movement.elements or "FR" in movement.elements,
            "tail": movement.tail,
            "seated": sum(movement.seats) if movement.seats else None,
        }
    )


def _place_first(
    stamp: Stamp, happened: bool, day: date, times: dict[str, Stamp], reference: Reference
) -> tuple[datetime, bool]:
    """A four-digit time with none before it, and whether its day is a guess."""
    if reference.exact:
        return first_from(stamp.time, reference.now - (_LATEST_ACTUAL if happened else _STALEST_ESTIMATE)), not happened
    if happened:
        for name in ("airborne", "in_block"):
            if (later := times.get(name)) and later.day:
                end = midnight(nearest_day(later.day, day)) + later.time
                return first_from(stamp.time, end - _LATEST_ACTUAL), False
    time = midnight(day) + stamp.time
    if reference.last_sent and abs(time + DAY - reference.last_sent) <= _SKEW:
        time += DAY
    return time, True


def read_diversion(body: list[Line], reference: Reference, config: HubConfig) -> list[Notice]:
    """The flight line names the airport that it was bound for. EA is for the one that it now goes to."""
    movement = parse_movement(body, reference, config)
    day, hub, intended = movement.leg_day or movement.day, config.hub, movement.station
    # A flight that comes to the hub unplanned is named for where it was bound, as a DIV does not say where it is from.
    arrival = _times(movement, None if intended == hub else intended, hub, _ARRIVAL, reference)
    lands = min([*arrival.actual.values(), *(each.time for each in arrival.expected.values())], default=None)
    if movement.bound_for != hub:
        flight = FlightKey(designator=movement.designator, day=day, destination=intended)
        return [Status(flight=flight, status="diverted", alternate=movement.bound_for, lands=lands)]
    if lands is None:
        raise LineError(body[0][0], "a diversion to the hub should give a time, like EA0740")
    if intended == hub:
        return [arrival]
    leg = Dated(
        designator=movement.designator,
        origin=intended,
        destination=hub,
        arrives=lands + timedelta(minutes=config.airport.taxi_in),
        day=day,
        tail=movement.tail,
        unplanned=True,
    )
    return [leg, arrival]
