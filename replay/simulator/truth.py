"""What no decision at the hub could have changed, as one window over the whole day."""

from dataclasses import dataclass, replace

from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.planning.window import cut_window
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fact, LegState, Pending, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.window import Flight, Group, Window
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.settings import with_prices_alone
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.transfers import transfer_minutes
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Actual, Boarded
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.config import Allowances, Rules
from hubhold.schemas.legs import origin_of
from hubhold.schemas.stations import usual_block
from hubhold.schemas.times import FOR_EVER

_BEFORE = 240  # minutes: no window opens further ahead of its flight
_GAIN_AN_HOUR = 1.5  # minutes, from flying at Mach 0.80 instead of 0.78


@dataclass(frozen=True)
class Truth:
    config: HubConfig  # the day's own, which says how its world works
    window: Window  # each group's `mct` is the time that it truly takes
    unhindered: dict[str, int]  # each leg's gate time with nothing in its way, its own aircraft's delay aside
    flown: dict[str, int]  # the log's own gate times
    blocks: dict[str, int]  # minutes from gate to gate, of own arrivals that gain time only on request
    real_landings: tuple[Actual, ...] | None = None  # if given, policies hear these and not the simulated ones

    def most_gain(self, flight: Flight, now: int) -> int:
        """The minutes that an arrival in `blocks` can gain if it is asked now."""
        gate = self.unhindered[flight.leg]
        lands = self.window.airfield.runway_time(True, flight.aircraft_type, gate)
        if lands - now < self.config.control.arrival_notice:
            return 0
        to_fly = min(lands - now, self.blocks[flight.leg])
        return max(min(int(_GAIN_AN_HOUR * to_fly / 60), gate - flight.earliest), 0)


def has_actuals(day: Day) -> bool:
    return any(isinstance(event, Actual) for event in day.events)


def truth_of(day: Day, *, real_taxi_in: bool = False) -> Truth:
    """Every policy meets the same aircraft, seats and costs, whatever its own settings leave out.

    With `real_taxi_in`, arrivals keep the log's own landing and on-block times. That suits only a day on which nothing
    can move an arrival.
    """
    config = with_prices_alone(day.config)
    costs = config.costs.model_copy(update={"soft": True})
    config = config.model_copy(update={"rules": Rules(), "allowances": Allowances(), "costs": costs})
    state = HubState()
    landings = tuple(e for e in day.events if real_taxi_in and isinstance(e, Actual) and e.milestone == "landed")
    for event in sorted(day.events, key=lambda event: event.at):
        if not isinstance(event, Boarded):
            apply_event(state, Pending(event, due=0))
    flown = {view.flight.leg: view.gate for view in Situation(config, state, 0).views()}
    flying = [leg for leg, facts in state.legs.items() if facts.scheduled and not facts.is_cancelled]
    if not flying:
        raise InputError(f"The day at {config.hub} has no flight that is scheduled and not cancelled.")
    airfield = Airfield(config)
    for leg in flying:
        state.put_leg(leg, _without_actuals(state.legs[leg], airfield, real_taxi_in))
    situation = Situation(config, state, min(state.legs[leg].expected for leg in flying) - _BEFORE)
    views: dict[str, LegView] = {view.flight.leg: view for view in situation.views() if view.to_come}
    passengers = PassengerGroups(situation)
    groups = passengers.in_doubt(Scope(views))
    window = cut_window(passengers, views, groups, news=True)
    # When an inbound could have landed is taken as given, so no hold is passed on to it.
    flights = tuple(replace(flight, knock_on=()) for flight in window.flights)
    unhindered = {leg: max(view.facts.expected, view.flight.earliest) for leg, view in views.items()}
    asked = (f.leg for f in flights if f.own and f.arrival and day.config.control.asks_arrivals)
    blocks = {
        leg: value_of(state.legs[leg].block) or usual_block(origin_of(leg), config.hub) or FOR_EVER for leg in asked
    }
    walking = tuple(_at_its_own_pace(group, day.config, state) for group in groups)
    window = replace(window, flights=flights, groups=walking, bags=())
    truth = Truth(day.config, window, unhindered, flown, blocks, landings if real_taxi_in else None)
    return replace(truth, window=replace(window, flights=tuple(_within_reach(flight, truth) for flight in flights)))


def _at_its_own_pace(group: Group, config: HubConfig, state: HubState) -> Group:
    """The draw depends on the two legs and their timetable alone, so that no policy or setting shifts it.

    Those who need assistance share it with the rest of their manifest line, so they always take longer.
    """
    transfer = config.transfer
    if transfer.median is None or group.inbound is None:
        return group
    arrives = value_of(state.legs[group.inbound].scheduled)
    draws = Draws("simulated transfer", group.inbound, arrives, group.booked, group.due, group.own_mct)
    return group._replace(mct=transfer_minutes(draws, group.mct, transfer.median, transfer.within_mct))


def _within_reach(flight: Flight, truth: Truth) -> Flight:
    """Not even hindsight gains more than the earliest request would."""
    if flight.leg not in truth.blocks:
        return flight
    first = truth.unhindered[flight.leg] - truth.most_gain(flight, truth.window.now)
    return replace(flight, first_feasible=max(flight.first_feasible, first))


def _without_actuals(facts: LegState, airfield: Airfield, real_taxi_in: bool) -> LegState:
    """An arrival could have been on blocks a usual taxi time after it landed. A departure was ready when it left."""
    actuals = facts.actuals
    aircraft_type, gate = value_of(facts.aircraft_type), value_of(actuals.get("off_block") or actuals.get("in_block"))
    if (landed := value_of(actuals.get("landed"))) and not (real_taxi_in and gate):
        gate = landed + airfield.taxi(True, aircraft_type, landed)
    elif gate is None and (airborne := value_of(actuals.get("airborne"))):
        gate = airborne - airfield.taxi(False, aircraft_type, airborne)
    return replace(facts, actuals={}, status=None, estimate=facts.estimate if gate is None else Fact(gate, 0))
