"""Dates and times in a table's cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.codes import zone_of
from hubhold.schemas.text.cells import AMBIGUOUS_DATE, day_comes_first, is_ambiguous, read_clock, read_date
from hubhold.schemas.text.tables import Row
from hubhold.schemas.times import read_time

MAX_ROWS_IN_DOUBT = 200_000

_LONGEST = 64
_EXPECTED = "should be a time such as 08:15, 2026-03-02 08:15 or 2026-03-02T08:15:00Z"
_MOMENT = re.compile(
    r"(?:(?P<date>.{6,}?)(?:T|,? +(?:AT )?))??"
    r"(?P<clock>\d{1,2}[:H]\d\d(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?(?: ?[AP]\.?M\.?)?|\d{1,4}(?:[.,]0+)?)"
    r" ?(?P<utc>Z|UTC|GMT)? ?(?P<offset>[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)? ?(?:\(?(?P<days>[+-]\d)\)?)?"
)
_SPREADSHEET_TIME = re.compile(r"(?:0|([2-7]\d{4}))[.,](\d+)")


def with_date_order(
    rows: Iterable[Row], columns: Sequence[str], day_first: bool | None
) -> Iterator[tuple[Row, bool | None]]:
    """Each row with whether days come first. From a date like 03/04/2026 on, rows wait for one like 13/04/2026."""
    waiting: list[Row] = []
    for row in rows:
        if day_first is None:
            day_first = day_comes_first(row.text(column)[:_LONGEST] for column in columns)
        if day_first is None and (waiting or _in_doubt(row, columns)):
            waiting.append(row)
            if len(waiting) > MAX_ROWS_IN_DOUBT:
                break
            continue
        yield from ((earlier, day_first) for earlier in waiting)
        waiting.clear()
        yield row, day_first
    if waiting:
        row = waiting[0]
        raise InputError(f"The date under {_in_doubt(row, columns)} on line {row.line} {AMBIGUOUS_DATE}.")


def _in_doubt(row: Row, columns: Sequence[str]) -> str | None:
    return next((row.heading(column) for column in columns if is_ambiguous(row.text(column)[:_LONGEST])), None)


def read_day(text: str, day_first: bool | None) -> date:
    day = read_date(text[:_LONGEST], day_first)
    if not 1972 <= day.year <= 2998:
        raise ValueError("should lie between the years 1972 and 2998")
    return day


class Moment(NamedTuple):
    """A time as it is written, perhaps without a date or an offset."""

    day: date | None
    clock: timedelta
    zone: tzinfo | None
    days_later: int | None = None  # as in 06:10+1

    def on(self, day: date, zone: tzinfo | None) -> datetime:
        """In UTC. Its own date and offset outrank those given."""
        if not (zone := self.zone or zone):
            raise ValueError("has no UTC offset: add one, or give the station's zone under `messages.time_zones`")
        return read_time(datetime.combine(self.day or day, time()) + self.clock + timedelta(self.days_later or 0), zone)


@lru_cache(maxsize=4096)  # a period reads the same cells for each of its dates
def read_moment(text: str, day_first: bool | None) -> Moment:
    if len(text) > _LONGEST:
        raise ValueError(_EXPECTED)
    text = " ".join(text.upper().replace("\N{MINUS SIGN}", "-").split())
    if match := _SPREADSHEET_TIME.fullmatch(text):
        clock = timedelta(seconds=round(float(f"0.{match[2]}") * 86_400 / 10) * 10)
        return Moment(read_day(match[1], None) if match[1] else None, clock, None)
    # A spreadsheet takes 1100 for a number, and may group its thousands.
    text = re.sub(r"^([12])[,.' ](\d{3})$", r"\1\2", text)
    if re.fullmatch(r"\d{8}T\d{6}.*", text):
        text = f"{text[:11]}:{text[11:13]}:{text[13:]}"
    if not (match := _MOMENT.fullmatch(text)):
        raise ValueError(_EXPECTED)
    try:
        minutes = read_clock(re.sub(r"(:\d\d:\d\d)[.,]\d+", r"\1", match["clock"]))
    except ValueError:
        raise ValueError(_EXPECTED) from None
    clock = timedelta(minutes=minutes, seconds=float((match["seconds"] or "0").replace(",", ".")))
    zone = UTC if match["utc"] else None
    if offset := match["offset"]:
        size = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:].lstrip(":") or 0))
        zone = timezone(-size if offset[0] == "-" else size)
    day = read_day(match["date"], day_first) if match["date"] else None
    return Moment(day, clock, zone, int(match["days"]) if match["days"] else None)


def zone_under(row: Row, column: str, station: str, config: HubConfig) -> tzinfo | None:
    """The zone of a column's times that have no offset."""
    return UTC if "utc" in row.heading(column).casefold() else zone_of(station, config)


def known_at(row: Row, day_first: bool | None, config: HubConfig) -> datetime | None:
    def read(text: str) -> datetime:
        moment = read_moment(text, day_first)
        if moment.day is None:
            raise ValueError("should be a date and a time, such as 2026-03-02T08:15:00Z")
        return moment.on(moment.day, zone_under(row, "at", config.hub, config))

    return row.optional("at", read)
