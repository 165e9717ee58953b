"""Days without a month and times without a day, placed against a reference time."""

from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from hubhold.schemas.messages.typeb.fields import LineError

DAY = timedelta(days=1)

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_NOON = timedelta(hours=12)
# An archive runs forward, so a day number is looked for from about a week back to about three weeks on.
_LEAN = timedelta(days=8)
_JUMP = timedelta(days=2)


class Stamp(NamedTuple):
    """`HHMM` or `DDHHMM`."""

    day: int | None
    time: timedelta


_TIMES_OF_DAY = {f"{minute // 60:02}{minute % 60:02}": Stamp(None, timedelta(minutes=minute)) for minute in range(1441)}
_DAY_NUMBERS = {f"{number:02}": number for number in range(1, 32)}


def read_stamp(text: str) -> Stamp | None:
    if len(text) == 4:
        return _TIMES_OF_DAY.get(text)
    day, stamp = _DAY_NUMBERS.get(text[:2]), _TIMES_OF_DAY.get(text[2:])
    return Stamp(day, stamp.time) if day and stamp else None


@lru_cache(maxsize=256)
def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=UTC)


@lru_cache(maxsize=256)
def nearest_day(number: int, near: date) -> date:
    """`number` is from 1 to 31, so one of three months in a row has it."""
    days = []
    for shift in (-1, 0, 1):
        year, month = divmod(near.year * 12 + near.month - 1 + shift, 12)
        with suppress(ValueError):
            days.append(date(year, month + 1, number))
    return min(days, key=lambda day: abs(day - near))


def read_date(text: str, near: date, line: int) -> date:
    """`DD`, `DDMMM` or `DDMMMYY`, with what is missing chosen to be nearest `near`."""
    digits = 2 if text[1:2].isdigit() else 1
    number, month, year = int(text[:digits]), text[digits : digits + 3], text[digits + 3 :]
    if not month and 1 <= number <= 31:
        return nearest_day(number, near)
    years = [near.year + (int(year) - near.year + 50) % 100 - 50] if year else range(near.year - 1, near.year + 2)
    days = []
    for candidate in years:
        with suppress(ValueError):
            days.append(date(candidate, _MONTHS.index(month) + 1, number))
    if not days:
        raise LineError(line, "a date is not in the calendar")
    return min(days, key=lambda day: abs(day - near))


def first_from(time: timedelta, start: datetime) -> datetime:
    """The first occurrence of a time of day that is not before `start`."""
    found = midnight(start.date()) + time
    return found if found >= start else found + DAY


class Reference:
    """What the message in hand is read against. In a file it follows the messages."""

    def __init__(self, start: datetime, *, received: bool) -> None:
        self._start = start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC)
        self._received = received
        self._before_jump: datetime | None = None
        self.now = self._start
        self.exact = received  # `now` is this message's own time, and not just a day near it
        self.last_sent: datetime | None = None

    def enter(self, dated: datetime | None, group: Stamp | None) -> datetime | None:
        """Moves on to the next message, and gives its envelope's time."""
        sent = dated
        if sent is None and group and group.day:
            day = nearest_day(group.day, self._start.date()) if self._received else self._day_in_file(group.day)
            sent = midnight(day) + group.time
        if self._received:
            # A message that sat in a queue for long speaks of the day on which it was sent.
            self.now = sent if sent and self._start - sent > _NOON else self._start
        else:
            self.exact = sent is not None
            if sent:
                self._move(sent)
                self.last_sent = sent
        return sent

    def flight_day(self, text: str, line: int) -> date:
        """The date in a flight line. In a file without envelope times these are all that carries the month on."""
        number = _DAY_NUMBERS.get(text.zfill(2))
        if self.exact:
            return nearest_day(number, self.now.date()) if number else read_date(text, self.now.date(), line)
        day = self._day_in_file(number) if number else read_date(text, self.now.date(), line)
        self._move(midnight(day) + _NOON)
        return day

    def _day_in_file(self, number: int) -> date:
        if self._before_jump:
            # One stray day number must not push the rest of the file into the next month.
            day = nearest_day(number, self._before_jump.date())
            if abs(day - self._before_jump.date()) <= DAY:
                return day
        return nearest_day(number, (self.now + _LEAN).date())

    def _move(self, time: datetime) -> None:
        back = self._before_jump and abs(time - self._before_jump) <= _JUMP
        self._before_jump = self.now if abs(time - self.now) > _JUMP and not back else None
        self.now = time
