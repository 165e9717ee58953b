"""Carries out orders minute by minute, under the same limits whoever gave them."""

from collections import deque
from collections.abc import Iterator, Mapping

from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.occupancy import Occupancy
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.runways import RunwayId
from hubhold.engine.model.window import Flight
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.events import Actual, Milestone
from hubhold.schemas.times import from_minute


class Tower:
    """Flights go first come, first served from the times that they ask for, and a landing goes before a take-off."""

    def __init__(self, truth: Truth) -> None:
        self._truth, self._window, self._airfield = truth, truth.window, truth.window.airfield
        self._taken = Occupancy(truth.window)
        self._gates: dict[str, int] = {}
        self._runways: dict[str, RunwayId] = {}
        self._coming = deque(sorted(truth.window.flights, key=lambda f: (self._sooner(f, f.first_feasible), f.leg)))
        self._near: list[Flight] = []
        self._door = truth.config.transfer.door
        self._longest_taxi = Airfield(truth.config).longest_taxi  # of the usual ones
        self._sight = 2 * self._longest_taxi + self._airfield.longest_separation + self._door
        self._leaves_as = {back.leg: leg for leg, back in truth.returns.items()}  # by return
        self._latest: dict[str, int] = {}  # the ends of the windows that knock-on has moved
        self._held: dict[str, Order] = {}
        self._could_gain = {
            f.leg: f for f in self._coming if f.leg in truth.blocks and f.first_feasible < truth.unhindered[f.leg]
        }
        self.gains: dict[str, int] = {}  # minutes, by the arrival that was asked for them
        self.closed_for: dict[str, int] = {}  # by own departure: the off-block time for which its door closed
        self.obeyed: dict[str, Order] = {}  # the order that stood then

    @property
    def is_done(self) -> bool:
        return not self._coming and not self._near

    @property
    def plan(self) -> Plan:
        return Plan(self._gates, self._runways)

    @property
    def orders_as_flown(self) -> dict[str, Order]:
        """The holds and requests that had an effect, each for just as long as it had. `refly` takes these."""
        usual = self._truth.unhindered
        return self._held | {leg: Order(usual[leg] - gain, usual[leg]) for leg, gain in self.gains.items()}

    def door_is_open(self, departure: str) -> bool:
        return departure not in self.closed_for and departure not in self._gates

    def take_requests(self, now: int, orders: Mapping[str, Order]) -> Iterator[tuple[str, int]]:
        """The arrivals that speed up from this minute, each with the minutes that it gains."""
        for leg, flight in self._could_gain.items():
            order, gained = orders.get(leg), self.gains.get(leg, 0)
            if order and order.estimate - order.gate > gained:
                gain = min(order.estimate - order.gate, self._truth.most_gain(flight, now, self._passed_on(leg)))
                if gain > gained:
                    self.gains[leg] = gain
                    yield leg, gain - gained

    def move(self, now: int, orders: Mapping[str, Order]) -> Iterator[Actual]:
        """Lets go whatever can land or push back in this minute."""
        while self._coming and self._sooner(self._coming[0], self._coming[0].first_feasible) <= now + self._sight:
            self._near.append(self._coming.popleft())
        orders = {f.leg: orders[f.leg] for f in self._near if f.leg in orders and self._takes_orders(f)}
        asked = {flight.leg: self._asks_for(flight, orders.get(flight.leg), now) for flight in self._near}
        self._note_holds(now, asked, orders)
        if self._door:
            self._close_doors(now, asked, orders)
        due = [flight for flight in self._near if self._sooner(flight, asked[flight.leg]) <= now + self._longest_taxi]
        for flight in sorted(due, key=lambda each: (not each.arrival, self._turn(each, asked[each.leg]), each.leg)):
            gate = self._gate_from(flight, asked[flight.leg], now)
            if min(gate, self._taken.runway_time(flight, gate)) > now or not self._has_room(flight, gate, asked):
                continue
            free = [r for r in self._taken.free_runways(flight, gate) if not self._yields(flight, gate, r, asked, now)]
            if free:
                given = (
                    orders[flight.leg].runway if flight.leg in orders and self._truth.config.control.runway else None
                )
                yield from self._go(flight, gate, given if given in free else free[0])

    def _sooner(self, flight: Flight, gate: int) -> int:
        """An arrival with a taxi time of its own has to be looked at so much before its gate time."""
        return gate - self._truth.taxi_in.get(flight.leg, 0)

    def _turn(self, flight: Flight, asked: int) -> int:
        """In the real world arrivals queue by when they reach the runway, however long they then taxi."""
        return self._taken.runway_time(flight, asked) if flight.arrival and self._truth.world == "real" else asked

    def _passed_on(self, arrival: str) -> int:
        """The delay that its aircraft took with it from the hub."""
        left_as = self._leaves_as.get(arrival, "")
        return self._truth.returns[left_as].delay(self._gates[left_as]) if left_as in self._gates else 0

    def _note_holds(self, now: int, asked: Mapping[str, int], orders: Mapping[str, Order]) -> None:
        """A departure is held in each minute in which only its order keeps the door open."""
        for leg, order in orders.items():
            flight = self._truth.flights[leg]
            if flight.own and not flight.arrival and self._asks_for(flight, None, now) <= now + self._door < asked[leg]:
                self._held[leg] = Order(now + 1 + self._door, self._truth.unhindered[leg], hold=order.hold)

    def _takes_orders(self, flight: Flight) -> bool:
        return self._truth.config.control.runway or (flight.own and not flight.arrival)

    def _close_doors(self, now: int, asked: dict[str, int], orders: Mapping[str, Order]) -> None:
        """A door that closes now lets its flight go `door` minutes later, and no order changes that."""
        for flight in self._near:
            leg = flight.leg
            if flight.own and not flight.arrival and leg not in self.closed_for and asked[leg] <= now + self._door:
                self.closed_for[leg] = asked[leg] = now + self._door
                if leg in orders:
                    self.obeyed[leg] = orders[leg]

    def _asks_for(self, flight: Flight, order: Order | None, now: int) -> int:
        """A flight that is told to keep its estimate goes when it can. Any other order is met as nearly as may be."""
        gate = self._truth.unhindered[flight.leg] - self.gains.get(flight.leg, 0)
        if left_as := self._leaves_as.get(flight.leg):
            out_of_sight = now + self._sight + self._truth.taxi_in.get(flight.leg, 0)
            return gate + self._passed_on(flight.leg) if left_as in self._gates else max(gate, out_of_sight)
        if flight.leg in self.closed_for:
            gate = self.closed_for[flight.leg]
        elif order and order.gate < order.estimate and flight.leg not in self._truth.blocks:
            gate = max(min(order.gate, gate), flight.first_feasible)
        elif order and order.gate > order.estimate:
            longest = max(flight.latest, gate + order.gate - order.estimate) if flight.arrival else order.gate
            gate = max(gate, min(order.gate, longest))
        if flight.inbound:
            gate = max(gate, self._gates.get(flight.inbound, now + self._sight) + flight.turnaround)
        return gate

    def _gate_from(self, flight: Flight, asked: int, now: int) -> int:
        gate = max(asked, now)
        while self._taken.runway_time(flight, gate) < now:
            gate += 1
        return gate

    def _has_room(self, flight: Flight, gate: int, asked: Mapping[str, int]) -> bool:
        """At the end of its window it goes without."""
        leaving = -sum(other.bay_change for other in self._near if not other.arrival and asked[other.leg] <= gate)
        return gate >= self._latest.get(flight.leg, flight.latest) or self._taken.has_room(flight, gate, leaving)

    def _yields(self, flight: Flight, gate: int, runway: RunwayId, asked: Mapping[str, int], now: int) -> bool:
        mine = self._taken.runway_time(flight, gate)
        layout = self._airfield.layout(mine)
        if flight.arrival or layout.serving[True] != (runway,):
            return False
        for other in (each for each in self._near if each.arrival):
            gap = self._taken.runway_time(other, self._gate_from(other, asked[other.leg], now)) - mine
            if (
                -layout.separation(runway, other.kind, flight.kind)
                < gap
                < layout.separation(runway, flight.kind, other.kind)
            ):
                return True
        return False

    def _go(self, flight: Flight, gate: int, runway: RunwayId) -> Iterator[Actual]:
        self._near.remove(flight)
        self._taken.place(flight, gate, runway)
        self._gates[flight.leg], self._runways[flight.leg] = gate, runway
        self._latest |= {later.leg: later.latest for later in self._truth.knocked_on(flight.leg, gate)}
        milestones: tuple[Milestone, ...] = ("in_block", "landed") if flight.arrival else ("off_block", "airborne")
        for milestone, minute in zip(milestones, (gate, self._taken.runway_time(flight, gate)), strict=True):
            time, hub = from_minute(minute), self._window.config.hub
            yield Actual(hub=hub, at=time, leg=flight.leg, milestone=milestone, time=time, runway=runway)
