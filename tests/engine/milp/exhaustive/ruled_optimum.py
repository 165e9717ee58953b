"""The best plans for a `RuledHub`, by trying them all. It shares no arithmetic with the engine."""

from collections import Counter
from functools import cache

from tests.engine.milp.exhaustive.plain_hubs import phi
from tests.engine.milp.exhaustive.ruled_hubs import ORIGINS
from tests.engine.milp.exhaustive.seats import BUSINESS, ECONOMY, cheapest_seats

# Each with a test of whether a hub has the facts for it.
RULES = {
    "rotations": lambda hub: any(leg.inbound for leg in hub.legs),
    "knock-on": lambda hub: any(leg.back for leg in hub.legs),
    "seats": lambda hub: hub.later[0].free,
    "downgrades": lambda hub: hub.later[0].free and hub.downgrade < 100,
    "joint costing": lambda hub: hub.joint,
    "cancellation": lambda hub: hub.cancelled,
    "limits": lambda hub: any(any(leg.limit) for leg in hub.legs),
    "curfew": lambda hub: hub.curfew,
    "mct table": lambda hub: hub.mcts,
    "second runway": lambda hub: "B" in hub.runways,
    "wake": lambda hub: hub.wake,
    "rate": lambda hub: hub.rate,
    "closure": lambda hub: hub.closure,
    "eu261": lambda hub: hub.eu261,
    "made up": lambda hub: hub.made_up,
}
_SEARCHED = 23  # breach points: enough for a minute past a limit


