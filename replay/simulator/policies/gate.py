"""Rules that look every minute. They read the facts and prices as the scoring does, and use none of the planning.

A rule changes its mind for free, so only its word at the door counts. It therefore weighs a departure when the door is
about to close, and again in each minute of a hold.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending, value_of
from hubhold.engine.costing.seating import Seating
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight, Group, OnwardFlight
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.desk.trips import driven
from hubhold.replaying.simulator.policies.policy import Policy
from hubhold.replaying.simulator.policies.rules import Choice, hold_order
from hubhold.replaying.simulator.settings import with_prices_alone
from hubhold.schemas.events import Actual, Boarded, Event, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of
from hubhold.schemas.times import to_micros


class AwaitedGroup(NamedTuple):
    """A group that is not known to be on board, or whose bags are not."""

    group: Group
    on_blocks: int  # its feeder's time
    is_in: bool  # that time has been reported, and is no estimate

    @property
    def ready(self) -> int:
        return self.on_blocks + self.group.mct


@dataclass(frozen=True)
class AtTheDoor:
    """One departure as its gate sees it."""

    flight: Flight
    now: int
    unheld: int  # when it would have left with no hold
    soonest: int  # when it leaves if the door closes now
    aboard: list[Group]
    awaited: list[AwaitedGroup]
    tariff: Tariff
    left_behind: Callable[[Group], float]  # what it costs to go without one group
    bags_to_come: list[AwaitedGroup]  # those on board whose bags would not make `soonest`

    def late_bags(self) -> Iterator[tuple[AwaitedGroup, int, int]]:
        """The groups whose bags would not make `soonest`, with when the owners are ready, and when the bags are."""
        for each in self.awaited:
            if (ready := bags_ready(each.group, each.on_blocks, self.tariff.config) or 0) > self.soonest:
                yield each, each.ready, ready
        for each in self.bags_to_come:
            yield each, self.soonest, bags_ready(each.group, each.on_blocks, self.tariff.config) or 0

    @property
    def bag_cost(self) -> float:
        return self.tariff.config.bags.cost if self.tariff.config.bags else 0


Judgement: TypeAlias = Callable[[AtTheDoor], int]  # gives the off-block time to order


def trusting_the_mct(choose: Choice) -> Judgement:
    """It takes every feeder to keep its estimate, and every group to need just the MCT."""

    def judge(door: AtTheDoor) -> int:
        def cost(gate: int) -> float:
            gate, tariff = max(gate, door.soonest), door.tariff
            riding = [*door.aboard, *(each.group for each in door.awaited if each.ready <= gate)]
            missed = sum(door.left_behind(each.group) for each in door.awaited if gate < each.ready <= latest)
            missed += door.bag_cost * sum(each.group.bags for each, owners, ready in bags if owners <= gate < ready)
            return tariff.flight(door.flight, gate) + sum(tariff.delay(g.party, gate - g.due) for g in riding) + missed

        latest, bags = door.flight.latest, list(door.late_bags())
        minutes = {each.ready for each in door.awaited} | {ready for _, owners, ready in bags if owners < ready}
        late = sorted(minute for minute in minutes if door.soonest < minute <= latest)
        return max(choose(door.unheld, late, cost), door.soonest) if late else door.soonest

    return judge


class GateRule(Policy):
    def __init__(self, config: HubConfig, judge: Judgement) -> None:
        super().__init__()
        self._config, self._judge = config, judge
        self._state = HubState()
        self._situation = Situation(with_prices_alone(config), self._state, 0)
        self._tariff = Tariff(self._situation.config, planning=True)
        # Own departures that have not left, each with the unheld time at which it was last weighed.
        self._at_gates: dict[str, int | None] = {}
        self._scanned: dict[tuple[str, str | None], int] = {}
        self._flights_to: dict[str | None, set[str]] = defaultdict(set)

    def hear(self, event: Event) -> None:
        if isinstance(event, Boarded):
            self._scanned[event.leg, event.inbound] = event.economy + event.business
            return
        apply_event(self._state, Pending(event, to_micros(event.at)))
        if isinstance(event, Actual):
            self._at_gates.pop(event.leg, None)
        elif isinstance(event, Schedule) and event.departs:
            if carrier_of(event.leg) in self._config.carriers:
                self._at_gates.setdefault(event.leg)
            if carrier_of(event.leg) in (*self._config.carriers, *self._config.partner_carriers):
                self._flights_to[event.destination].add(event.leg)

    def decide(self, now: int) -> None:
        self._situation = self._situation.at(now)
        closing = dict(self._about_to_close(now + self._config.transfer.door))
        if not closing:
            return
        self.steps += 1
        passengers = PassengerGroups(self._situation)
        groups = driven(passengers.in_doubt(Scope(closing)), self.escorts, self._config)
        for leg, view in closing.items():
            door = self._look(view, passengers, groups)
            self._at_gates[leg] = door.unheld
            self._order(door, self._judge(door) if door.awaited or door.bags_to_come else door.soonest)

    def _about_to_close(self, soonest: int) -> Iterator[tuple[str, LegView]]:
        horizon = soonest + self._config.windows.departure_advance
        for leg, weighed_at in self._at_gates.items():
            facts, order = self._state.legs[leg], self.orders.get(leg)
            if facts.expected > horizon or facts.is_cancelled or (view := self._situation.view(leg)) is None:
                continue
            unheld = self._unheld(view.flight)
            if unheld <= soonest and (unheld != weighed_at or (order and order.gate >= soonest)):
                yield leg, view

    def _unheld(self, flight: Flight) -> int:
        inbound = self._situation.view(flight.inbound) if flight.inbound else None
        return max(flight.estimate, flight.earliest, self._gate_time(inbound) + flight.turnaround if inbound else 0)

    def _gate_time(self, view: LegView) -> int:
        """An arrival that has not been reported is still to come, whatever its estimate says."""
        actuals = view.facts.actuals
        if not view.flight.arrival or "in_block" in actuals:
            return view.gate
        taxi = 0 if "landed" in actuals else view.gate - view.runway - 1
        return max(view.gate, self._situation.now + 1 + max(taxi, 0))

    def _look(self, view: LegView, passengers: PassengerGroups, in_doubt: list[Group]) -> AtTheDoor:
        flight, situation = view.flight, self._situation
        unheld = self._unheld(flight)
        soonest = max(unheld, situation.now + self._config.transfer.door)
        booked = [group for group in in_doubt if group.booked == flight.leg]
        awaited = self._on_their_way(self._unscanned(booked))
        aboard = [group for group in booked if all(group is not each.group for each in awaited)]
        bags_to_come = [
            each
            for each in self._on_their_way(group for group in aboard if group.bags)
            if (bags_ready(each.group, each.on_blocks, self._config) or 0) > soonest
        ]

        @cache
        def seats() -> tuple[Seating, dict[str, int]]:
            destination = booked[0].destination
            rivals = self._unscanned([group for group in in_doubt if group.destination == destination])
            gates = {leg: self._gate_time(each) for leg in passengers.gates(rivals) if (each := situation.view(leg))}
            gates[flight.leg] = soonest
            seating = Seating(rivals, gates, {destination: self._onward(passengers, destination)}, self._tariff)
            # Nobody reaches a flight that left at minute 0, so each group is priced as if it were left behind.
            return seating, {**gates, flight.leg: 0}

        @cache
        def left_behind(group: Group) -> float:
            seating, gates = seats()
            return seating.price(group, gates, self._tariff)

        return AtTheDoor(
            flight, situation.now, unheld, soonest, aboard, awaited, self._tariff, left_behind, bags_to_come
        )

    def _on_their_way(self, groups: Iterable[Group]) -> list[AwaitedGroup]:
        return [
            AwaitedGroup(group, self._gate_time(feeder), "in_block" in feeder.facts.actuals)
            for group in groups
            if (feeder := self._situation.view(group.inbound or ""))
        ]

    def _unscanned(self, groups: list[Group]) -> list[Group]:
        """Scans count heads off one feeder. Where it brings several groups, the quickest is taken to come first."""
        unscanned, counted = [], defaultdict[tuple[str, str | None], int](int)
        for group in sorted(groups, key=lambda each: each.mct):
            pair = group.booked, group.inbound
            if counted[pair] >= self._scanned.get(pair, 0):
                unscanned.append(group)
            counted[pair] += group.party.heads
        return unscanned

    def _onward(self, passengers: PassengerGroups, destination: str) -> list[OnwardFlight]:
        """With the flights that have left, since those who were stranded earlier had seats on them."""
        flights = []
        for view in filter(None, map(self._situation.view, self._flights_to[destination])):
            facts = view.facts
            carries = view.stage is not Stage.CANCELLED and not value_of(facts.cargo)
            if carries and value_of(facts.destination) == destination:
                fee = self._config.partners.fee if self._config.partners and not view.flight.own else 0
                flights.append(OnwardFlight(view.flight.leg, view.gate, passengers.free(view), fee=fee))
        return sorted(flights, key=lambda flight: (flight.gate, flight.leg))

    def _order(self, door: AtTheDoor, gate: int) -> None:
        leg = door.flight.leg
        old = self.orders.get(leg)
        if gate > door.soonest:
            late = [each.group for each in door.awaited if each.on_blocks < gate and each.ready > door.unheld]
            bags = [each.group for each, _, ready in door.late_bags() if ready <= gate]
            late = late if late or bags else [each.group for each in door.awaited]
            self.orders[leg] = hold_order(leg, gate, door.unheld, late, bags)
        elif old and old.gate > gate:
            self.orders[leg] = old._replace(gate=gate)
        self.revisions += old is not None and old.gate != self.orders[leg].gate
