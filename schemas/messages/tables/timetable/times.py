"""When a timetable's leg leaves and arrives."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import partial

from hubhold.schemas.errors import RecordError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import FlightKey
from hubhold.schemas.messages.tables.dates import Moment, read_day, read_moment, zone_under
from hubhold.schemas.text.tables import Row

_DAY = timedelta(days=1)


def gate_times(
    row: Row, flight: FlightKey, later: timedelta, day_first: bool | None, config: HubConfig
) -> tuple[datetime | None, datetime | None]:
    """On `flight.day`, by that date's clocks. Dates in the row's times move on by `later`, through a period."""
    origin, destination = flight.origin or "", flight.destination or ""
    out = "scheduled" if origin == config.hub and row.text("scheduled") else "departs"
    into = "scheduled" if destination == config.hub and row.text("scheduled") else "arrives"
    at_hub = out if origin == config.hub else into
    if not row.text(at_hub):
        raise RecordError(f"{row.heading(at_hub if at_hub in row.columns else 'scheduled')} is empty")
    out_zone, in_zone = zone_under(row, out, origin, config), zone_under(row, into, destination, config)

    def departure(text: str) -> datetime:
        moment = _moved(read_moment(text, day_first), later)
        day = _day(moment, flight.day)
        if moment.day or flight.local:
            return moment.on(day, out_zone)
        return _next(moment, datetime.combine(day, time(), UTC), out_zone)

    departs = row.optional(out, departure)
    arrival_date = row.optional("arrival_date", partial(read_day, day_first=day_first))
    arrival_day = row.optional("arrival_day", _read_days_later)

    def arrival(text: str) -> datetime | None:
        moment = read_moment(text, day_first)
        if moment.day is None and moment.days_later is None:
            moment = moment._replace(day=arrival_date, days_later=None if arrival_date else arrival_day)
        moment = _moved(moment, later)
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


def date_in_departure(row: Row, from_hub: bool, day_first: bool | None) -> date | None:
    moment = row.optional(
        "scheduled" if from_hub and row.text("scheduled") else "departs", partial(read_moment, day_first=day_first)
    )
    return moment.day if moment else None


def _moved(moment: Moment, later: timedelta) -> Moment:
    return moment._replace(day=moment.day + later) if moment.day else moment


def _read_days_later(text: str) -> int | None:
    """OAG writes `P` for the previous day. The name of a weekday adds nothing to the times."""
    if text.upper() == "P":
        return -1
    if match := re.fullmatch(r"([+-]?[0-2])(?:[.,]0+)?", text):
        return int(match[1])
    if text.isalpha() and len(text) > 1:
        return None
    raise ValueError("should be the days from departure to arrival, such as 0, 1 or -1")
