"""A controller's last word on a gate time."""

from hubhold.engine.core.situation.situation import Picture, Stage
from hubhold.engine.core.situation.window import moved_flights
from hubhold.engine.core.state.records import Fact, Pending, Pin, value_of
from hubhold.engine.model.occupancy import Occupancy
from hubhold.engine.model.window import Bays, Flight, Movement, Window
from hubhold.schemas.events import Override
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import MINUTES_PER_DAY, clock_time, to_micros, to_minute


def take_override(picture: Picture, event: Override, pending: Pending) -> tuple[bool, str | None]:
    """Whether it was news, and why not if it cannot be flown. A refusal leaves any earlier pin standing."""
    facts, at = picture.state.legs.get(event.leg), to_micros(event.at)
    pin = Pin(to_minute(event.time) if event.time else None, event.by)
    if facts and facts.pin and ((at, pending.source) < (facts.pin.at, facts.pin.source) or pin == facts.pin.value):
        return False, None
    cause = refusal(picture, event.leg, pin.time)
    if facts:
        if cause is None:
            facts.pin, facts.refused = Fact(pin, at, pending.source), None
        else:
            facts.refused = Fact(cause, at, pending.source)
        picture.state.changes.legs.add(event.leg)
        picture.refresh(event.leg)
    return cause is None, cause


def refusal(picture: Picture, leg: str, time: int | None) -> str | None:
    """Only what no other flight could make way for. A departure may be held past `max_hold`."""
    view, name = picture.unpinned(leg), designator_of(leg)
    if view is None:
        return f"{name} is not in the timetable"
    if time is None:
        return None
    if view.stage is Stage.CANCELLED:
        return f"{name} is {value_of(view.facts.status)}"
    if view.stage is Stage.FLOWN:
        return f"{name} has already {'landed' if view.flight.arrival else 'left'}"
    why = _outside_its_window(picture, view.flight, time) or _no_runway(picture, view.flight, time)
    return why and f"{name} cannot {'be on blocks' if view.flight.arrival else 'leave'} at {clock_time(time)}: {why}"


def _outside_its_window(picture: Picture, flight: Flight, time: int) -> str | None:
    for cause, earliest, latest in flight.bounds:
        if not (earliest or time) <= time <= max(latest or time, flight.first):
            return f"that breaks a {cause} limit, {clock_time((earliest if time < (earliest or 0) else latest) or 0)}"
    if min(time, picture.airfield.runway_time(flight.arrival, flight.aircraft_type, time)) < picture.now:
        return "it is too late for that"
    inbound = picture.view(flight.inbound) if flight.inbound else None
    if inbound and time < (ready := (inbound.flight.first if inbound.to_come else inbound.gate) + flight.turnaround):
        return f"its aircraft is not ready before {clock_time(ready)}"
    if time < flight.first:
        return f"its earliest time is {clock_time(flight.first)}"
    last = max(flight.tolerated, flight.first) + (0 if flight.arrival else MINUTES_PER_DAY // 2)
    return f"its latest time is {clock_time(last)}" if time > last else None


def _no_runway(picture: Picture, flight: Flight, time: int) -> str | None:
    airfield, moved = picture.airfield, list(moved_flights(picture))
    minute = airfield.runway_time(flight.arrival, flight.aircraft_type, time)
    if not airfield.layout(minute).serving[flight.arrival]:
        return "no runway is open for it"
    for view in picture.views(before=picture.now):
        if view.flight.pinned_by and view.stage is Stage.FIXED and view.flight.leg != flight.leg:
            runway = view.flight.fixed_runway if view.flight.fixed_runway in airfield.runways else airfield.runways[0]
            moved.append(Movement(view.flight.leg, view.flight.kind, view.gate, view.runway, runway))
    window = Window(picture.config, airfield, picture.now, (), tuple(moved), (), {}, Bays(0, {}, picture.now))
    if not Occupancy(window).free_runways(flight, time):
        return "the runway is taken by a flight that has moved or is pinned"
    return None
