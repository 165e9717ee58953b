"""Reads the files of an instance. They share one clock, which is taken as UTC; times are minutes since the epoch."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hubhold.replaying.importers.tables import Line, read_words
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Cabins
from hubhold.schemas.text.cells import read_clock, read_date, read_whole
from hubhold.schemas.times import EPOCH, MINUTES_PER_DAY

T = TypeVar("T")
Key = tuple[int, date]  # a flight's number and date
CANCELLED = -1
_CABINS = {"F": "business", "B": "business", "E": "economy"}
_NEEDED = ("flights", "rotations", "aircraft", "itineraries")


class RoadefAircraft(NamedTuple):
    tail: str
    model: str
    seats: Cabins | None  # None for the surface shuttle between the Paris airports
    turnaround: int
    transit: int
    starts_at: str


class RoadefFlight(NamedTuple):
    origin: str
    destination: str
    leaves: int
    arrives: int
    continues: int  # the number of the leg before it, on a flight with stops
    aircraft: RoadefAircraft


class Itinerary(NamedTuple):
    passengers: int
    legs: list[tuple[Key, str]]  # each with its cabin


class Rates(NamedTuple):
    """Movements an hour."""

    departures: int
    arrivals: int


class Restriction(NamedTuple):
    airport: str
    start: int
    end: int
    rates: Rates


class Outage(NamedTuple):
    tail: str
    start: int
    end: int


@dataclass
class Instance:
    aircraft: dict[str, RoadefAircraft] = field(default_factory=dict)
    flights: dict[Key, RoadefFlight] = field(default_factory=dict)
    itineraries: list[Itinerary] = field(default_factory=list)
    rates: dict[str, list[Rates]] = field(default_factory=dict)
    delays: dict[Key, int] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)
    recovery_starts: int | None = None


def read_instance(folder: Path) -> Instance:
    _check_folder(folder)
    instance = Instance()
    for line, words in _lines(folder, "aircraft", "aircraft model family seats range cost turnaround transit airport"):
        turnaround, transit = (_count(line, "a turnaround", word, MINUTES_PER_DAY) for word in words[6:8])
        tail, model = (line.parse("a name", word, _read_name) for word in words[:2])
        seats = line.parse("the seating", words[3], _read_seats)
        instance.aircraft[tail] = RoadefAircraft(tail, model, seats, turnaround, transit, words[8])
    _read_flights(folder, instance)
    for line, words in _lines(folder, "itineraries", "itinerary kind price passengers flight date cabin", repeats=3):
        legs = [
            (_flight(line, number, day, instance), _listed(line, "cabin", cabin, _CABINS, "F, B and E"))
            for number, day, cabin in zip(words[4::3], words[5::3], words[6::3], strict=True)
        ]
        instance.itineraries.append(Itinerary(_count(line, "the number of passengers", words[3], 1000), legs))
    for line, words in _lines(folder, "airports", "airport departures arrivals from until", repeats=4):
        instance.rates[words[0]] = [_rates(line, *pair) for pair in zip(words[1::4], words[2::4], strict=True)]
    _read_disruptions(folder, instance)
    return instance


def _check_folder(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: name the one that holds an instance's flights.csv.")
    if missing := [f"{name}.csv" for name in _NEEDED if _file(folder, name) is None]:
        inside = sorted(child.name for child in folder.iterdir() if child.is_dir() and _file(child, "flights"))
        hint = f" Name one of the instances inside it: {', '.join(inside)}." if inside else ""
        raise InputError(f"{folder} is not a ROADEF instance: it lacks {', '.join(missing)}.{hint}")


def _read_flights(folder: Path, instance: Instance) -> None:
    daily = {}
    for line, words in _lines(folder, "flights", "flight origin destination departure arrival previous"):
        origin, destination = (line.parse("an airport", word, _read_airport) for word in words[1:3])
        leaves, arrives = (line.parse("a time", word, _read_time) for word in words[3:5])
        if arrives <= leaves:
            raise line.fault("the flight does not arrive after it leaves (the next day is written 00:30+1)")
        previous = _count(line, "the previous flight", words[5])
        daily[_count(line, "the flight", words[0])] = origin, destination, leaves, arrives, previous
    for line, words in _lines(folder, "rotations", "flight date aircraft"):
        number, day = _count(line, "the flight", words[0]), _date(line, words[1])
        origin, destination, leaves, arrives, previous = _listed(line, "flight", number, daily, "flights.csv")
        aircraft = _listed(line, "aircraft", words[2], instance.aircraft, "aircraft.csv")
        start = _midnight(day)
        instance.flights[number, day] = RoadefFlight(
            origin, destination, start + leaves, start + arrives, previous, aircraft
        )


def _read_disruptions(folder: Path, instance: Instance) -> None:
    for line, words in _lines(folder, "alt_flights", "flight date delay"):
        delay = line.parse("the delay", words[2], read_whole)
        if not CANCELLED <= delay <= 5 * MINUTES_PER_DAY:
            raise line.fault(f"the delay is {delay}, and should be minutes up to five days, or -1 for a cancellation")
        instance.delays[_flight(line, words[0], words[1], instance)] = delay
    for line, words in _lines(folder, "alt_airports", "airport date time date time departures arrivals"):
        instance.restrictions.append(Restriction(words[0], *_period(line, words[1:5]), _rates(line, *words[5:7])))
    for line, words in _lines(folder, "alt_aircraft", "aircraft date time date time"):
        aircraft = _listed(line, "aircraft", words[0], instance.aircraft, "aircraft.csv")
        instance.outages.append(Outage(aircraft.tail, *_period(line, words[1:5])))
    for line, words in _lines(folder, "config", "date time date time"):
        instance.recovery_starts = _period(line, words[:4])[0]
        break


def _file(folder: Path, name: str) -> Path | None:
    return next(
        (path for path in sorted(folder.iterdir()) if path.name.lower() in (f"{name}.csv", f"{name}.csv.gz")), None
    )


def _lines(folder: Path, name: str, fields: str, repeats: int = 0) -> Iterator[tuple[Line, list[str]]]:
    """Up to the `#` that ends the file. A line has `fields`, of which the last `repeats` may come again."""
    path = _file(folder, name)
    least = len(fields.split())
    ended: Line | None = None
    begun = False
    for line, words in read_words(path) if path else ():
        if words[0].startswith("#"):
            # Above the first record it is a comment.
            ended = ended or (line if begun else None)
        elif ended:
            raise ended.fault(f"`#` ends the file, but there is more on line {line.line}")
        elif not words[0].startswith("%"):
            if len(words) < least or (repeats and (len(words) - least) % repeats):
                raise line.fault(f"it has {len(words)} fields, and should have: {fields}{' ...' if repeats else ''}")
            begun = True
            yield line, [word.upper() for word in words]
    if not begun and name in _NEEDED:
        raise InputError(f"{path} has no records.")


def _listed(line: Line, what: str, key: object, known: Mapping[Any, T], where: str) -> T:
    if key not in known:
        raise line.fault(f"{what} {key} is not in {where}")
    return known[key]


def _flight(line: Line, number: str, day: str, instance: Instance) -> Key:
    key = _count(line, "the flight", number), _date(line, day)
    if key not in instance.flights:
        raise line.fault(f"flight {number} of {day} is not in rotations.csv")
    return key


def _count(line: Line, what: str, text: str, most: int = 99_999) -> int:
    number = line.parse(what, text, read_whole)
    if not 0 <= number <= most:
        raise line.fault(f"{what} is {number}, and should be from 0 to {most:,}")
    return number


def _rates(line: Line, departures: str, arrivals: str) -> Rates:
    return Rates(*(_count(line, "an hourly rate", rate, 1000) for rate in (departures, arrivals)))


def _date(line: Line, text: str) -> date:
    day = line.parse("the date", text, lambda text: read_date(text, day_first=True))
    if not 1972 <= day.year <= 2997:
        raise line.fault(f"the date is {text}, and should be one such as 07/01/06")
    return day


def _midnight(day: date) -> int:
    return (day - EPOCH.date()).days * MINUTES_PER_DAY


def _period(line: Line, words: list[str]) -> tuple[int, int]:
    start, end = (_midnight(_date(line, words[i])) + line.parse("a time", words[i + 1], _read_time) for i in (0, 2))
    if end <= start:
        raise line.fault("the period does not end after it starts")
    return start, end


def _read_time(text: str) -> int:
    clock, days = (match[1], int(match[2])) if (match := re.fullmatch(r"(.+)([+-]\d)", text)) else (text, 0)
    return read_clock(clock) + days * MINUTES_PER_DAY


def _read_seats(text: str) -> Cabins | None:
    if text == "-1/-1/-1":
        return None
    if not re.fullmatch(r"\d{1,3}/\d{1,3}/\d{1,3}", text):
        raise ValueError("should be first/business/economy, such as 0/12/124")
    first, business, economy = map(int, text.split("/"))
    return Cabins(economy=economy, business=first + business)


def _read_airport(text: str) -> str:
    if not re.fullmatch(r"[A-Z0-9]{3,4}", text):
        raise ValueError("should be a code such as ORY")
    return text


def _read_name(text: str) -> str:
    if len(text) > 40 or not text.isprintable():
        raise ValueError("should be at most 40 printable characters")
    return text
