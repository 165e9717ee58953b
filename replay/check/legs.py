"""What a log said about each own leg, and when. A few days are held at a time, so a month costs no more memory."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, timedelta
from typing import Literal

from hubhold.schemas.events import (
    Actual,
    Boarded,
    Cancel,
    Connection,
    Estimate,
    Event,
    LegEvent,
    Manifest,
    Milestone,
    Schedule,
)
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import to_minute

Detail = Literal["tail", "seats", "load", "transfer_list", "bags", "estimates", "actual_times", "scans"]

_OPEN_FOR = timedelta(days=2)  # after a leg's own day, for its last messages
_UNSCHEDULED_KEPT_FOR = timedelta(days=5)


@dataclass(slots=True)
class LegHistory:
    """Times are minutes since the epoch."""

    leg: str
    arrival: bool
    scheduled: int = 0
    day: date | None = None  # at the hub, by its own clock. None until the leg is scheduled
    aircraft_type: str | None = None
    tail: str | None = None
    cargo: bool = False
    cancelled: bool = False
    first_known: dict[Detail, int] = field(default_factory=dict)
    estimates: list[tuple[int, int]] = field(default_factory=list)  # when it was known, and the gate time
    actuals: dict[Milestone, int] = field(default_factory=dict)
    feeders: set[str] = field(default_factory=set)  # that fly, and list passengers for it
    has_connections: bool = False  # its last list has passengers
    is_past: bool = False  # the log goes on to its gate time
    station: str = ""  # the other end
    runway: str | None = None
    connections: tuple[Connection, ...] = ()  # its last list
    scans: dict[str, tuple[int, int]] = field(default_factory=dict)  # by feeder: the last one, and all on board by then
    first_scans: dict[str, int] = field(default_factory=dict)  # by feeder

    @property
    def has_news(self) -> bool:
        """Anything that a timetable does not give."""
        return bool(self.first_known.keys() - {"tail", "seats"})


class LegHistories:
    """Takes a log's events in order, and hands back the own legs of each local day once that day is over."""

    def __init__(self, config: HubConfig, every_carrier: bool = False) -> None:
        self._carriers = None if every_carrier else config.carriers
        self._zone = config.zone or UTC
        self._legs: dict[str, LegHistory] = {}
        self._onward: dict[str, set[str]] = {}  # the own departures on each feeder's list
        self._reached = 0
        self._today = date.min
        self._handed_back: set[date] = set()

    def take(self, event: Event) -> list[list[LegHistory]]:
        days = []
        self._reached = max(self._reached, to_minute(event.at))
        if event.at.date() > self._today:
            self._today = event.at.date()
            days = self._days_before(self._today - _OPEN_FOR)
        if isinstance(event, LegEvent) and self._follows(event.leg):
            self._note(self._history(event.leg, not event.departs), event)
        if isinstance(event, Manifest) and event.connections is not None:
            self._note_feeder(event.leg, {line.to for line in event.connections if line.economy or line.business})
        elif isinstance(event, Cancel):
            self._note_feeder(event.leg, set())
        return days

    def finish(self) -> list[list[LegHistory]]:
        return self._days_before(date.max)

    def _follows(self, leg: str) -> bool:
        return self._carriers is None or carrier_of(leg) in self._carriers

    def _history(self, leg: str, arrival: bool) -> LegHistory:
        if leg not in self._legs:
            self._legs[leg] = LegHistory(leg, arrival)
        return self._legs[leg]

    def _note_feeder(self, feeder: str, onward: set[str]) -> None:
        for leg in self._onward.get(feeder, set()) & self._legs.keys():
            self._legs[leg].feeders.discard(feeder)
        self._onward[feeder] = {leg for leg in onward if self._follows(leg)}
        for leg in self._onward[feeder]:
            self._history(leg, arrival=False).feeders.add(feeder)

    def _note(self, leg: LegHistory, event: LegEvent) -> None:
        given: dict[Detail, object] = {}
        at = to_minute(event.at)
        match event:
            case Schedule():
                leg.scheduled, leg.day = to_minute(event.scheduled), event.scheduled.astimezone(self._zone).date()
                leg.aircraft_type, leg.tail = event.aircraft_type or leg.aircraft_type, event.tail or leg.tail
                leg.cargo, leg.cancelled = leg.cargo if event.cargo is None else event.cargo, False
                leg.station = event.destination if event.departs else origin_of(event.leg)
                given = {"tail": event.tail, "seats": event.seats}
            case Manifest():
                given = {"load": event.local, "transfer_list": event.connections}
                if event.connections is not None:
                    leg.connections = event.connections
                    leg.has_connections = any(line.economy or line.business for line in event.connections)
                    given["bags"] = next((line.bags for line in event.connections if line.bags), None)
            case Estimate():
                if event.returned:
                    leg.actuals.clear()
                    leg.first_known.pop("actual_times", None)
                leg.estimates.append((at, to_minute(event.time)))
                given = {"estimates": event.time}
            case Actual():
                leg.actuals[event.milestone], leg.cancelled = to_minute(event.time), False
                leg.runway = event.runway or leg.runway
                given = {"actual_times": event.time}
            case Boarded():
                leg.first_scans.setdefault(event.inbound, at)
                leg.scans[event.inbound] = at, event.economy + event.business
                given = {"scans": event.inbound}
            case Cancel():
                leg.cancelled = True
        for detail, value in given.items():
            if value is not None:
                leg.first_known[detail] = min(at, leg.first_known.get(detail, at))

    def _days_before(self, end: date) -> list[list[LegHistory]]:
        days = defaultdict(list)
        oldest = (end - _UNSCHEDULED_KEPT_FOR).isoformat()
        for name, leg in list(self._legs.items()):
            if leg.day < end if leg.day else name.split("/")[1] < oldest:
                del self._legs[name]
                # A schedule for a day that is over can only be a repeat.
                if leg.day and leg.day not in self._handed_back:
                    gate = leg.estimates[-1][1] if leg.estimates else leg.scheduled
                    leg.is_past = bool(leg.actuals) or gate <= self._reached
                    days[leg.day].append(leg)
        self._onward = {name: legs for name, legs in self._onward.items() if name.split("/")[1] >= oldest}
        self._handed_back.update(days)
        return [days[day] for day in sorted(days)]
