"""The share of own legs of which each detail is known, and how early it comes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import get_args

from hubhold.replaying.check.legs import Detail, LegHistory
from hubhold.replaying.check.spread import MinuteCounts
from hubhold.schemas.legs import carrier_of


@dataclass(frozen=True)
class DetailCoverage:
    """`legs` have it, `of` those that should. A lead is the minutes by which its first word precedes the gate time.

    That is the scheduled time, except for actual times, which are set against the moment that they report.
    """

    legs: int
    of: int
    share: float | None
    median_lead: int | None
    lead_of_nine_in_ten: int | None


@dataclass(frozen=True)
class Coverage:
    own_legs: int
    arrivals: int
    departures: int
    cancelled: int
    by_carrier: dict[str, int]
    first_day: date | None
    last_day: date | None
    days_without_messages: int  # in the timetable, and left out of every other figure here
    details: dict[Detail, DetailCoverage]


class _Counts:
    def __init__(self) -> None:
        self.days: list[date] = []
        self.carriers: Counter[str] = Counter()
        self.arrivals = self.cancelled = 0
        self.wanted: Counter[Detail] = Counter()
        self.leads: dict[Detail, MinuteCounts] = defaultdict(MinuteCounts)

    def add(self, leg: LegHistory) -> None:
        self.carriers[carrier_of(leg.leg)] += 1
        self.arrivals += leg.arrival
        self.cancelled += leg.cancelled
        for detail in _wanted(leg):
            self.wanted[detail] += 1
            if (known := leg.first_known.get(detail)) is not None:
                moment = min(leg.actuals.values()) if detail == "actual_times" else leg.scheduled
                self.leads[detail][moment - known] += 1

    def of(self, detail: Detail) -> DetailCoverage:
        leads, wanted = self.leads[detail], self.wanted[detail]
        median, latest = (leads.quantile(share) if leads else None for share in (0.5, 0.1))
        share = round(leads.total() / wanted, 4) if wanted else None
        return DetailCoverage(leads.total(), wanted, share, median, latest)


def _wanted(leg: LegHistory) -> list[Detail]:
    if leg.cancelled:
        return []
    wanted: list[Detail] = ["tail", "estimates", "actual_times"]
    if not leg.cargo:
        wanted += ["seats", "load", "transfer_list"] if leg.arrival else ["seats", "load"]
    if leg.has_connections:
        wanted.append("bags")
    if "scans" in leg.first_known or (leg.feeders and leg.is_past):
        wanted.append("scans")
    return wanted


class CoverageMeter:
    """A timetable often runs on past the messages, and its days without any would make a good feed look poor."""

    def __init__(self, carriers: Sequence[str], has_bags: bool = False) -> None:
        self._details = [detail for detail in get_args(Detail) if has_bags or detail != "bags"]
        self._carriers = carriers
        self._heard, self._silent = _Counts(), _Counts()

    def add_day(self, legs: Sequence[LegHistory]) -> None:
        counts = self._heard if any(leg.has_news for leg in legs) else self._silent
        counts.days += filter(None, [legs[0].day])
        for leg in legs:
            counts.add(leg)

    def result(self) -> Coverage:
        counts = self._heard if self._heard.days else self._silent
        legs = counts.carriers.total()
        return Coverage(
            own_legs=legs,
            arrivals=counts.arrivals,
            departures=legs - counts.arrivals,
            cancelled=counts.cancelled,
            by_carrier={carrier: counts.carriers[carrier] for carrier in self._carriers},
            first_day=min(counts.days, default=None),
            last_day=max(counts.days, default=None),
            days_without_messages=len(self._silent.days) if self._heard.days else 0,
            details={detail: counts.of(detail) for detail in self._details},
        )
