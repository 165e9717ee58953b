"""A timetable: one leg on one date in each row."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import partial

from pydantic import ValidationError

from hubhold.schemas.errors import RecordError, describe_faults
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import Dated, FlightKey, Parsed
from hubhold.schemas.messages.tables.dates import Moment, known_at, read_moment, zone_under
from hubhold.schemas.messages.tables.flights import AT, flight_in, read_airport, read_count, read_flight_number
from hubhold.schemas.text.cells import read_flag
from hubhold.schemas.text.tables import Columns, Places, Row


def _or_in_utc(*names: str) -> tuple[str, ...]:
    return tuple(name + ending for ending in ("_utc", "", "_local") for name in names)


COLUMNS: Columns = {
    "flight": ("leg", "flight", "designator", "flight_number", "flight_no", "flt", "flt_no", "number"),
    "flight_carrier": ("carrier", "airline"),
    "flight_date": _or_in_utc("date", "flight_date", "departure_date", "dep_date"),
    "flight_origin": ("origin", "from", "orig", "departure_airport", "dep_airport"),
    "destination": ("destination", "to", "dest", "arrival_airport", "arr_airport"),
    "departs": _or_in_utc("departs", "std", "sobt", "scheduled_departure", "departure_time", "dep_time", "departure"),
    "arrives": _or_in_utc("arrives", "sta", "sibt", "scheduled_arrival", "arrival_time", "arr_time", "arrival"),
    "scheduled": _or_in_utc("scheduled", "gate_time", "time"),
    "aircraft_type": ("aircraft_type", "ac_type", "equipment", "aircraft"),
    "tail": ("tail", "registration", "reg", "tail_number"),
    "economy": ("seats_economy", "economy_seats", "seats_y", "economy"),
    "business": ("seats_business", "business_seats", "seats_c", "seats_j", "business"),
    "seats": ("seats", "capacity"),
    "cargo": ("cargo", "freighter"),
    "terminal": ("terminal", "pier"),
    "codeshares": ("codeshares", "codeshare", "marketing"),
    "at": AT,
}
TIMES = ("departs", "arrives", "scheduled")
DATES = ("flight_date", *TIMES, "at")

_DAY = timedelta(days=1)


def lacking(places: Places) -> str | None:
    if "flight" not in places:
        return "`flight` or `leg`"
    if places.keys().isdisjoint(TIMES):
        return "`departs` and `arrives`, or `scheduled`"
    if "flight_origin" not in places and places["flight"][1].casefold() != "leg":
        return "`origin`"
    return None if "destination" in places else "`destination`"


def read_rows(rows: Iterable[tuple[Row, bool | None]], config: HubConfig) -> Iterator[Parsed]:
    for row, day_first in rows:
        try:
            if row.flaw:
                raise RecordError(row.flaw)
            leg = _leg(row, day_first, config)
            parsed = Parsed(row.line, known_at(row, day_first, config), (leg,) if leg else ())
        except RecordError as error:
            parsed = Parsed(row.line, None, fault=f"timetable: {error}")
        except ValidationError as error:
            parsed = Parsed(row.line, None, fault=f"timetable: {describe_faults(error)}")
        yield parsed


def _leg(row: Row, day_first: bool | None, config: HubConfig) -> Dated | None:
    flight = flight_in(row, "flight", day_first, config)
    origin = flight.origin or row.required("flight_origin", partial(read_airport, config=config))
    destination = row.required("destination", partial(read_airport, config=config))
    if config.hub not in (origin, destination):
        return None
    if origin == destination:
        raise RecordError("the origin and the destination are the same")
    departs, arrives = _times(row, flight, origin, destination, day_first, config)
    if departs is None and flight.day is None:
        raise RecordError("an arrival needs its date of departure: give `date`, `departs` or `leg`")
    codeshares = re.findall(r"\w+(?: +[0-9]+[A-Za-z]?\b)?", row.text("codeshares"))
    return Dated(
        designator=flight.designator,
        origin=origin,
        destination=destination,
        departs=departs,
        arrives=arrives,
        # A leg that is retimed past midnight keeps its name.
        day=None if departs and flight.local else flight.day,
        aircraft_type=re.sub(r"\.0+$", "", row.text("aircraft_type")) or None,
        tail=row.text("tail") or None,
        seats=_seats(row),
        cargo=row.optional("cargo", read_flag),
        terminal=re.sub(r"\.0+$", "", row.text("terminal")) or None,
        marketing=tuple(
            row.parse(row.heading("codeshares"), name, partial(read_flight_number, config=config))
            for name in codeshares
        ),
    )


def _times(
    row: Row, flight: FlightKey, origin: str, destination: str, day_first: bool | None, config: HubConfig
) -> tuple[datetime | None, datetime | None]:
    out = "scheduled" if origin == config.hub and row.text("scheduled") else "departs"
    into = "scheduled" if destination == config.hub and row.text("scheduled") else "arrives"
    at_hub = out if origin == config.hub else into
    if not row.text(at_hub):
        raise RecordError(f"{row.heading(at_hub if at_hub in row.columns else 'scheduled')} is empty")
    out_zone, in_zone = zone_under(row, out, origin, config), zone_under(row, into, destination, config)

    def departure(text: str) -> datetime:
        moment = read_moment(text, day_first)
        day = _day(moment, flight.day)
        if moment.day or flight.local:
            return moment.on(day, out_zone)
        return _next(moment, datetime.combine(day, time(), UTC), out_zone)

    departs = row.optional(out, departure)

    def arrival(text: str) -> datetime | None:
        moment = read_moment(text, day_first)
        if into != at_hub and not (moment.zone or in_zone):
            return None
        if departs is None:
            return moment.on(_day(moment, flight.day), in_zone)
        if moment.day is None and moment.days_later is None:
            return _next(moment, departs, in_zone)
        # `+1` counts from the date on the clock that the departure is written in.
        clock = read_moment(row.text(out), day_first).zone or out_zone or UTC
        return moment.on(departs.astimezone(clock).date(), in_zone)

    arrives = row.optional(into, arrival)
    if departs and arrives and arrives <= departs:
        raise RecordError("the leg should arrive after it leaves")
    return departs, arrives


def _day(moment: Moment, otherwise: date | None) -> date:
    if not (day := moment.day or otherwise):
        raise ValueError("has no date, and the row has no `date`")
    return day


def _next(moment: Moment, earliest: datetime, zone: tzinfo | None) -> datetime:
    """The first time from `earliest` on that the clocks show `moment`."""
    local = earliest.astimezone(moment.zone or zone or UTC)
    passed = moment.clock < timedelta(hours=local.hour, minutes=local.minute)
    return moment.on(local.date() + _DAY * passed, zone)


def _seats(row: Row) -> Cabins | None:
    economy, business, seats = (row.optional(column, read_count) for column in ("economy", "business", "seats"))
    if economy is None and seats is not None:
        economy = max(0, seats - (business or 0))
    # A blank is not a cabin without seats, which would leave no room to rebook anyone.
    return None if economy is None else Cabins(economy=economy, business=business or 0)
