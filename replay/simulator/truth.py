"""What no decision at the hub could have changed, as one window over the whole day."""

from dataclasses import dataclass, replace

from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import LegView, Situation
from hubhold.engine.core.situation.window import cut_window
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fact, LegState, Pending, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import Window
from hubhold.replaying.day import Day
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Actual
from hubhold.schemas.hubfile.config import Allowances, Rules

_BEFORE = 240  # minutes: no window opens further ahead of its flight


@dataclass(frozen=True)
class Truth:
    window: Window
    unhindered: dict[str, int]  # each leg's gate time with nothing in its way, its own aircraft's delay aside
    flown: dict[str, int]  # the log's own gate times


def has_actuals(day: Day) -> bool:
    return any(isinstance(event, Actual) for event in day.events)


def truth_of(day: Day) -> Truth:
    """Every policy meets the same aircraft, seats and costs, whatever its own settings leave out."""
    costs = day.config.costs.model_copy(update={"soft": True})
    config = day.config.model_copy(update={"rules": Rules(), "allowances": Allowances(), "costs": costs})
    state = HubState()
    for event in sorted(day.events, key=lambda event: event.at):
        apply_event(state, Pending(event, due=0))
    flown = {view.flight.leg: view.gate for view in Situation(config, state, 0).views()}
    flying = [leg for leg, facts in state.legs.items() if facts.scheduled and not facts.is_cancelled]
    if not flying:
        raise InputError(f"The day at {config.hub} has no flight that is scheduled and not cancelled.")
    airfield = Airfield(config)
    for leg in flying:
        state.put_leg(leg, _without_actuals(state.legs[leg], airfield))
    situation = Situation(config, state, min(state.legs[leg].expected for leg in flying) - _BEFORE)
    views: dict[str, LegView] = {view.flight.leg: view for view in situation.views() if view.to_come}
    passengers = PassengerGroups(situation)
    groups = passengers.in_doubt(views)
    window = cut_window(passengers, views, groups, news=True)
    # When an inbound could have landed is taken as given, so no hold is passed on to it.
    flights = tuple(replace(flight, knock_on=()) for flight in window.flights)
    unhindered = {leg: max(view.facts.expected, view.flight.earliest) for leg, view in views.items()}
    return Truth(replace(window, flights=flights, groups=tuple(groups)), unhindered, flown)


def _without_actuals(facts: LegState, airfield: Airfield) -> LegState:
    """An arrival could have been on blocks a usual taxi time after it landed. A departure was ready when it left."""
    actuals = facts.actuals
    aircraft_type, gate = value_of(facts.aircraft_type), value_of(actuals.get("off_block") or actuals.get("in_block"))
    if landed := value_of(actuals.get("landed")):
        gate = landed + airfield.taxi(True, aircraft_type, landed)
    elif gate is None and (airborne := value_of(actuals.get("airborne"))):
        gate = airborne - airfield.taxi(False, aircraft_type, airborne)
    return replace(facts, actuals={}, status=None, estimate=facts.estimate if gate is None else Fact(gate, 0))
