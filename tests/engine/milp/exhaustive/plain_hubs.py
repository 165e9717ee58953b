"""Small random hubs, and their optimum by trying every plan. Written from the model, without the engine."""

import random
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, count, pairwise

from tests.days import Day

START, END = 480, 550
SLOPES = ((5, 0.03), (15, 0.17), (30, 0.58), (45, 1.30), (60, 1.86), (90, 1.79), (120, 1.47), (180, 1.31), (9999, 1.29))
PAIRS = ("arrival_arrival", "arrival_departure", "departure_arrival", "departure_departure")


@cache
def phi(delay):
    soft, start = 0, 0
    for end, slope in SLOPES:
        soft += slope * max(min(delay, end) - start, 0)
        start = end
    return min(soft, 650) + (250 if delay > 480 else 10 if delay > 60 else 0)


@dataclass
class Leg:
    name: str
    arrives: bool
    own: bool
    scheduled: int
    estimate: int
    local: int
    heavy: bool
    to: str
    groups: list = field(default_factory=list)  # (departure, economy, business, mct)


class SmallHub:
    def __init__(self, seed):
        rng = random.Random(seed)
        self.separation = {pair: rng.randint(1, 4) for pair in PAIRS}
        if rng.random() < 0.4:
            self.separation = dict.fromkeys(PAIRS, rng.randint(1, 3))
        elif rng.random() < 0.2:
            self.separation |= {"arrival_departure": 0, "departure_arrival": 0}
        self.slow = (START + rng.randint(-5, 8), rng.randint(2, 5)) if rng.random() < 0.3 else None
        self.taxiways = rng.choice([1, 2, 9])
        self.bays = rng.choice([2, 3, 9])
        self.night_stays = 2
        self.bumpy = rng.random() < 0.25
        self.legs = []
        for number in range(1, rng.randint(4, 5)):
            scheduled = START + rng.randint(-6, 6)
            arrives = number == 1 or (number > 2 and rng.random() < 0.5)
            own = number < 3 or rng.random() < 0.7
            name = f"{'KQ' if own else 'ET'}{number}"
            late, local = rng.choice([-1, 0, 0, 2, 5]), rng.choice([0, 20, 150])
            self.legs.append(Leg(name, arrives, own, scheduled, scheduled + late, local, rng.random() < 0.3, "EBB"))
        for feeder in self.legs:
            for onward in self.legs:
                if feeder.arrives and not onward.arrives and rng.random() < 0.7:
                    feeder.groups.append((onward, rng.randint(1, 9), rng.randint(0, 2), rng.randint(0, 8)))
        self.spare = START + 400 if rng.random() < 0.6 else None

    def day(self):
        day = Day(
            rules={"joint_costing": False},
            horizon={"window": 180, "step": 180, "fix": 180},
            airport={
                "runway_separation": self.separation,
                "taxiway_capacity": self.taxiways,
                "bays": self.bays,
                "night_stays": self.night_stays,
                "taxi_in": 2,
                "taxi_out": 3,
                "taxi": [{"types": ["B777"], "from": "08:02", "until": "09:00", "taxi_in": 4, "taxi_out": 5}],
            },
            windows={
                "max_hold": 6,
                "late_hold": 3,
                "departure_advance": 1,
                "arrival_advance": 2,
                "arrival_holding": 3,
                "other_departure_delay": 3,
                "other_arrival_delay": 2,
            },
            costs={"fuel_price": 0.1}
            | ({"soft_curve": [[4, 30], [8, 31], [20, 90]], "hard_steps": []} if self.bumpy else {}),
        )
        for leg in self.legs:
            add = day.arrival if leg.arrives else day.departure
            add(leg.name, leg.scheduled, leg.local, aircraft_type="B777" if leg.heavy else None)
            day.estimate(leg.name, leg.estimate)
        if self.spare:
            day.departure("KQ99", self.spare)
        if self.slow:
            day.airport(self.slow[0], self.slow[0] + 5, runway_separation=self.slow[1])
        for leg in self.legs:
            lines = [{"to": day.legs[o.name], "economy": e, "business": b, "mct": m} for o, e, b, m in leg.groups]
            day.add("manifest", leg=day.legs[leg.name], connections=lines)
        return day

    def price(self, delay):
        if not self.bumpy:
            return phi(delay)
        if delay <= 4:
            return max(delay, 0) * 7.5
        return 30 + (delay - 4) / 4 if delay <= 8 else min(31 + (delay - 8) * 59 / 12, 90)

    def window(self, leg):
        if not leg.own:
            return leg.estimate, leg.estimate + (2 if leg.arrives else 3)
        if leg.arrives:
            return leg.estimate - 2, leg.estimate + 3
        return max(leg.scheduled, leg.estimate - 1), max(leg.scheduled + 6, leg.estimate + 3)

    def runway(self, leg, gate):
        extra = 2 * (leg.heavy and gate >= START + 2)
        return gate - 2 - extra if leg.arrives else gate + 3 + extra

    def separated(self, a, gate_a, b, gate_b):
        (first, leader), (second, follower) = sorted(
            [(self.runway(a, gate_a), a.arrives), (self.runway(b, gate_b), b.arrives)]
        )
        if self.slow and self.slow[0] <= first < self.slow[0] + 5:
            return second - first >= self.slow[1]
        return second - first >= self.separation[PAIRS[2 * (not leader) + (not follower)]]

    def breaches(self, gates, without=None):
        points = sum(2 * max(gates[leg.name] - self.window(leg)[1], 0) for leg in self.legs)
        taxiing, changes = {}, {}
        for leg in self.legs:
            gate = gates[leg.name]
            for minute in range(*sorted((gate, self.runway(leg, gate)))):
                taxiing[minute] = taxiing.get(minute, 0) + 1
            changes[gate] = changes.get(gate, 0) + leg.own * (1 if leg.arrives else -1)
        if without != "taxiway":
            points += sum(aircraft - self.taxiways for aircraft in taxiing.values() if aircraft > self.taxiways)
        parked = self.night_stays
        for minute, until in pairwise([*sorted(changes), END] if without != "bays" else []):
            parked += changes[minute]
            points += max(parked - self.bays, 0) * (until - minute)
        return points

    def cost(self, gates, without=None):
        total = 0
        for leg in self.legs:
            gate = gates[leg.name]
            total += 0.01 * abs(gate - leg.estimate)
            if leg.own:
                total += leg.local * self.price(gate - leg.scheduled)
            if leg.own and leg.arrives:
                minutes = min(gate - leg.estimate, 3) if gate > leg.estimate else 2 * (leg.estimate - gate)
                total += minutes * (85.2 if leg.heavy else 40) * 0.1
            for onward, economy, business, mct in leg.groups:
                if onward.own:
                    leaves = gates[onward.name]
                    if leaves < gate + mct and without != "connection":
                        leaves = self.next_flight(onward, gate + mct)
                    total += (economy + 3 * business) * self.price(leaves - onward.scheduled)
        return total

    def next_flight(self, missed, ready):
        others = [o for o in self.legs if o.own and not o.arrives and o is not missed]
        times = [max(o.estimate, o.scheduled) for o in others] + [self.spare or 0]
        return min((time for time in times if time >= ready), default=missed.scheduled + 1440)

    def is_separated(self, gates):
        return all(self.separated(a, gates[a.name], b, gates[b.name]) for a, b in combinations(self.legs, 2))

    def plans(self, overrun, without, gates=None):
        """Every plan that keeps the runway separation, with exactly `overrun` minutes past windows in all."""
        gates = gates or {}
        if len(gates) == len(self.legs):
            yield gates
            return
        leg, placed = self.legs[len(gates)], self.legs[: len(gates)]
        earliest, latest = self.window(leg)
        is_last = len(placed) == len(self.legs) - 1
        for gate in range(latest + overrun if is_last and overrun else earliest, latest + overrun + 1):
            if without == "runway" or all(self.separated(leg, gate, o, gates[o.name]) for o in placed):
                yield from self.plans(overrun - max(gate - latest, 0), without, {**gates, leg.name: gate})

    def optimum(self, without=None):
        """(breach points, cost), optionally `without` one limit."""
        final = self.night_stays + sum(leg.own * (1 if leg.arrives else -1) for leg in self.legs)
        scored = []
        for overrun in count():
            scored += [(self.breaches(gates, without), gates) for gates in self.plans(overrun, without)]
            if not scored:
                continue
            least = min(points for points, _ in scored)
            # Aircraft that stay for ever are over capacity in every plan, so that excess is no reason to look further.
            lasting = max(final - self.bays, 0) * 50 * (without != "bays")
            if 2 * (overrun + 1) > least - lasting or overrun >= 8:
                return least, min(self.cost(gates, without) for points, gates in scored if points == least)
