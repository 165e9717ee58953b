"""Finds decisions that cannot be flown, from a log and its decisions alone. It shares no code with the engine."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC
from itertools import pairwise

from hubhold.schemas.aircraft import same_tail
from hubhold.schemas.decisions import Decision, Rebook, Retime
from hubhold.schemas.events import Actual, Cabins, Cancel, Connection, Estimate, Event, LegEvent, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import MICROS_PER_MINUTE, from_minute, to_micros, to_minute

Cabin = tuple[str, str]  # a leg, and "economy" or "business"


@dataclass
class Faults:
    """Each departure and each cabin counts once, at its worst."""

    too_soon: dict[str, int] = field(default_factory=dict)  # minutes before its aircraft is ready
    oversold: dict[Cabin, int] = field(default_factory=dict)  # rebooked passengers without a seat

    @property
    def seats_given_twice(self) -> int:
        return sum(self.oversold.values())


def find_faults(events: Iterable[Event], decisions: Iterable[Decision], config: HubConfig) -> Faults:
    """Looks after every step, so a decision that later news has overtaken is a fault unless that step revises it."""
    step = config.horizon.step
    news: dict[int, list[LegEvent | Decision]] = defaultdict(list)
    for event in events:
        if isinstance(event, LegEvent):
            news[-(-to_micros(event.at) // (step * MICROS_PER_MINUTE)) * step].append(event)
    for decision in decisions:
        news[to_minute(decision.at)].append(decision)
    known, faults = _Known(config), Faults()
    for now in sorted(news):
        for item in news[now]:
            if isinstance(item, LegEvent):
                known.hear(item)
            else:
                known.decide(item)
        for leg, minutes in known.too_soon(now):
            faults.too_soon[leg] = max(minutes, faults.too_soon.get(leg, 0))
        for cabin, heads in known.oversold():
            faults.oversold[cabin] = max(heads, faults.oversold.get(cabin, 0))
    return faults


@dataclass
class _Leg:
    name: str
    departs: bool
    scheduled: int = 0
    tail: str | None = None
    aircraft_type: str | None = None
    seats: Cabins | None = None
    cancelled: bool = False
    estimate: int | None = None
    decided: int | None = None
    actuals: dict[str, int] = field(default_factory=dict)
    local: Cabins = field(default_factory=Cabins)
    connections: tuple[Connection, ...] = ()


class _Known:
    def __init__(self, config: HubConfig) -> None:
        self._config = config
        self._legs: dict[str, _Leg] = {}
        self._rebookings: dict[tuple[str | None, str], Rebook] = {}

    def hear(self, event: LegEvent) -> None:
        leg = self._legs.setdefault(event.leg, _Leg(event.leg, event.departs))
        match event:
            case Schedule():
                leg.scheduled, leg.cancelled = to_minute(event.scheduled), False
                leg.tail = same_tail(event.tail) if event.tail else leg.tail
                leg.aircraft_type = event.aircraft_type or leg.aircraft_type
                leg.seats = event.seats or leg.seats
            case Estimate():
                leg.estimate = to_minute(event.time)
            case Actual():
                leg.actuals[event.milestone] = to_minute(event.time)
            case Cancel():
                leg.cancelled = True
            case Manifest():
                leg.local = event.local or leg.local
                leg.connections = leg.connections if event.connections is None else event.connections

    def decide(self, decision: Decision) -> None:
        if isinstance(decision, Rebook):
            self._rebookings[decision.inbound, decision.missed] = decision
        elif isinstance(decision, Retime):
            self._legs[decision.leg].decided = None if decision.action == "withdraw" else to_minute(decision.gate_time)

    def too_soon(self, now: int) -> Iterator[tuple[str, int]]:
        """Among the departures that are decided and have yet to leave."""
        by_tail = defaultdict(list)
        for leg in self._legs.values():
            if leg.tail and not leg.cancelled:
                by_tail[leg.tail].append(leg)
        for legs in by_tail.values():
            for before, leg in pairwise(sorted(legs, key=lambda each: (each.scheduled, each.departs))):
                if leg.departs and not before.departs and not leg.actuals and leg.decided and leg.decided >= now:
                    ready = self._in_block(before) + self._config.turnaround_of(leg.aircraft_type)
                    if ready > leg.decided:
                        yield leg.name, ready - leg.decided

    def oversold(self) -> Iterator[tuple[Cabin, int]]:
        """Those who are rebooked off a flight leave their seats on it free."""
        rebooked: Counter[Cabin] = Counter()
        booked: Counter[Cabin] = Counter()
        for rebooking in self._rebookings.values():
            for onto in rebooking.onto:
                booked[rebooking.missed, "economy"] -= onto.economy - onto.downgraded
                booked[rebooking.missed, "business"] -= onto.business + onto.downgraded
                if onto.leg:
                    rebooked[onto.leg, "economy"] += onto.economy
                    rebooked[onto.leg, "business"] += onto.business
        for feeder in self._legs.values():
            for group in () if feeder.cancelled else feeder.connections:
                booked[group.to, "economy"] += group.economy
                booked[group.to, "business"] += group.business
        for (name, cabin), heads in rebooked.items():
            leg = self._legs[name]
            if leg.seats and not leg.cancelled:
                free = getattr(leg.seats, cabin) - getattr(leg.local, cabin) - booked[name, cabin]
                if heads > max(free, 0):
                    yield (name, cabin), heads - max(free, 0)

    def _in_block(self, arrival: _Leg) -> int:
        if "in_block" in arrival.actuals:
            return arrival.actuals["in_block"]
        if "landed" in arrival.actuals:
            return arrival.actuals["landed"] + self._taxi_in(arrival, arrival.actuals["landed"])
        return arrival.decided or arrival.estimate or arrival.scheduled

    def _taxi_in(self, arrival: _Leg, landed: int) -> int:
        airport, clock = self._config.airport, from_minute(landed).astimezone(self._config.zone or UTC)
        for rule in airport.taxi:
            applies = not rule.types or arrival.aircraft_type in rule.types
            if applies and rule.taxi_in is not None and clock.hour * 60 + clock.minute in rule.minutes():
                return rule.taxi_in
        return airport.taxi_in
