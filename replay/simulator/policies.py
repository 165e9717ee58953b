"""Who decides. A policy is told each event at its time, and has no other sight of the day."""

from collections.abc import Callable, Mapping, Sequence
from time import perf_counter
from typing import NamedTuple, TypeAlias

from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.apply import apply_event
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Pending
from hubhold.engine.costing.seating import Seating, ready_at
from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import Flight, Group
from hubhold.schemas.decisions import Retime
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.config import Allowances, Horizon, Rules
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import MICROS_PER_MINUTE, to_micros, to_minute

# Dollars that no revision saves, because the paper revises nothing. It is a cost in the MILP, so it must be finite.
_PROHIBITIVE = 1e6


class Order(NamedTuple):
    """A gate time, and the estimate against which it was given."""

    gate: int
    estimate: int
    runway: RunwayId = None
    hold: str | None = None  # the reason, if it waits for passengers


class Policy:
    """This one gives no orders, which leaves first come, first served."""

    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}
        self.steps = self.revisions = 0
        self.slowest_step_seconds = self.worst_gap = 0.0

    def hear(self, event: Event) -> None:
        pass

    def decide(self, now: int) -> None:
        """Is called every minute, before anything moves in it."""


class Engine(Policy):
    """The core that the worker runs."""

    def __init__(self, config: HubConfig, revises: bool = True) -> None:
        super().__init__()
        self._hub = Hub(config)
        self._revises = revises

    @classmethod
    def of_the_paper(cls, config: HubConfig) -> "Engine":
        plain = Rules(rotations=False, seats=False, joint_costing=False)
        horizon = Horizon(window=180, step=150, fix=150, revision_threshold=_PROHIBITIVE)
        return cls(config.model_copy(update={"rules": plain, "horizon": horizon, "allowances": Allowances()}), False)

    def hear(self, event: Event) -> None:
        self._hub.receive(event)

    def decide(self, now: int) -> None:
        self._hub.advance(now * MICROS_PER_MINUTE)
        while self._hub.step_is_due():
            began, step = perf_counter(), self._hub.step()
            self.slowest_step_seconds = max(self.slowest_step_seconds, perf_counter() - began)
            self.steps, self.worst_gap = self.steps + bool(step.audit), max(self.worst_gap, step.gap)
            estimates = {flight.leg: flight.estimate for flight in step.audit.window.flights} if step.audit else {}
            for decision in step.decisions:
                if isinstance(decision, Retime) and (self._revises or not decision.revision):
                    self._take(decision, estimates)

    def _take(self, retime: Retime, estimates: Mapping[str, int]) -> None:
        """`estimates` allow for late aircraft: a flight that only waits for its aircraft goes when that is ready."""
        self.revisions += retime.revision > 0
        self.orders.pop(retime.leg, None)
        if retime.action != "withdraw":
            waits = [reason for reason in retime.reasons if reason.code == "connection"]
            groups = (f"{heads_of(each.passengers or 0)} off {designator_of(each.leg or '')}" for each in waits)
            hold = f"Hold {designator_of(retime.leg)} for {', '.join(groups)}" if waits else None
            self.orders[retime.leg] = Order(to_minute(retime.gate_time), estimates[retime.leg], retime.runway, hold)


# From a departure, the minute at which it could leave, those at which its late groups are ready, and the cost of each.
Choice: TypeAlias = Callable[[int, Sequence[int], Callable[[int], float]], int]


def wait_at_most(minutes: int) -> Choice:
    return lambda soonest, ready, _: max((each for each in ready if each <= soonest + minutes), default=soonest)


def if_worth_it(soonest: int, ready: Sequence[int], cost: Callable[[int], float]) -> int:
    return min([soonest, *ready], key=cost)


class Rule(Policy):
    """Each own departure is weighed alone, as often as the engine steps and on the same facts, and freely revised."""

    def __init__(self, config: HubConfig, choose: Choice) -> None:
        super().__init__()
        self._state = HubState()
        self._situation = Situation(config, self._state, 0)
        self._tariff = Tariff(config, planning=True)
        self._choose = choose

    def hear(self, event: Event) -> None:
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
        groups = passengers.with_allowances(passengers.in_doubt(flights))
        gates = passengers.gates(groups)
        seating = Seating(groups, gates, passengers.onward(groups), self._tariff)
        self.steps += 1
        for leg, flight in flights.items():
            self._weigh(flight, [group for group in groups if group.booked == leg], gates, seating)

    def _weigh(self, flight: Flight, groups: list[Group], gates: Mapping[str, int], seating: Seating) -> None:
        def cost(gate: int) -> float:
            times = {**gates, flight.leg: gate}
            return self._tariff.flight(flight, gate) + sum(seating.price(g, times, self._tariff) for g in groups)

        soonest = max(flight.estimate, flight.earliest)
        late = [group for group in groups if soonest < ready_at(group, gates) <= flight.latest]
        gate = self._choose(soonest, sorted({ready_at(group, gates) for group in late}), cost) if late else soonest
        old = self.orders.pop(flight.leg, None)
        self.revisions += old is not None and old.gate != gate
        if gate > soonest:
            heads = heads_of(sum(group.party.heads for group in late if ready_at(group, gates) <= gate))
            self.orders[flight.leg] = Order(gate, soonest, hold=f"Hold {designator_of(flight.leg)} for {heads}")
