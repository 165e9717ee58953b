"""Which local days a log has, and how much of each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from hubhold.replaying.study.days.store import StoredLeg
from hubhold.schemas.times import MINUTES_PER_DAY, from_minute, to_minute

A_FEW = 0.1  # of a day's flights
_SLACK = 120  # minutes: a punctual flight may have no news this near to its time


class LocalDay(NamedTuple):
    date: date
    minutes: range  # in which its legs are scheduled
    flights: int


def local_days(scheduled: Iterable[int], zone: tzinfo) -> list[LocalDay]:
    """From gate times in order. Flights that span under 24 hours are one day, even across midnight."""
    counts, first, last = Counter[date](), 0, 0
    for last in scheduled:
        first = first or last
        counts[from_minute(last).astimezone(zone).date()] += 1
    days = [
        LocalDay(day, range(_midnight(day, zone), _midnight(day + timedelta(days=1), zone)), flights)
        for day, flights in sorted(counts.items())
    ]
    # An extract by flight date ends with a few arrivals after midnight, which are no day of their own.
    for edge, inner in ((0, 1), (-1, -2)):
        if len(days) > 1 and abs((days[edge].date - days[inner].date).days) == 1:
            few, many = sorted((days[edge], days[inner]), key=lambda day: day.flights)
            if last - first < MINUTES_PER_DAY or (few is days[edge] and few.flights < A_FEW * many.flights):
                start, stop = min(few.minutes.start, many.minutes.start), max(few.minutes.stop, many.minutes.stop)
                days[inner] = LocalDay(many.date, range(start, stop), few.flights + many.flights)
                del days[edge]
    return days


def beyond_the_news(legs: Sequence[StoredLeg], heard: range | None) -> int:
    """How many fly before the log's news of flights begins, or after it has ended."""
    if heard is None:
        return 0
    return sum(
        leg.gate < heard.start - _SLACK or (leg.gate > heard.stop + _SLACK and not leg.has_times) for leg in legs
    )


def local_time(minute: int, zone: tzinfo) -> str:
    return f"{from_minute(minute).astimezone(zone):%Y-%m-%d %H:%M}"


def _midnight(day: date, zone: tzinfo) -> int:
    return to_minute(datetime.combine(day, time(), zone))
