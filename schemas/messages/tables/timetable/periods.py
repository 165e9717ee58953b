"""The dates on which a row of a timetable is flown: a period, and days of the week."""

import re
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from hubhold.schemas.errors import RecordError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.ssim import MAX_LEGS_PER_RECORD
from hubhold.schemas.messages.tables.dates import read_day
from hubhold.schemas.messages.tables.doubts import Doubt, Doubts
from hubhold.schemas.messages.tables.flights import read_count
from hubhold.schemas.messages.tables.timetable.columns import WEEKDAYS
from hubhold.schemas.text.tables import Row

Span = tuple[date, date]

_WEEK = frozenset(range(1, 8))
_EXPECTED = "should be days of the week such as 1234567, .2.4... or Mon-Fri"
_OPEN = re.compile(r"00XXX00|0+|9{8}|OPEN|UFN|.*\b[29]999\b.*|[29]9991231", re.IGNORECASE)
_BETWEEN_DATES = re.compile(
    r"\s+(?:to|until|-)\s+|\.\.|(?<=[a-z]{3}\d\d)[- /](?=\d\d[a-z]{3})|(?<=\d{4}-\d\d-\d\d)/|(?<=[./]\d{4})-",
    re.IGNORECASE,
)


class Period(NamedTuple):
    start: date
    dates: list[date]
    local: bool  # at the origin, and not in UTC


def read_weekdays(text: str) -> frozenset[int]:
    """Monday is 1. A spreadsheet drops the leading zeros of `0204000` and `0101000`."""
    text = re.sub(r"(?<=\d\d)[.,]0+$", "", text.upper())
    if text in ("DAILY", "DLY", "D", "ALL"):
        return _WEEK
    if re.fullmatch("[01]{2,7}|[YNX._-]{7}", text):
        days = frozenset(place for place, mark in enumerate(text.zfill(7), 1) if mark in "1YX")
    elif match := re.fullmatch(r"(?:DAILY,? ?)?(?:EXCEPT|EXC|EX|X) ?(.+)", text):
        days = _WEEK - _listed(match[1])
    elif len(text) == 7 and all(mark in f"{letter}._- " for mark, letter in zip(text, "MTWTFSS", strict=True)):
        days = frozenset(place for place, mark in enumerate(text, 1) if mark.isalpha())
    else:
        days = _listed(text)
    if not days:
        raise ValueError(_EXPECTED)
    return days


def _listed(text: str) -> frozenset[int]:
    if re.fullmatch(r"[0-7 .,;/_*-]+", text) and not re.fullmatch("[1-7] ?- ?[1-7]", text):
        digits = re.findall("[1-7]", text)
        if len(set(digits)) < len(digits):
            raise ValueError(_EXPECTED)
        return frozenset(map(int, digits))
    days: set[int] = set()
    for part in re.split(r"[ ,;/&+]+", re.sub(" ?- ?| TO ", "-", text).strip(" ,")):
        first, last = _weekday(part.partition("-")[0]), _weekday(part.rpartition("-")[2])
        days.update((first - 1 + step) % 7 + 1 for step in range((last - first) % 7 + 1))
    return frozenset(days)


def _weekday(word: str) -> int:
    for number, name in enumerate(WEEKDAYS, 1):
        if word == str(number) or (len(word) > 1 and name.upper().startswith(word.rstrip("."))):
            return number
    raise ValueError(_EXPECTED)


def _weekdays(row: Row) -> frozenset[int] | None:
    if text := row.text("days"):
        if row.heading("days").casefold() == "`frequency`" and re.fullmatch(r"\d\d?", text):
            raise RecordError(f"{row.heading('days')} could count flights or name weekdays: head weekdays `days`")
        return row.required("days", read_weekdays)
    if not all(day in row.columns for day in WEEKDAYS):
        return None
    off = ("", "0", "0.0", ".", "N", "NO", "FALSE")
    return frozenset(number for number, day in enumerate(WEEKDAYS, 1) if row.text(day).upper() not in off)


def _end_of_period(text: str, day_first: bool | None) -> date | None:
    return None if _OPEN.fullmatch(text) else read_day(text, day_first)


def _both_ends(text: str, day_first: bool | None) -> tuple[date, date | None]:
    ends = _BETWEEN_DATES.split(text)
    if len(ends) != 2:
        raise ValueError("should be two dates, such as 2026-05-11 to 2026-05-24")
    return read_day(ends[0].strip(), day_first), _end_of_period(ends[1].strip(), day_first)


def period_of(
    row: Row,
    day: date | None,
    local: bool,
    day_first: bool | None,
    config: HubConfig,
    span: Span | None,
    doubts: Doubts,
) -> Period | None:
    """None for a row about the one `day` that it gives. Of a period, only the dates within `span` are wanted."""
    opening = "period" if row.text("period") else "first_date" if row.text("first_date") else None
    if opening and row.text("flight_date"):
        doubts.once(
            Doubt.PERIOD_ASSUMED,
            f"Rows have both {row.heading('flight_date')} and a period, and each is read as one leg on that date.",
        )
        return None
    weekdays, read_end = _weekdays(row), partial(_end_of_period, day_first=day_first)
    start, end = day, row.optional("last_date", read_end)
    if opening == "period":
        start, end = row.required("period", partial(_both_ends, day_first=day_first))
    elif opening:
        start = row.optional("first_date", read_end) or (span[0] if span else None)
    elif not row.text("last_date") and not (weekdays and "last_date" in row.columns):
        if day and weekdays is not None:
            _check_single_date(row, day, weekdays, doubts)
        return None
    if start is None:
        raise RecordError("the period has no first date")
    if end is None:
        length = config.messages.timetable_days
        end = span[1] if span else start + timedelta(days=length - 1)
        doubts.once(
            Doubt.PERIOD_ASSUMED,
            f"A period without a last date is taken to run for {length} days (`messages.timetable_days`).",
        )
    elif end < start:
        raise RecordError("the period ends before it starts")
    if weekdays is None and end > start:
        doubts.once(Doubt.PERIOD_ASSUMED, "A period without days of the week is taken to be flown daily.")
    weeks, dates = row.optional("weeks", read_count) or 1, []
    # A leg that left two days before the span may still arrive in it.
    low, high = (max(start, span[0] - timedelta(days=2)), min(end, span[1])) if span else (start, end)
    for each in map(date.fromordinal, range(low.toordinal(), high.toordinal() + 1)):
        if (weekdays is None or each.isoweekday() in weekdays) and (each - start).days // 7 % weeks == 0:
            dates.append(each)
            if len(dates) > MAX_LEGS_PER_RECORD:
                raise RecordError(f"the period has more than {MAX_LEGS_PER_RECORD:,} flights")
    if not dates and (low, high) == (start, end):
        raise RecordError("none of the days of the week falls in the period")
    return Period(start, dates, "utc" not in row.heading(opening).casefold() if opening else local)


def _check_single_date(row: Row, day: date, weekdays: frozenset[int], doubts: Doubts) -> None:
    if day.isoweekday() not in weekdays:
        raise RecordError("the date is not on one of the row's days of the week: if it starts a period, give `until`")
    if len(weekdays) > 1:
        doubts.once(
            Doubt.PERIOD_ASSUMED,
            f"Rows have {row.heading('days')} but no last date, and each is read as one leg on its date.",
        )
