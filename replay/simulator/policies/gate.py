"""Rules that look every minute.

A rule changes its mind for free, so only its word at the door counts. It therefore weighs a departure when the door is
about to close, and again in each minute of a hold.
"""

from collections.abc import Iterator, Mapping

from hubhold.engine.core.situation.views import LegView
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.replaying.simulator.policies.door import AtTheDoor, Judgement
from hubhold.replaying.simulator.policies.knowledge import Knowledge
from hubhold.replaying.simulator.policies.policy import Policy
from hubhold.replaying.simulator.policies.requests import ArrivalRequests
from hubhold.replaying.simulator.policies.rules import hold_order
from hubhold.replaying.simulator.world import World
from hubhold.schemas.events import Actual, Event, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of


class GateRule(Policy):
    """In the real world it also asks arrivals to gain time, and watches a departure until that is seen to leave."""

    def __init__(self, config: HubConfig, judge: Judgement, world: World = "paper") -> None:
        super().__init__()
        self._config, self._judge, self._is_real = config, judge, world == "real"
        self._known = Knowledge(config, world)
        self._requests = ArrivalRequests(config, self._known)
        # Own departures that have not left, each with the unheld time at which it was last weighed.
        self._at_gates: dict[str, int | None] = {}
        self._complete: set[str] = set()  # those that had nobody and nothing to wait for at the last look

    def hear(self, event: Event) -> None:
        self._known.hear(event)
        if self._is_real:
            self._requests.hear(event)
        if isinstance(event, Actual):
            self._at_gates.pop(event.leg, None)
        elif isinstance(event, Schedule) and event.departs and carrier_of(event.leg) in self._config.carriers:
            self._at_gates.setdefault(event.leg)

    def decide(self, now: int) -> None:
        self._known.advance(now)
        self.orders.update(self._requests.decide(now, self._trips))
        closing = dict(self._about_to_close(now + self._config.transfer.door))
        self.steps += bool(closing)
        for leg, view in closing.items():
            door = self._known.look(view, self._trips, closing)
            self._at_gates[leg] = door.unheld
            if door.awaited or door.bags_to_come:
                self._complete.discard(leg)
                self._order(door, self._judge(door))
            else:
                self._complete.add(leg)
                self._order(door, door.soonest)

    @property
    def _trips(self) -> Mapping[FlightPair, Trip]:
        """The escorts that it counts on."""
        return self.escorts

    def _about_to_close(self, soonest: int) -> Iterator[tuple[str, LegView]]:
        known, horizon = self._known, soonest + self._config.windows.departure_advance
        for leg, weighed_at in self._at_gates.items():
            facts = known.legs[leg]
            if facts.expected > horizon or facts.is_cancelled or (view := known.situation.view(leg)) is None:
                continue
            unheld, order = known.unheld(view.flight), self.orders.get(leg)
            # A departure may be late without warning, and a hold that did not pay at its estimate may pay by now.
            may_linger = self._is_real and leg not in self._complete
            if unheld <= soonest and (unheld != weighed_at or may_linger or (order and order.gate >= soonest)):
                yield leg, view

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
        elif old and old.gate < gate and self._is_real and self._config.transfer.door:
            # Its door has closed, or it was not ready when the hold ran out, so that the hold delayed nothing.
            del self.orders[leg]
            return
        self.revisions += old is not None and old.gate != self.orders[leg].gate
