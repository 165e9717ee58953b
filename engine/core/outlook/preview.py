"""What a pin would do."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.outlook.bank import plan_of, window_of
from hubhold.engine.core.outlook.connections import connections_at
from hubhold.engine.core.outlook.neighbourhood import neighbourhood
from hubhold.engine.core.outlook.transfer_desk import planned_escorts, with_an_escort
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.pins import refusal
from hubhold.engine.core.planning.window import flights_to_plan
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.records import value_of
from hubhold.engine.costing.seating import Seating
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Window
from hubhold.schemas.board import BoardConnection, BoardEscort, Moved, Preview
from hubhold.schemas.decisions import Breach
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, from_minute

WHOLE_UP_TO = 60  # flights


class _Scope(NamedTuple):
    including: str | None
    only: frozenset[str] | None = None


class Comparison(NamedTuple):
    """The same flights planned without the pin and with it."""

    before: Audit
    after: Audit
    is_whole: bool


class Gain(NamedTuple):
    dollars: float
    replanned: int  # flights


class Previews:
    """Those of one minute. A controller tries several times for one flight, so what they share is kept."""

    def __init__(self, situation: Situation, shown: Callable[[], Plan], nearest: int | None = None) -> None:
        """`shown` gives the plan that is on the board. `nearest` narrows what a large hub plans again."""
        self._nearest = nearest
        self.situation = situation
        self._shown = shown
        self._passengers = PassengerGroups(situation)
        self._planned = flights_to_plan(situation, news=True, whole=True)
        self._windows: dict[_Scope, Window | None] = {}
        self._unpinned: dict[_Scope, Audit] = {}

    def of(self, leg: str, time: int) -> Preview:
        cause = refusal(self.situation, leg, time)
        if compared := None if cause else self.compare(leg, time):
            return _described(self._passengers, compared, leg, time)
        return Preview(leg=leg, time=from_minute(time), refused=cause)

    def gain(self, leg: str, time: int, otherwise: int) -> Gain | None:
        """What the best plan with the flight at `time` saves over the best with it at `otherwise`."""
        if (compared := self.compare(leg, otherwise)) is None:
            return None
        chosen, window = compared.before, compared.before.window
        if chosen.plan.gates[leg] != time:
            chosen = self._pinned(window, leg, time)
        return Gain(round(_cost(window, compared.after) - _cost(window, chosen), 2), len(window.flights))

    def compare(self, leg: str, time: int) -> Comparison | None:
        situation, scope = self.situation, self._scope(leg)
        if len(self._planned) <= WHOLE_UP_TO:
            return self._within(scope, leg, time)
        if not situation.config.control.runway:
            # Departures then meet only in the seats to their destination, in bays and in the escort teams.
            destination = value_of(situation.state.legs[leg].destination) or ""
            alike = frozenset((leg, *(view.flight.leg for view in situation.onward_flights(destination))))
            return self._within(scope._replace(only=alike), leg, time)
        if (whole := self._window(scope)) is None:
            return None
        window = neighbourhood(whole, self._shown(), leg, time, self._nearest)
        return Comparison(plan_of(situation, window), self._pinned(window, leg, time), is_whole=False)

    def _scope(self, leg: str) -> _Scope:
        return _Scope(None if leg in self._planned else leg)

    def _window(self, scope: _Scope) -> Window | None:
        if scope not in self._windows:
            self._windows[scope] = window_of(self._passengers, True, scope.including, scope.only)
        return self._windows[scope]

    def _within(self, scope: _Scope, leg: str, time: int) -> Comparison | None:
        if (window := self._window(scope)) is None:
            return None
        if scope not in self._unpinned:
            self._unpinned[scope] = plan_of(self.situation, window)
        return Comparison(self._unpinned[scope], self._pinned(window, leg, time), is_whole=scope.only is None)

    def _pinned(self, window: Window, leg: str, time: int) -> Audit:
        flights = tuple(each.pinned(time, "") if each.leg == leg else each for each in window.flights)
        return plan_of(self.situation, replace(window, flights=flights))


def _described(passengers: PassengerGroups, compared: Comparison, leg: str, time: int) -> Preview:
    before, after, is_whole = compared
    window = before.window
    old, new = before.plan.gates, after.plan.gates
    pairs = list(zip(_connections(passengers, before), _connections(passengers, after), strict=True))
    return Preview(
        leg=leg,
        time=from_minute(time),
        extra_cost=round(_cost(window, after) - _cost(window, before), 2),
        lost=tuple(now for was, now in pairs if now.state == "lost" != was.state),
        saved=tuple(now for was, now in pairs if was.state == "lost" != now.state),
        moved=tuple(
            Moved(leg=other, before=from_minute(old[other]), after=from_minute(new[other]))
            for other in sorted(old, key=old.__getitem__)
            if other != leg and old[other] != new[other]
        ),
        breaches=tuple(_new_breaches(before, after, leg)),
        escorts_added=_escorts_only_in(after, before),
        escorts_dropped=_escorts_only_in(before, after),
        extra_bags_left_behind=round(_bags_left_behind(after) - _bags_left_behind(before)),
        replanned=None if is_whole else len(window.flights),
    )


def _new_breaches(before: Audit, after: Audit, leg: str) -> Iterator[Breach]:
    limits = set()
    for free, flight in zip(before.window.flights, after.window.flights, strict=True):
        for breach in after.breaches(flight):
            if breach not in before.breaches(free):
                limits.add(breach.limit)
                yield breach.model_copy(update={"text": f"{designator_of(flight.leg)}: {breach.text}"})
    # The arrival that finds no bay may be one that is not being planned.
    bays, parked = after.window.airfield.bays, after.usage.parked
    full = [minute for minute, count in parked.items() if count > max(before.usage.parked[minute], bays(minute))]
    if full and "bays" not in limits:
        text = f"{parked[full[0]]} aircraft need a bay at {clock_time(full[0])}, with room for {bays(full[0])}"
        yield Breach(limit="bays", minutes=len(full), text=f"{designator_of(leg)}: {text}")


def _connections(passengers: PassengerGroups, audit: Audit) -> list[BoardConnection]:
    """Those whom an escort could take stand apart, so that any two plans of a window give lists that match."""
    situation, transfers = passengers.situation, audit.window.transfers
    offered = {number: place for place, offer in enumerate(audit.window.escorts) for number in offer.transfers}
    groups = (*audit.window.groups, *(each.group for number, each in enumerate(transfers) if number not in offered))
    connections = list(connections_at(situation, groups, audit.gates))
    for number, place in offered.items():
        group = transfers[number].group
        group = with_an_escort(passengers, group) if place in audit.plan.escorts else group
        connections += connections_at(situation, [group], audit.gates)
    return connections


def _escorts_only_in(one: Audit, other: Audit) -> tuple[BoardEscort, ...]:
    shared = {(each.inbound, each.outbound) for each in planned_escorts(other)}
    return tuple(each for each in planned_escorts(one) if (each.inbound, each.outbound) not in shared)


def _bags_left_behind(audit: Audit) -> float:
    return sum(load.left_behind(audit.gates) for load in audit.bags)


def _cost(window: Window, audit: Audit) -> float:
    """Both plans are costed on the window without the pin, as a pinned flight has no forecast queue."""
    tariff, gates, escorts = Tariff(window.config), audit.gates, window.config.escorts
    passengers = Seating(window.groups, gates, window.onward, tariff).cost
    passengers += sum(tariff.transfer(each, gates) for each in audit.transfers)
    desk = sum(tariff.bags(load, gates) for load in audit.bags) + len(audit.plan.escorts) * (
        escorts.cost if escorts else 0
    )
    return passengers + desk + sum(tariff.flight(flight, audit.plan.gates[flight.leg]) for flight in window.flights)
