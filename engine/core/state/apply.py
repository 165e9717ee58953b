"""An event becomes facts in the hub's state. For each fact the latest `at` wins."""

from dataclasses import replace
from typing import Any, TypeVar

from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import AirportChange, Fact, LegState, Pending
from hubhold.schemas.events import (
    Actual,
    Airport,
    Boarded,
    Cabins,
    Cancel,
    Estimate,
    LegEvent,
    Limit,
    Manifest,
    Schedule,
)
from hubhold.schemas.times import MICROS_PER_MINUTE, to_micros, to_minute

T = TypeVar("T")
_MOST_SCANS = 100  # for one pair of flights
_SCHEDULE_FIELDS = ("destination", "aircraft_type", "tail", "seats", "cargo", "terminal", "block")


def apply_event(state: HubState, pending: Pending, shadow: bool = False) -> bool:
    """Says whether the event was news. In a `shadow` trial, no estimate is an answer to a decision."""
    event = pending.event
    if isinstance(event, Airport):
        return _change_airport(state, AirportChange(event, pending.source))
    if not isinstance(event, LegEvent) or _is_retired(state, event):
        return False
    heard = pending.due // MICROS_PER_MINUTE
    # Scans are kept with the feeder, as its manifest and its rebookings are.
    leg = event.inbound if isinstance(event, Boarded) else event.leg
    update = _Update(state.legs.get(leg) or LegState(heard), to_micros(event.at), pending.source, heard)
    match event:
        case Schedule():
            update.schedule(event)
        case Estimate():
            if event.returned:
                update.back_on_stand()
            update.estimate(to_minute(event.time), shadow)
            update.set(expected_block=event.arrival and to_minute(event.arrival) - to_minute(event.time))
        case Boarded():
            update.boarded(event)
        case Actual():
            update.actual(event)
            update.set(runway=event.runway)
        case Cancel():
            update.set(status=event.reason)
        case Limit():
            update.limit(event)
        case Manifest():
            update.set(local=event.local, connections=event.connections)
    state.put_leg(leg, update.leg)
    return update.news


def _is_retired(state: HubState, event: LegEvent) -> bool:
    before, known = state.ledger.retired_before, state.legs.get(event.leg)
    if before is None or (known and known.scheduled) or not isinstance(event, Schedule):
        return False
    return to_minute(event.scheduled) < before


def _change_airport(state: HubState, change: AirportChange) -> bool:
    changes = state.ledger.airport
    if change in changes:
        return False
    in_order = sorted((*changes, change), key=lambda each: (each.event.at, each.source))
    state.put_ledger(replace(state.ledger, airport=tuple(in_order)))
    return True


def _asked_from(leg: LegState, estimate: int) -> int | None:
    """An estimate that moves the way that the flight was asked to has used up that much of its window."""
    fixed = leg.fixed
    if fixed is None or fixed.pinned_by or fixed.request:
        return None
    start = leg.asked_from or fixed.estimate
    has_gained = estimate < start and min(fixed.gate, leg.expected) < start
    return start if has_gained or start < estimate < fixed.gate else None


class _Update:
    """One event's changes to one leg."""

    def __init__(self, leg: LegState, at: int, source: str, heard: int) -> None:
        self.news = False
        self.leg = leg
        self._at = at
        self._source = source
        self._heard = max(leg.heard, heard)

    def set(self, **values: object) -> bool:
        """Says whether any value changed. None is a field that the event left out."""
        facts: dict[str, Any] = {}
        changed = False
        for name, value in values.items():
            old: Fact[Any] | None = getattr(self.leg, name)
            if value is not None and self._outranks(old):
                facts[name] = self._fact(value)
                changed |= old is None or old.value != value
        if facts:
            self.leg = replace(self.leg, **facts)
        self.news |= changed
        return changed

    def schedule(self, event: Schedule) -> None:
        before = self.leg
        retimed = self.set(scheduled=to_minute(event.scheduled))
        if retimed and before.scheduled and (before.estimate is None or before.estimate.at < self._at):
            # An estimate made for the old time says nothing about the new one.
            self.leg = replace(self.leg, estimate=Fact(None, self._at - 1, self._source), asked_from=None)
        if self.set(status="scheduled") or retimed:
            self.leg = replace(self.leg, heard=self._heard)
        self.set(**{name: getattr(event, name) for name in _SCHEDULE_FIELDS})

    def estimate(self, time: int, shadow: bool) -> None:
        leg = self.leg
        if not self._outranks(leg.estimate) or (leg.estimate and leg.estimate.at == self._at and leg.echo == time):
            return
        fixed, echo = None if shadow else leg.fixed, None
        if fixed and not fixed.request and time == fixed.gate and self._at >= fixed.at * MICROS_PER_MINUTE:
            echo, time = time, fixed.estimate
        heard, asked_from = leg.heard, leg.asked_from
        if time != leg.expected:
            self.news, heard, asked_from = True, self._heard, None if shadow else _asked_from(leg, time)
        self.leg = replace(leg, estimate=self._fact(time), echo=echo, heard=heard, asked_from=asked_from)

    def boarded(self, event: Boarded) -> None:
        """Earlier counts are kept, because a scan after the flight has gone does not count."""
        old, count = self.leg.boarded.get(event.leg, ()), Cabins(economy=event.economy, business=event.business)
        kept = (each for each in old if (each.at, each.source) != (self._at, self._source))
        new = tuple(sorted((*kept, self._fact(count)), key=lambda each: (each.at, each.source)))[-_MOST_SCANS:]
        if new != old:
            self.leg, self.news = replace(self.leg, boarded={**self.leg.boarded, event.leg: new}), True

    def limit(self, event: Limit) -> None:
        old = self.leg.limits.get(event.cause)
        if self._outranks(old):
            earliest, latest = (to_minute(time) if time else None for time in (event.earliest, event.latest))
            self.leg = replace(self.leg, limits={**self.leg.limits, event.cause: self._fact((earliest, latest))})
            self.news |= (earliest, latest) != (old.value if old else (None, None))

    def back_on_stand(self) -> None:
        if self._at > (self.leg.returned or 0):
            since = {milestone: fact for milestone, fact in self.leg.actuals.items() if fact.at > self._at}
            self.leg, self.news = replace(self.leg, returned=self._at, heard=self._heard, actuals=since), True

    def actual(self, event: Actual) -> None:
        old, time = self.leg.actuals.get(event.milestone), to_minute(event.time)
        if self._outranks(old) and self._at >= (self.leg.returned or 0):
            self.leg = replace(self.leg, actuals={**self.leg.actuals, event.milestone: self._fact(time)})
            self.news |= old is None or old.value != time

    def _fact(self, value: T) -> Fact[T]:
        return Fact(value, self._at, self._source)

    def _outranks(self, old: Fact[Any] | None) -> bool:
        return old is None or (self._at, self._source) >= (old.at, old.source)
