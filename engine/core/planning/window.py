"""Cuts one step's window out of the situation."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from hubhold.engine.core.approval.declined import without_a_declined_hold
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.planning.connections import weigh_connections, with_early_release
from hubhold.engine.core.planning.escorts import Pair, busy_teams
from hubhold.engine.core.planning.queues import QueueForecast
from hubhold.engine.core.situation.bays import count_bays, uses_a_bay
from hubhold.engine.core.situation.overdue import LONGEST_OVERDUE
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import value_of
from hubhold.engine.costing.seating import ready_at
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import Bays, Group, KnockOn, Movement, Window
from hubhold.schemas.legs import origin_of
from hubhold.schemas.times import MINUTES_PER_DAY

_MARGIN = 120  # minutes past the last window in which the bay limit is still held, and knock-on delay priced
_HOUR = 60


def flights_to_plan(
    situation: Situation, news: bool, including: str | None = None, whole: bool = False
) -> dict[str, LegView]:
    """None when there is nothing to decide: no open flight in the window, and no news for the fixed ones.

    Where air traffic control orders the runway, a later departure cannot get in an earlier one's way. Only those that
    are fixed or about to be are planned then, unless the `whole` window is wanted.
    """
    config = situation.config
    end = situation.fixed_before
    if whole or config.control.runway:
        end = max(end, situation.now + config.horizon.window)
    near = [view for view in situation.views_to_come(end) if situation.is_ordered(view.flight.leg)]
    planned = {
        v.flight.leg: v for v in near if v.stage is Stage.FIXED or (v.stage is Stage.OPEN and v.first_movement < end)
    }
    planned |= {v.flight.leg: v for v in near if v.to_come and v.flight.pinned_by}
    if including and (asked := situation.view(including)) and asked.to_come and situation.is_ordered(including):
        planned[including] = asked
    planned = with_aircraft(situation, planned)
    return planned if news or any(view.stage is Stage.OPEN for view in planned.values()) else {}


def with_aircraft(situation: Situation, planned: dict[str, LegView]) -> dict[str, LegView]:
    """A departure may have been given an aircraft that is still far off."""
    legs = (view.flight.inbound for view in planned.values() if view.flight.inbound not in planned)
    arrivals = (situation.view(leg) for leg in legs if leg and situation.is_ordered(leg))
    return planned | {view.flight.leg: view for view in arrivals if view and view.to_come}


def cut_window(
    passengers: PassengerGroups,
    planned: dict[str, LegView],
    groups: Sequence[Group],
    news: bool,
    pairs: Collection[Pair] = (),
) -> Window:
    """`pairs` are those for which an escort is weighed, and whose passengers are on foot in `groups`."""
    situation = passengers.situation
    queues = None if situation.config.control.runway else QueueForecast(situation)
    groups = passengers.with_allowances(groups, queues.of_feeders(groups) if queues else None)
    bays, bay_change = _bays(situation, planned)
    gates, onward = passengers.gates(groups), passengers.onward(groups, planned)
    in_line = queues.of_departures(planned, groups, gates) if queues else {}
    flights = {
        leg: replace(
            view.flight,
            bay_change=bay_change.get(leg, 0),
            knock_on=tuple(_knock_on(passengers, view)),
            queue=in_line.get(leg),
        )
        for leg, view in planned.items()
    }
    # A partner's flight may have a place on the runway, but for passengers its time is given.
    ours = {leg: flight for leg, flight in flights.items() if not situation.is_partner(leg)}
    present = gates | {leg: view.gate for leg, view in planned.items()}
    weighed = weigh_connections(passengers, groups, ours, present, onward, pairs)
    groups = weighed.groups
    flights |= with_early_release(passengers, ours, weighed, present)
    flights = {leg: without_a_declined_hold(passengers, planned[leg], flight) for leg, flight in flights.items()}
    # Those who are stranded whatever the plan still compete for seats, wherever the plan has a say in who gets one.
    chosen = set(planned)
    in_play = {g.destination for g in groups if g.inbound in chosen or not chosen.isdisjoint(g.choices)}
    in_play.update(destination for destination, each in onward.items() if any(flight.planned for flight in each))

    def matters(group: Group) -> bool:
        if group.inbound in chosen or not chosen.isdisjoint(group.choices):
            return True
        ready = ready_at(group, gates)
        has_seats = (f.free != (0, 0) and (f.planned or f.gate >= ready) for f in onward[group.destination])
        return group.destination in in_play and all(gates[leg] < ready for leg in group.choices) and any(has_seats)

    settled = {leg: gate for leg, gate in gates.items() if leg not in ours}
    window = Window(
        situation.config,
        situation.airfield,
        situation.now,
        tuple(flights.values()),
        () if queues else tuple(moved_flights(situation)),
        tuple(filter(matters, groups)),
        settled,
        bays,
        onward,
        transfers=weighed.transfers,
        bags=weighed.bags,
        escorts=weighed.escorts,
        busy_teams=busy_teams(situation) if pairs else (),
    )
    return window if news or not _can_stand(window) else replace(window, frozen=True)


def _can_stand(window: Window) -> bool:
    """Without news the fixed times still fit, unless the hub file was changed since they were fixed."""
    plan = first_come(window)
    fixed = (flight for flight in window.flights if flight.fixed is not None)
    return all((plan.gates[f.leg], plan.runways[f.leg]) == (f.fixed, f.fixed_runway) for f in fixed)


def moved_flights(situation: Situation) -> Iterator[Movement]:
    """A flight is on the runway that was reported, else on the one that it was given, else on the emptiest."""
    airfield, since = situation.airfield, situation.now - max(situation.airfield.longest_separation, _HOUR)
    used: Counter[tuple[RunwayId, int]] = Counter()
    for view in situation.views(
        situation.now + situation.config.horizon.window, since - airfield.longest_taxi - LONGEST_OVERDUE
    ):
        if view.stage in (Stage.FLOWN, Stage.OVERDUE) and max(view.gate, view.runway) > since:
            flight, runway = view.flight, value_of(view.facts.runway)
            if runway not in airfield.runways:
                serving = airfield.layout(view.runway).serving[flight.arrival] or airfield.runways
                runway = min(serving, key=lambda name: (name != flight.fixed_runway, used[name, view.runway // 5]))
            used[runway, view.runway // 5] += 1
            yield Movement(flight.leg, flight.kind, view.gate, view.runway, runway)


def _knock_on(passengers: PassengerGroups, view: LegView) -> Iterator[KnockOn]:
    situation, flight = passengers.situation, view.flight
    if flight.arrival or not flight.own or not view.facts.tail:
        return
    for leg, lag in situation.rotations.following(flight.leg):
        later = situation.view(leg)
        if later is None or not later.to_come or not later.flight.own:
            return
        after = max(later.flight.estimate - lag, later.flight.earliest - lag, flight.earliest)
        if after < flight.latest_without_breach + _MARGIN:
            party = situation.party(origin_of(leg), later.facts, *passengers.on_board(later))
            yield KnockOn(leg, after, after + lag - later.flight.scheduled, party)


def _bays(situation: Situation, planned: dict[str, LegView]) -> tuple[Bays, dict[str, int]]:
    now = situation.now
    last = max(max(view.flight.first_feasible, view.flight.latest_without_breach) for view in planned.values())
    until = min(last + _MARGIN, now + 2 * MINUTES_PER_DAY)
    views = [v for v in situation.views(before=until) if uses_a_bay(v) and (v.gate < until or v.flight.leg in planned)]
    count = count_bays(situation, views, until)
    changes = Counter(count.by_recount)
    for view in views:
        # Beyond the window an arrival takes no bay, but a departure still frees the one that it has.
        is_beyond = view.flight.arrival and view.stage is not Stage.FLOWN and situation.config.control.runway
        if view.flight.leg not in planned and not is_beyond:
            changes[now if view.stage is Stage.OVERDUE else view.gate] += count.by_leg[view.flight.leg]
    parked = count.start + sum(change for minute, change in changes.items() if minute < now)
    return Bays(parked, {minute: change for minute, change in changes.items() if minute >= now}, until), count.by_leg
