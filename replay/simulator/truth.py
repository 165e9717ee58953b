"""What no decision at the hub could have changed, as one window over the whole day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.planning.window import cut_window, with_aircraft
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fact, LegState, Pending, value_of
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Flight, Group, Window
from hubhold.replaying.day import Day, DayInLog
from hubhold.replaying.simulator.real.knock_on import ReturnLeg, behind_its_aircraft, later_arrival, return_of
from hubhold.replaying.simulator.real.taxi_in import logged_taxi_in, with_taxi_in
from hubhold.replaying.simulator.real.whole_log import WholeLog, with_bays_throughout
from hubhold.replaying.simulator.settings import with_prices_alone
from hubhold.replaying.simulator.world import World
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.transfers import normal_score, transfer_minutes
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Actual, Boarded
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.config import Allowances, Rules
from hubhold.schemas.legs import origin_of
from hubhold.schemas.stations import usual_block
from hubhold.schemas.times import FOR_EVER

_BEFORE = 240  # minutes: no window opens further ahead of its flight
_EARLY = 60  # minutes by which the first flight may beat its timetable before the day has to begin sooner
_GAIN_AN_HOUR = 1.5  # minutes, from flying at Mach 0.80 instead of 0.78
_SHARED = 0.3  # of the variance of transfer times, among those off one feeder. Nobody has measured it.


@dataclass(frozen=True)
class Truth:
    config: HubConfig  # the day's own, with the levers that its world allows
    window: Window  # each group's `mct` is the time that it truly takes
    unhindered: dict[str, int]  # each leg's gate time with nothing in its way, its own aircraft's delay aside
    flown: dict[str, int]  # the log's own gate times
    blocks: dict[str, int]  # minutes from gate to gate, of own arrivals that gain time only on request
    real_landings: tuple[Actual, ...] | None = None  # if given, policies hear these and not the simulated ones
    world: World = "paper"
    taxi_in: Mapping[str, int] = field(default_factory=dict)  # minutes, of the arrivals that take the log's own
    returns: Mapping[str, ReturnLeg] = field(default_factory=dict)  # by the own departure that can delay each
    within: DayInLog | None = None

    def is_costed(self, leg: str) -> bool:
        """Otherwise it belongs to the day before or after, and is flown only for its effect on this one."""
        return self.within is None or leg in self.within.costed

    def is_in_the_day(self, minute: int) -> bool:
        return self.within is None or minute in self.within.minutes

    @cached_property
    def flights(self) -> dict[str, Flight]:
        return {flight.leg: flight for flight in self.window.flights}

    @cached_property
    def _goes_on_as(self) -> dict[str, Flight]:
        return {flight.inbound: flight for flight in self.window.flights if flight.inbound}

    def ready(self, departure: str) -> int:
        """When it leaves in a day that is flown as the log says."""
        flight = self.flights[departure]
        aircraft = self.unhindered[flight.inbound] + flight.turnaround if flight.inbound else 0
        return max(self.unhindered[departure], aircraft)

    def most_gain(self, flight: Flight, now: int, late: int = 0) -> int:
        """The minutes that an arrival in `blocks` can gain if it is asked now, when it is `late` from knock-on."""
        gate = self.unhindered[flight.leg]
        lands = self.window.airfield.runway_time(True, flight.aircraft_type, gate + late)
        most = gain_within(self.config, lands - now, self.blocks[flight.leg])
        return max(min(most, gate - (flight.first_feasible if late else flight.earliest)), 0)

    def knocked_on(self, departure: str, off_block: int) -> Iterator[Flight]:
        """Its aircraft's return and next departure, with their new windows, if leaving then delays them."""
        back = self.returns.get(departure)
        if back and back.delay(off_block):
            yield (arrival := later_arrival(self.flights[back.leg], back.delay(off_block)))
            if onward := self._goes_on_as.get(back.leg):
                yield behind_its_aircraft(onward, arrival, self.config)

    def after(self, plan: Plan) -> "Truth":
        """The day against which these times are audited and costed, with the delays that they have passed on."""
        late = {flight.leg: flight for leg in self.returns for flight in self.knocked_on(leg, plan.gates[leg])}
        if not late:
            return self
        later = {
            back.leg: self.unhindered[back.leg] + back.delay(plan.gates[leg]) for leg, back in self.returns.items()
        }
        window = replace(self.window, flights=tuple(late.get(flight.leg, flight) for flight in self.window.flights))
        return replace(self, window=window, unhindered=self.unhindered | later, returns={})


def gain_within(config: HubConfig, to_land: int, block: int) -> int:
    """The minutes that an arrival can gain, so many minutes before it lands."""
    return 0 if to_land < config.control.arrival_notice else int(_GAIN_AN_HOUR * min(to_land, block) / 60)


