"""Reads on-time records, in the layouts of 2008, 2015 or today, into flights with times in UTC."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import airportsdata

from hubhold.replaying.importers.choices import busiest, date_ranges
from hubhold.replaying.importers.tables import StrictRow, read_table
from hubhold.schemas.errors import InputError
from hubhold.schemas.text.cells import day_comes_first, read_clock, read_date, read_flag, read_whole
from hubhold.schemas.times import MINUTES_PER_DAY, to_minute

# Case, blanks and underscores do not count, so CRS_DEP_TIME is also CRSDepTime.
_COLUMNS = {
    "date": ("FL_DATE", "FlightDate", "Date"),
    "year": ("YEAR",),
    "month": ("MONTH",),
    "day": ("DAY_OF_MONTH", "Day"),
    "carrier": (
        "OP_UNIQUE_CARRIER",
        "UniqueCarrier",
        "Reporting_Airline",
        "Operating_Airline",
        "OP_CARRIER",
        "IATA_CODE_Reporting_Airline",
        "Carrier",
        "AIRLINE_CODE",
        "AIRLINE",
    ),
    "number": (
        "OP_CARRIER_FL_NUM",
        "FlightNum",
        "Flight_Number_Reporting_Airline",
        "Flight_Number_Operating_Airline",
        "FL_NUM",
        "FL_NUMBER",
        "FLIGHT_NUMBER",
        "FLIGHT",
    ),
    "tail": ("TAIL_NUM", "Tail_Number"),
    "origin": ("ORIGIN", "ORIGIN_AIRPORT"),
    "destination": ("DEST", "Destination", "DESTINATION_AIRPORT", "DEST_AIRPORT"),
    "scheduled_out": ("CRS_DEP_TIME", "SCHEDULED_DEPARTURE", "SCHED_DEP_TIME"),
    "scheduled_in": ("CRS_ARR_TIME", "SCHEDULED_ARRIVAL", "SCHED_ARR_TIME"),
    "block": ("CRS_ELAPSED_TIME", "SCHEDULED_TIME"),
    "out": ("DEP_TIME", "DEPARTURE_TIME"),
    "in": ("ARR_TIME", "ARRIVAL_TIME"),
    "out_delay": ("DEP_DELAY", "DEPARTURE_DELAY"),
    "in_delay": ("ARR_DELAY", "ARRIVAL_DELAY"),
    "taxi_out": ("TAXI_OUT",),
    "taxi_in": ("TAXI_IN",),
    "cancelled": ("CANCELLED",),
    "cancellation": ("CANCELLATION_CODE", "CANCELLATION_REASON"),
    "diverted": ("DIVERTED",),
}
_REQUIRED = ("carrier", "number", "origin", "destination", "scheduled_out", "scheduled_in")
# The records also hold zeros, `UNKNOW` and garbled bytes in this column, which would make one aircraft of many.
_TAIL = re.compile(r"(?=.*[1-9])[A-Z0-9]{2,7}")
# In the records, but in no list of today's airports: Panama City, Florida, and Williston.
_CLOSED_AIRPORTS = {"PFN": "America/Chicago", "ISN": "America/Chicago"}
_DATE_PARTS = ("year", "month", "day")
_EARLIEST = 120  # a clock time further ahead of its schedule than this is on the next day
_LONGEST_DELAY = 5 * MINUTES_PER_DAY


@dataclass(frozen=True, slots=True)
class BtsFlight:
    """Gate times are minutes since the epoch. A cancelled flight never `left`; a diverted one never `arrived`."""

    carrier: str
    number: int
    tail: str | None
    origin: str
    destination: str
    scheduled_out: int
    scheduled_in: int
    left: int | None
    arrived: int | None
    taxi_out: int | None
    taxi_in: int | None
    outcome_guessed: bool = False  # taken as cancelled or diverted for want of a time, though its flag does not say so


class OnTimeRecords(NamedTuple):
    flights: list[BtsFlight]
    zone: ZoneInfo
    earlier: set[BtsFlight]  # arrivals of earlier days, which were in before any of `flights` left
    unreadable: int  # rows of those days that were passed over


@cache
def _zones() -> dict[str, str]:
    """The FAA's codes fill in for airports that have lost their IATA one."""
    listed = {code: airport["tz"] for kind in ("LID", "IATA") for code, airport in airportsdata.load(kind).items()}
    return _CLOSED_AIRPORTS | listed


def zone_of(airport: str) -> ZoneInfo | None:
    name = _zones().get(airport)
    return ZoneInfo(name) if name else None


def read_flights(
    path: Path, airport: str, day: date, day_first: bool | None = None
) -> tuple[list[BtsFlight], ZoneInfo]:
    """The flights that are scheduled at the airport's gates on its local `day`, and its time zone."""
    records = read_records(path, airport, day, day_first)
    return records.flights, records.zone


