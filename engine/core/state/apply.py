"""An event becomes facts in the hub's state. For each fact the latest `at` wins."""

from typing import Any

from hubhold.engine.core.state.records import AirportChange, Fact, HubState, LegState, Pending
from hubhold.schemas.events import Actual, Airport, Cancel, Estimate, LegEvent, Limit, Manifest, Schedule
from hubhold.schemas.times import MICROS_PER_MINUTE, to_micros, to_minute


def apply_event(state: HubState, pending: Pending) -> bool:
    """Says whether the event was news."""
    event = pending.event
    if isinstance(event, Airport):
        return _change_airport(state, AirportChange(event, pending.source))
    if not isinstance(event, LegEvent) or _is_retired(state, event):
        return False
    heard = pending.due // MICROS_PER_MINUTE
    update = _Update(state.legs.setdefault(event.leg, LegState(heard)), to_micros(event.at), pending.source, heard)
    state.changes.legs.add(event.leg)
    match event:
        case Schedule():
            update.schedule(event)
        case Estimate():
            if event.returned:
                update.back_on_stand()
            update.estimate(to_minute(event.time))
        case Actual():
            update.actual(event)
            update.set("runway", event.runway)
        case Cancel():
            update.set("status", event.reason)
        case Limit():
            update.limit(event)
        case Manifest():
            update.set("local", event.local)
            update.set("connections", event.connections)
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
    changes.append(change)
    changes.sort(key=lambda each: (each.event.at, each.source))
    state.changes.ledger = True
    return True


class _Update:
    def __init__(self, leg: LegState, at: int, source: str, heard: int) -> None:
        self.news = False
        self._leg = leg
        self._at = at
        self._source = source
        self._heard = heard

    def set(self, name: str, value: object) -> bool:
        """Says whether the value changed. None is a field that the event left out."""
        old: Fact[Any] | None = getattr(self._leg, name)
        if value is None or not self._outranks(old):
            return False
        setattr(self._leg, name, Fact(value, self._at, self._source))
        changed = old is None or old.value != value
        self.news |= changed
        return changed

    def schedule(self, event: Schedule) -> None:
        leg = self._leg
        known = leg.scheduled is not None
        retimed = self.set("scheduled", to_minute(event.scheduled))
        if retimed and known and (leg.estimate is None or leg.estimate.at < self._at):
            # An estimate made for the old time says nothing about the new one.
            leg.estimate = Fact(None, self._at - 1, self._source)
        if self.set("status", "scheduled") or retimed:
            leg.heard = max(leg.heard, self._heard)
        for name in ("destination", "aircraft_type", "tail", "seats", "cargo", "terminal", "block"):
            self.set(name, getattr(event, name))

    def estimate(self, time: int) -> None:
        leg = self._leg
        if not self._outranks(leg.estimate) or (leg.estimate and leg.estimate.at == self._at and leg.echo == time):
            return
        before = leg.estimate.value if leg.estimate else None
        if before is None and leg.scheduled:
            before = leg.scheduled.value
        fixed, leg.echo = leg.fixed, None
        if fixed and time == fixed.gate and self._at >= fixed.at * MICROS_PER_MINUTE:
            leg.echo, time = time, fixed.estimate
        leg.estimate = Fact(time, self._at, self._source)
        if time != before:
            self.news = True
            leg.heard = max(leg.heard, self._heard)

    def limit(self, event: Limit) -> None:
        old = self._leg.limits.get(event.cause)
        if self._outranks(old):
            earliest, latest = (to_minute(time) if time else None for time in (event.earliest, event.latest))
            self._leg.limits[event.cause] = Fact((earliest, latest), self._at, self._source)
            self.news |= (earliest, latest) != (old.value if old else (None, None))

    def back_on_stand(self) -> None:
        leg = self._leg
        if self._at <= (leg.returned or 0):
            return
        leg.returned, leg.heard, self.news = self._at, max(leg.heard, self._heard), True
        leg.actuals = {milestone: fact for milestone, fact in leg.actuals.items() if fact.at > self._at}

    def actual(self, event: Actual) -> None:
        old = self._leg.actuals.get(event.milestone)
        if self._outranks(old) and self._at >= (self._leg.returned or 0):
            self._leg.actuals[event.milestone] = Fact(to_minute(event.time), self._at, self._source)
            self.news |= old is None or old.value != to_minute(event.time)

    def _outranks(self, old: Fact[Any] | None) -> bool:
        return old is None or (self._at, self._source) >= (old.at, old.source)
