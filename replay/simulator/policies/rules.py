"""The simple rules of a hub that does not `react`. They look when the engine steps."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from hubhold.engine.core.decide.words import bags as bags_of
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending
from hubhold.engine.costing.seating import Seating, ready_at
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight, Group
from hubhold.replaying.simulator.desk.bags import bags_ready
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.settings import with_prices_alone
from hubhold.schemas.events import Boarded, Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import to_micros

# From a departure: when it could leave, the minutes at which its late groups or bags are ready, and the cost of each.
Choice: TypeAlias = Callable[[int, Sequence[int], Callable[[int], float]], int]


def wait_at_most(minutes: int) -> Choice:
    return lambda soonest, ready, _: max((each for each in ready if each <= soonest + minutes), default=soonest)


def if_worth_it(soonest: int, ready: Sequence[int], cost: Callable[[int], float]) -> int:
    return min([soonest, *ready], key=cost)


def hold_order(leg: str, gate: int, unheld: int, late: Sequence[Group], with_late_bags: Sequence[Group]) -> Order:
    heads, bags = sum(group.party.heads for group in late), sum(group.bags for group in with_late_bags)
    waits = [heads_of(heads)] * bool(heads or not bags) + [bags_of(bags)] * bool(bags)
    feeders = tuple(dict.fromkeys(group.inbound for group in (*late, *with_late_bags) if group.inbound))
    return Order(gate, unheld, hold=f"Hold {designator_of(leg)} for {' and '.join(waits)}", waits_for=feeders)


class Rule(Policy):
    """Each own departure is weighed alone, as often as the engine steps and on the same facts, and freely revised."""

    def __init__(self, config: HubConfig, choose: Choice) -> None:
        super().__init__()
        self._state = HubState()
        self._situation = Situation(with_prices_alone(config), self._state, 0)
        self._tariff = Tariff(config, planning=True)
        self._choose = choose

    def hear(self, event: Event) -> None:
        if not isinstance(event, Boarded):
            apply_event(self._state, Pending(event, to_micros(event.at)))

    def decide(self, now: int) -> None:
        horizon = self._situation.config.horizon
        if now % horizon.step:
            return
        situation = self._situation = self._situation.at(now)
        soon = (view for view in situation.views(before=now + horizon.fix) if view.first_movement < now + horizon.fix)
        flights = {v.flight.leg: v.flight for v in soon if v.to_come and v.flight.own and not v.flight.arrival}
        if not flights:
            return
        passengers = PassengerGroups(situation)
        groups = passengers.with_allowances(passengers.in_doubt(Scope(flights)))
        gates = passengers.gates(groups)
        seating = Seating(groups, gates, passengers.onward(groups), self._tariff)
        self.steps += 1
        for leg, flight in flights.items():
            self._weigh(flight, [group for group in groups if group.booked == leg], gates, seating)

    def _weigh(self, flight: Flight, groups: list[Group], gates: Mapping[str, int], seating: Seating) -> None:
        config = self._tariff.config
        bags = [(g, ready) for g in groups if g.inbound and (ready := bags_ready(g, gates[g.inbound], config))]

        def cost(gate: int) -> float:
            times = {**gates, flight.leg: gate}
            dollars = self._tariff.flight(flight, gate) + sum(seating.price(g, times, self._tariff) for g in groups)
            left = sum(group.bags for group, ready in bags if ready_at(group, gates) <= gate < ready)
            return dollars + (left * config.bags.cost if config.bags else 0)

        soonest = max(flight.estimate, flight.earliest)
        late = [group for group in groups if soonest < ready_at(group, gates) <= flight.latest]
        minutes = {ready_at(group, gates) for group in late}
        minutes |= {ready for group, ready in bags if max(soonest, ready_at(group, gates)) < ready <= flight.latest}
        gate = self._choose(soonest, sorted(minutes), cost) if minutes else soonest
        old = self.orders.pop(flight.leg, None)
        self.revisions += old is not None and old.gate != gate
        if gate > soonest:
            saved = [group for group in late if ready_at(group, gates) <= gate]
            loaded = [group for group, ready in bags if soonest < ready <= gate]
            self.orders[flight.leg] = hold_order(flight.leg, gate, soonest, saved, loaded)