def block_of(arrival: str, facts: LegState, config: HubConfig) -> int:
    return value_of(facts.block) or usual_block(origin_of(arrival), config.hub) or FOR_EVER


def has_actuals(day: Day) -> bool:
    return any(isinstance(event, Actual) for event in day.events)


def truth_of(day: Day, world: World = "paper", *, real_taxi_in: bool = False) -> Truth:
    """Every policy meets the same aircraft, seats and costs, whatever its own settings leave out.

    With `real_taxi_in`, arrivals keep the log's own landing and on-block times in the paper's world. That suits only a
    day on which nothing can move an arrival.
    """
    if world not in ("paper", "real"):
        raise InputError(f"There is no world {world}. There are paper and real.")
    is_real = world == "real"
    real_taxi_in = real_taxi_in and not is_real
    if is_real:
        control = day.config.control.model_copy(update={"runway": False})
        day = replace(day, config=day.config.model_copy(update={"control": control}))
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
    airfield, taxi_in = Airfield(config), logged_taxi_in(state.legs) if is_real else {}
    for leg in flying:
        state.put_leg(leg, _without_actuals(state.legs[leg], airfield, real_taxi_in or is_real))
    first = min(state.legs[leg].expected - taxi_in.get(leg, 0) for leg in flying)
    if is_real:
        # Even the minute at which a policy is first asked says nothing of how late the first flight will be.
        first = min(first + _EARLY, *(facts.scheduled.value for facts in state.legs.values() if facts.scheduled))
    situation = (WholeLog if is_real or day.within else Situation)(config, state, first - _BEFORE)
    views: dict[str, LegView] = {view.flight.leg: view for view in situation.views() if view.to_come}
    if within := day.within:
        views = with_aircraft(situation, {leg: view for leg, view in views.items() if leg in within.simulated})
    passengers = PassengerGroups(situation)
    groups = passengers.in_doubt(Scope(views))
    if within:
        groups = [g for g in groups if g.booked in within.simulated and (g.inbound is None or g.inbound in views)]
    window = cut_window(passengers, views, groups, news=True)
    if is_real or within:
        window = with_bays_throughout(window, situation)
    if is_real:
        window = with_taxi_in(window, taxi_in, situation)
    # That is the engine's forecast of knock-on. The real world has its own in `returns`, and the paper's has none.
    flights = tuple(replace(flight, knock_on=()) for flight in window.flights)
    unhindered = {leg: max(view.facts.expected, view.flight.earliest) for leg, view in views.items()}
    asked = (f.leg for f in flights if f.own and f.arrival and day.config.control.asks_arrivals)
    blocks = {leg: block_of(leg, state.legs[leg], config) for leg in asked}
    walking = tuple(_at_its_own_pace(group, day.config, state, _SHARED * is_real) for group in groups)
    window = replace(window, flights=flights, groups=walking, bags=())
    truth = Truth(day.config, window, unhindered, flown, blocks, landings if real_taxi_in else None, world, taxi_in)
    window = replace(window, flights=tuple(_within_reach(flight, truth) for flight in flights))
    truth = replace(truth, window=window, within=within)
    return replace(truth, returns=dict(_returns(truth, situation))) if is_real else truth


def _returns(truth: Truth, situation: Situation) -> Iterator[tuple[str, ReturnLeg]]:
    """An arrival that the log has landing before a departure has left is not its return, whatever the tails say."""
    for leg in (flight.leg for flight in truth.window.flights if not flight.arrival):
        back = return_of(leg, truth.ready(leg), situation.rotations, situation.state.legs, truth.config)
        arrival = truth.flights.get(back.leg) if back else None
        airfield = truth.window.airfield
        if back and arrival and airfield.runway_time(True, arrival.aircraft_type, arrival.first_feasible) > back.after:
            yield leg, back


def _at_its_own_pace(group: Group, config: HubConfig, state: HubState, shared: float) -> Group:
    """The draw depends on the two legs and their timetable alone, so that no policy or setting shifts it.

    Those who need assistance share it with the rest of their manifest line, so they always take longer.
    """
    transfer = config.transfer
    if transfer.median is None or group.inbound is None:
        return group
    arrives = value_of(state.legs[group.inbound].scheduled)
    draws = Draws("simulated transfer", group.inbound, arrives, group.booked, group.due, group.own_mct)
    score = normal_score(Draws("simulated feeder", group.inbound, arrives)) if shared else 0
    minutes = transfer_minutes(
        draws, group.mct, transfer.median, transfer.within_mct, shared=shared, feeder_score=score
    )
    return group._replace(mct=minutes)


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