def read_records(
    path: Path, airport: str, day: date, day_first: bool | None = None, earlier_days: int = 0
) -> OnTimeRecords:
    """As `read_flights`, with the arrivals of so many `earlier_days` as far as the file has them."""
    airports: Counter[str] = Counter()
    by_date: dict[str, list[StrictRow]] = {}
    for row in read_table(path, _COLUMNS, _REQUIRED):
        ends = row.text("origin").upper(), row.text("destination").upper()
        airports.update(filter(None, ends))
        if airport in ends:
            written = "-".join(map(row.text, _DATE_PARTS)) if _has_date_parts(row) else row.text("date")
            rows = by_date.setdefault(written, [])
            # A year at a large hub would not fit in memory, so of other dates only a first row is kept.
            if not rows or _may_be_near(written, day, earlier_days if ends[1] == airport else 0):
                rows.append(row)
    if not by_date:
        holds = f"Its busiest airports are {busiest(airports)}" if airports else "It has a header and no flights"
        raise InputError(f"{path} has no flight at {airport}. {holds}.{_numbered(airports)}")
    zone = zone_of(airport)
    if zone is None:
        raise InputError(f"The time zone of {airport} is not known, so the local times in {path} cannot be placed.")

    if day_first is None:
        day_first = day_comes_first(by_date)
    # The Bureau's own downloads write 1/2/2024 12:00:00 AM, month first.
    if day_first is None and all(written.endswith("12:00:00 AM") for written in by_date):
        day_first = False
    dates = {written: _date(rows[0], day_first) for written, rows in by_date.items()}
    if day not in dates.values():
        raise InputError(
            f"{path} has no flight at {airport} on {day}. It covers {date_ranges(dates.values())}.{_numbered(airports)}"
        )
    flights = (
        _flight(row, dates[written], airport, zone)
        for written, rows in by_date.items()
        if _near(dates[written], day)
        for row in rows
    )
    hours = range(_in_utc(day, 0, zone), _in_utc(day, MINUTES_PER_DAY, zone))
    # A set, because a file that was joined from overlapping downloads repeats rows.
    today = {
        flight
        for flight in flights
        if flight.origin != flight.destination
        and (flight.scheduled_out if flight.origin == airport else flight.scheduled_in) in hours
    }
    if not today:
        raise InputError(f"The only flights of {day} for {airport} in {path} arrive on another day.")
    before = [
        (row, dates[written])
        for written, rows in by_date.items()
        if 0 < (day - dates[written]).days <= earlier_days
        for row in rows
    ]
    arrivals, unreadable = _arrivals(before, airport, zone)
    first_left = min(flight.scheduled_out if flight.left is None else flight.left for flight in today)
    earlier = {flight for flight in arrivals if flight.arrived is not None and flight.arrived <= first_left}
    return OnTimeRecords(
        sorted(today, key=lambda flight: (flight.scheduled_out, repr(flight))), zone, earlier, unreadable
    )


def _arrivals(rows: list[tuple[StrictRow, date]], airport: str, zone: ZoneInfo) -> tuple[list[BtsFlight], int]:
    """With the number of bad rows, which are no reason to refuse another day."""
    flights, unreadable = [], 0
    for row, day in rows:
        if row.text("destination").upper() == airport:
            try:
                flights.append(_flight(row, day, airport, zone))
            except InputError:
                unreadable += 1
    return flights, unreadable


def _numbered(airports: Counter[str]) -> str:
    if not any(len(code) == 5 and code.isdigit() for code in airports):
        return ""
    return (
        " Some rows give airports by the Bureau's five-digit numbers, as copies of October 2015 do, and those are not "
        "read: download that month from the Bureau, with `ORIGIN` and `DEST`."
    )


def _near(departure: date, day: date) -> bool:
    """A row's date is that of its departure: the day before for an overnight flight, the day after from Guam."""
    return abs((departure - day).days) <= 1


def _may_be_near(written: str, day: date, earlier_days: int) -> bool:
    readings = _readings(written)
    return not readings or any(_near(reading, day) or 0 < (day - reading).days <= earlier_days for reading in readings)


@cache
def _readings(written: str) -> list[date]:
    """Both, since the order of day and month is settled only when the whole column has been seen."""
    readings = []
    for day_first in (False, True):
        with suppress(ValueError):
            readings.append(read_date(written, day_first))
    return readings


def _has_date_parts(row: StrictRow) -> bool:
    return all(part in row.columns for part in _DATE_PARTS)


def _date(row: StrictRow, day_first: bool | None) -> date:
    """From the three columns where a file has both forms, since they cannot be read two ways."""
    if _has_date_parts(row):
        return row.parse("the date", "-".join(str(row.required(part, read_whole)) for part in _DATE_PARTS), read_date)
    if "date" not in row.columns:
        raise InputError(f"{row.path} has no dates: it needs `FL_DATE`, or `YEAR`, `MONTH` and `DAY_OF_MONTH`.")
    return row.required("date", partial(read_date, day_first=day_first))