class Reckoning:
    def __init__(self, hub, without=None):
        self.hub = hub
        self.on = set(RULES) - {without}
        self.estimate, self.window, self.deadline = {}, {}, {}
        for leg in hub.legs:
            self._work_out_window(leg)
        self._seat = cache(self._seat)

    def _inbound(self, leg):
        return leg.inbound if "rotations" in self.on else None

    def _work_out_window(self, leg):
        hub, estimate = self.hub, leg.estimate
        wait = 2 if leg.arrives else 3
        first, last = estimate - 2 * (leg.own and leg.arrives), estimate + wait
        if leg.own and not leg.arrives:
            first, last = max(leg.scheduled, estimate - 1), max(leg.scheduled + 6, last)
        if inbound := self._inbound(leg):
            turn, (soonest, latest) = hub.turnarounds[leg.heavy], self.window[inbound]
            estimate = max(estimate, max(inbound.estimate, soonest) + turn)
            first, last = max(first, soonest + turn), max(last, estimate + wait, latest + turn)

        def put_off(minute):
            if minute is None or minute <= first:
                return first, last
            return minute, last if leg.arrives and minute <= last else max(last, minute + wait)

        not_before, deadline = leg.limit if "limits" in self.on else (None, None)
        first, last = put_off(not_before)
        deadline = deadline or 9999
        if hub.curfew and "curfew" in self.on:
            shuts, opens = (minute - _on_runway(leg, 0) for minute in hub.curfew)
            if shuts <= first < opens <= last:
                first, last = put_off(opens)
            elif first < opens:
                deadline = min(deadline, shuts - 1)
        self.estimate[leg], self.deadline[leg] = estimate, deadline
        self.window[leg] = first, max(first, min(last, deadline))

    def fits(self, leg, gate, runway, placed):
        """`placed` has a (leg, gate, runway) for each flight before it."""
        hub, minute, what = self.hub, _on_runway(leg, gate), "arrivals" if leg.arrives else "departures"
        if gate < self.window[leg][0] or what not in hub.runways[runway]:
            return False
        if runway == "B" and "second runway" not in self.on:
            return False
        if hub.closure and "closure" in self.on and hub.closure[0] == runway and 0 <= minute - hub.closure[1] < 4:
            return False
        rated = hub.rate and "rate" in self.on and hub.rate[0] == what and hub.rate[1] in (None, runway)
        in_hour = 0
        for other, its_gate, its_runway in placed:
            its_minute, alike = _on_runway(other, its_gate), other.arrives == leg.arrives
            if other is self._inbound(leg) and gate < its_gate + hub.turnarounds[leg.heavy]:
                return False
            leader, follower = (other, leg) if its_minute < minute else (leg, other)
            in_wake = hub.wake and "wake" in self.on and alike and leader.heavy and not follower.heavy
            if its_runway == runway and abs(minute - its_minute) < (hub.wake if in_wake else hub.separation):
                return False
            if rated and alike and hub.rate[1] in (None, its_runway) and its_minute // 60 == minute // 60:
                in_hour += 1
        return not rated or in_hour < hub.rate[2]

    def _overrun(self, leg, gate):
        last = self.window[leg][1]
        return 2 * max(gate - last, 0) + 18 * max(gate - max(last, self.deadline[leg]), 0)

    def points(self, gates):
        points = sum(self._overrun(leg, gate) for leg, gate in gates.items())
        if self.hub.taxiways >= len(gates):
            return points
        taxiing = Counter(m for leg, gate in gates.items() for m in range(*sorted((gate, _on_runway(leg, gate)))))
        return points + sum(max(count - self.hub.taxiways, 0) for count in taxiing.values())

    def price(self, minutes, origin=None, cabin=ECONOMY, outbound=True):
        """For one passenger. With no `origin` the journey is between the hub and Entebbe."""
        felt = max(minutes - self.hub.made_up * (outbound and "made up" in self.on), 0)
        dollars = (phi(felt) - _hard(felt) + _hard(minutes)) * (3 if cabin == BUSINESS else 1)
        if self.hub.eu261 and "eu261" in self.on:
            band = ORIGINS.index(origin) if origin else 0
            dollars += 1.1 * (15 * (minutes >= (120, 180, 240)[band]) + (250, 400, 600)[band] * (felt >= 180))
        return dollars

    def _mct(self, feeder, onward):
        if self.hub.mcts and "mct table" in self.on:
            if (feeder.terminal, onward.terminal) == ("1", "2"):
                return self.hub.mcts[0]
            if feeder.origin == "MBA":
                return self.hub.mcts[1]
        return 4

    def cost(self, gates):
        return self.cost_on_board(gates) + self.cost_of_stranded(gates, self.hub.joint and "joint costing" in self.on)

    def cost_on_board(self, gates):
        total = 0
        for leg, gate in gates.items():
            late, shift = gate - leg.scheduled, gate - self.estimate[leg]
            total += 0.01 * abs(shift) + leg.own * leg.local * self.price(late, leg.origin, outbound=not leg.arrives)
            if leg.own and leg.arrives:
                total += (
                    (min(shift, 2) if shift > 0 else -2 * shift) * (85.2 if leg.heavy else 35.2) * self.hub.fuel_price
                )
            if leg.back and "knock-on" in self.on:
                total += leg.back[1] * self.price(late - leg.back[0], outbound=False)
            for onward, *heads in leg.groups:
                if onward.own and gates.get(onward, 0) >= gate + self._mct(leg, onward):
                    late = gates[onward] - onward.scheduled
                    total += sum(count * self.price(late, leg.origin, cabin) for cabin, count in enumerate(heads))
        return total

    def cost_of_stranded(self, gates, at_planned_times):
        hub = self.hub
        stranded = [
            (leg.origin, onward, ready, *heads)
            for leg, gate in gates.items()
            for onward, *heads in leg.groups
            if onward.own and gates.get(onward, 0) < (ready := gate + self._mct(leg, onward))
        ]
        if hub.cancelled and "cancellation" in self.on:
            stranded.append((None, hub.cancelled, hub.cancelled.scheduled, hub.cancelled.local, 0))
        leaving = [(leg, leg.scheduled) for leg in hub.later] + [
            (leg, gate if at_planned_times else max(self.estimate[leg], self.window[leg][0]))
            for leg, gate in gates.items()
            if leg.own and not leg.arrives
        ]
        return self._seat(
            tuple(
                (origin, booked, tuple((leg, t) for leg, t in leaving if t >= ready and leg is not booked), *heads)
                for origin, booked, ready, *heads in stranded
            )
        )

    def _seat(self, stranded):
        passengers, free = [], {}
        for origin, booked, reached, *heads in stranded:
            waits = {None: 1440} | {leg.name: gate - booked.scheduled for leg, gate in reached}
            free |= {leg.name: leg.free for leg, _ in reached if "seats" in self.on}
            for cabin, count in enumerate(heads):
                passengers += [(cabin, {name: self.price(wait, origin, cabin) for name, wait in waits.items()})] * count
        return cheapest_seats(passengers, free, self.hub.downgrade if "downgrades" in self.on else 1e6)

    def optimum(self):
        """Points, cost and the gate times that reach them. None where flights must wait too long to try every plan."""
        legs, least, found = self.hub.legs, _SEARCHED, []

        def extend(gates, ways, overrun):
            nonlocal least, found
            if len(gates) == len(legs):
                if (points := self.points(gates)) < least:
                    least, found = points, []
                if points == least:
                    found.append(gates)
                return
            leg = legs[len(gates)]
            gate = self.window[leg][0]
            while (so_far := overrun + self._overrun(leg, gate)) <= least:
                longer = [
                    [*way, (leg, gate, r)] for way in ways for r in self.hub.runways if self.fits(leg, gate, r, way)
                ]
                if longer:
                    extend({**gates, leg: gate}, longer, so_far)
                gate += 1

        extend({}, [[]], 0)
        if not found:
            return None
        costs = [self.cost(gates) for gates in found]
        cost = min(costs)
        return least, cost, {tuple(g.values()) for g, each in zip(found, costs, strict=True) if each < cost + 0.005}


def _on_runway(leg, gate):
    return gate - 2 if leg.arrives else gate + 3


def _hard(minutes):
    return 250 if minutes > 480 else 10 if minutes > 60 else 0
