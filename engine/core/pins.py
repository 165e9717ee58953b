"""A controller's last word on a gate time."""

from dataclasses import replace

from hubhold.engine.core.planning.window import moved_flights
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import Stage
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fact, Pending, Pin, value_of
from hubhold.engine.model.occupancy import Occupancy
from hubhold.engine.model.window import Bays, Flight, Movement, Window
from hubhold.schemas.events import Override
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import MINUTES_PER_DAY, clock_time, to_micros, to_minute


def take_override(state: HubState, situation: Situation, event: Override, pending: Pending) -> tuple[bool, str | None]:
    """Whether it was news, and why not if it cannot be flown. A refusal leaves any earlier pin standing."""
    facts, at = state.legs.get(event.leg), to_micros(event.at)
    pin = Pin(to_minute(event.time) if event.time else None, event.by)
    if facts and (old := facts.pin):
        is_repeated = pin == replace(old.value, lapsed=False)
        if (at, pending.source) < (old.at, old.source) or (is_repeated and at == old.at):
            return False, None
        if pin == old.value:
            # It is no news, but it outranks whatever was sent in between and has yet to come.
            state.put_leg(event.leg, replace(facts, pin=Fact(pin, at, pending.source)))
            return False, None
    cause = refusal(situation, event.leg, pin.time)
    if facts and cause:
        state.put_leg(event.leg, replace(facts, refused=Fact(cause, at, pending.source)))
    elif facts:
        state.put_leg(event.leg, replace(facts, pin=Fact(pin, at, pending.source), refused=None))
    return cause is None, cause


def refusal(situation: Situation, leg: str, time: int | None) -> str | None:
    """Only what no other flight could make way for. A departure may be held past `max_hold`."""
    view, name = situation.unpinned(leg), designator_of(leg)
    if view is None:
        return f"{name} is not in the timetable"
    if time is None:
        return None
    if view.stage is Stage.CANCELLED:
        return f"{name} is {value_of(view.facts.status)}"
    if not situation.is_ordered(leg):
        return f"{name} is not an own departure, so its time is for air traffic control to decide"
    if view.stage is Stage.OVERDUE:
        return f"{name} was due to leave at {clock_time(view.gate)}: send a new estimate first"
    if view.stage is Stage.FLOWN:
        return f"{name} has already {'landed' if view.flight.arrival else 'left'}"
    why = _outside_its_window(situation, view.flight, time) or _no_runway(situation, view.flight, time)
    return why and f"{name} cannot {'be on blocks' if view.flight.arrival else 'leave'} at {clock_time(time)}: {why}"


def _outside_its_window(situation: Situation, flight: Flight, time: int) -> str | None:
    for cause, earliest, latest in flight.bounds:
        if not (earliest or time) <= time <= max(latest or time, flight.first_feasible):
            return f"that breaks a {cause} limit, {clock_time((earliest if time < (earliest or 0) else latest) or 0)}"
    if min(time, situation.airfield.runway_time(flight.arrival, flight.aircraft_type, time)) < situation.now:
        return "it is too late for that"
    inbound = situation.view(flight.inbound) if flight.inbound else None
    if inbound and time < (
        ready := (inbound.flight.first_feasible if inbound.to_come else inbound.gate) + flight.turnaround
    ):
        return f"its aircraft is not ready before {clock_time(ready)}"
    if time < flight.first_feasible:
        return f"its earliest time is {clock_time(flight.first_feasible)}"
    last = max(flight.latest_without_breach, flight.first_feasible) + (0 if flight.arrival else MINUTES_PER_DAY // 2)
    return f"its latest time is {clock_time(last)}" if time > last else None


def _no_runway(situation: Situation, flight: Flight, time: int) -> str | None:
    if not situation.config.control.runway:
        return None
    airfield, moved = situation.airfield, list(moved_flights(situation))
    minute = airfield.runway_time(flight.arrival, flight.aircraft_type, time)
    if not airfield.layout(minute).serving[flight.arrival]:
        return "no runway is open for it"
    for view in situation.views(before=situation.now):
        if view.flight.pinned_by and view.stage is Stage.FIXED and view.flight.leg != flight.leg:
            runway = view.flight.fixed_runway if view.flight.fixed_runway in airfield.runways else airfield.runways[0]
            moved.append(Movement(view.flight.leg, view.flight.kind, view.gate, view.runway, runway))
    window = Window(situation.config, airfield, situation.now, (), tuple(moved), (), {}, Bays(0, {}, situation.now))
    if not Occupancy(window).free_runways(flight, time):
        return "the runway is taken by a flight that has moved or is pinned"
    return None