def _flight(row: StrictRow, day: date, airport: str, zone: ZoneInfo) -> BtsFlight:
    origin, destination = (row.required(end, _read_airport) for end in ("origin", "destination"))
    departs = origin == airport
    scheduled_out, scheduled_in = _schedule(row, day, departs, zone, destination if departs else origin)
    if not row.columns.keys() & {"out", "out_delay"} or not row.columns.keys() & {"in", "in_delay"}:
        raise InputError(f"{row.path} has no actual times: it needs `DEP_TIME` and `ARR_TIME`, or the two delays.")
    cancelled, diverted = row.optional("cancelled", read_flag), row.optional("diverted", read_flag)
    left = None if cancelled or row.text("cancellation") else _actual(row, "out", scheduled_out, 0)
    if left is None and cancelled is False:
        raise row.fault("the flight is not cancelled, but has no departure time")
    says_why = cancelled or diverted or bool(row.text("cancellation"))
    # Where no column says so, a diverted flight is one that left and has no arrival delay.
    diverted = diverted or (diverted is None and "in_delay" in row.columns and not row.text("in_delay"))
    arrived = None if left is None or diverted else _actual(row, "in", scheduled_in, left - scheduled_out)
    if left is not None and arrived is not None and arrived <= left:
        raise row.fault("the flight arrives before it leaves")
    tail = re.sub(r"[- ]", "", row.text("tail").upper())
    return BtsFlight(
        carrier=row.required("carrier", _read_carrier),
        number=row.required("number", _within(0, 99_999)),
        tail=tail if _TAIL.fullmatch(tail) else None,
        origin=origin,
        destination=destination,
        scheduled_out=scheduled_out,
        scheduled_in=scheduled_in,
        left=left,
        arrived=arrived,
        taxi_out=row.optional("taxi_out", _within(0, 2 * MINUTES_PER_DAY)),
        taxi_in=row.optional("taxi_in", _within(0, 2 * MINUTES_PER_DAY)),
        outcome_guessed=arrived is None
        and not says_why
        and ("cancelled" if left is None else "diverted") in row.columns,
    )


def _schedule(row: StrictRow, day: date, departs: bool, zone: ZoneInfo, far_end: str) -> tuple[int, int]:
    """Both scheduled gate times. The hub's comes from its own clock, and the far one from the block time if given.

    That holds even for a far airport that has closed or changed its zone since.
    """
    out_clock, in_clock = row.required("scheduled_out", read_clock), row.required("scheduled_in", read_clock)
    block = max(0, row.optional("block", _within(-MINUTES_PER_DAY, MINUTES_PER_DAY)) or 0)
    far_zone = zone_of(far_end)
    if far_zone is None and not block:
        raise row.fault(f"the time zone of {far_end} is not known, and no `CRS_ELAPSED_TIME` makes up for it")
    out_zone, in_zone = (zone, far_zone or zone) if departs else (far_zone or zone, zone)
    leaves = _in_utc(day, out_clock, out_zone)
    arrivals = [_in_utc(day + timedelta(days=later), in_clock, in_zone) for later in (-1, 0, 1, 2, 3)]
    if not block:
        return leaves, next(time for time in arrivals if time > leaves)
    if departs:
        return leaves, leaves + block
    arrives = min(arrivals, key=lambda time: abs(time - leaves - block))
    return arrives - block, arrives


def _in_utc(day: date, clock: int, zone: ZoneInfo) -> int:
    return to_minute(datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(minutes=clock))


def _actual(row: StrictRow, end: str, scheduled: int, expected_delay: int) -> int | None:
    """By the delay where it is given, since a clock time does not say which day it is on."""
    delay = row.optional(f"{end}_delay", _within(-MINUTES_PER_DAY, _LONGEST_DELAY))
    clock = row.optional(end, read_clock)
    if delay is None and clock is not None:
        earliest = expected_delay - _EARLIEST
        delay = earliest + (clock - row.required(f"scheduled_{end}", read_clock) - earliest) % MINUTES_PER_DAY
    return None if delay is None else scheduled + delay


def _within(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not least <= (number := read_whole(text)) <= most:
            raise ValueError(f"should be from {least:,} to {most:,}")
        return number

    return read


def _read_airport(text: str) -> str:
    if not re.fullmatch(r"[A-Z0-9]{3,4}", text.upper()):
        raise ValueError("should be an airport code such as MEM")
    return text.upper()


def _read_carrier(text: str) -> str:
    """The Bureau numbers the earlier holders of a code, as in `PA (1)`."""
    match = re.fullmatch(r"([A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z]) ?(\(\d\))?", text.upper())
    if match is None:
        raise ValueError("should be a carrier code such as NW")
    return match[1]
