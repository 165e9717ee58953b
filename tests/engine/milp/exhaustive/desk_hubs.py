"""Small random hubs with escorts, bags, partners and assistance, and their optimum by trying every plan.

Written from the model, without the engine: it goes from passengers, one by one, to dollars.
"""

import random
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from tests.days import Day
from tests.engine.milp.exhaustive.plain_hubs import phi

LEVERS = ("escorts", "bags", "partners", "assistance")
# Each can be left out of the search, to show that it changes the best plan of some hubs.
DESK_RULES = (*LEVERS, "teams", "seats", "fee", "weight")
NOW, TAXI, MCT, MAX_HOLD, BURN = 450, 2, 8, 5, 2
DESTINATIONS = {"KQ11": "EBB", "KQ12": "DAR", "ET13": "ADD"}


class Line(NamedTuple):
    economy: int
    business: int
    assisted: int
    bags: int


class DeskHub:
    """Three feeders, two departures of ours and a partner's, all decided at one step. Later flights have room."""

    def __init__(self, seed, levers):
        rng = random.Random(seed)
        self.orders_runway = rng.random() < 0.5
        self.advance, self.holding = rng.choice([(1, 0), (0, 1)]) if self.orders_runway else (0, 0)
        self.arrives = dict(zip(("KQ1", "KQ2", "KQ3"), rng.sample(range(477, 485), 3), strict=True))
        self.leaves = dict(zip(DESTINATIONS, rng.sample(range(483, 489), 3), strict=True))
        self.local = {name: rng.choice([100, 1500, 9000]) for name in ("KQ11", "KQ12")}
        self.later = {to: {"KQ": rng.choice([620, 840]), "ET": rng.choice([600, 700])} for to in DESTINATIONS.values()}
        sections = {
            "escorts": {
                "teams": rng.randint(1, 2),
                "transfer": rng.randint(2, 5),
                "busy": rng.choice([2, 4, 30]),
                "seats": rng.choice([2, 8]),
                "cost": rng.choice([20, 150]),
            },
            "bags": {"mct": MCT + rng.randint(-1, 4), "cost": rng.choice([30, 100])},
            "partners": {"carriers": ["ET"], "fee": rng.choice([30, 300])},
            "assistance": {"extra_minutes": rng.randint(1, 3), "weight": rng.choice([1.5, 4])},
        }
        self.sections = {name: sections[name] for name in levers}
        self.lines = {}
        for pair in rng.sample(list(product(self.arrives, self.leaves)), 4):
            economy, business = rng.randint(1, 3), rng.randint(0, 1)
            # Bags in step with the heads, so that each passenger has a whole number of them.
            bags = (economy + business) * rng.randint(0, 2)
            self.lines[pair] = Line(economy, business, rng.randint(0, 1), bags)

    def day(self):
        day = Day(
            horizon={"window": 60, "fix": 60},
            airport={"mct": MCT, "taxi_in": TAXI, "taxi_out": TAXI, "runway_separation": 1},
            windows={
                "max_hold": MAX_HOLD,
                "late_hold": 0,
                "arrival_advance": self.advance,
                "arrival_holding": self.holding,
                "other_departure_delay": 0,
            },
            control={"runway": self.orders_runway},
            costs={"fuel_burn": BURN},
            **self.sections,
        )
        for name, to in DESTINATIONS.items():
            day.departure(name, self.leaves[name], self.local.get(name), to, NOW)
            for carrier, leaves in self.later[to].items():
                day.departure(f"{carrier}9{name[2:]}", leaves, None, to, NOW)
        for name, arrives in self.arrives.items():
            lines = {to: line._asdict() for (feeder, to), line in self.lines.items() if feeder == name}
            day.arrival(name, arrives, known=NOW).connect(name, NOW, **lines)
        return day


class DeskCosts:
    def __init__(self, hub, without=None):
        self.hub, self.without = hub, without
        self.on = {name: section for name, section in hub.sections.items() if name != without}
        self.pairs = [pair for pair in hub.lines if pair[1] in hub.local or "partners" in self.on]
        self._pair = cache(self._pair)

    def fits(self, gates):
        uses = [gate + (-TAXI if name in self.hub.arrives else TAXI) for name, gate in gates.items()]
        return not self.hub.orders_runway or len(set(uses)) == len(uses)

    def has_teams_for(self, gates, escorted):
        """Trips of equal length can be shared among the teams if no more are under way at once than there are teams."""
        starts, escorts = [gates[feeder] for feeder, _ in escorted], self.on.get("escorts")
        under_way = (sum(start <= minute < start + escorts["busy"] for start in starts) for minute in starts)
        return self.without == "teams" or all(count <= escorts["teams"] for count in under_way)

    def of(self, gates, escorted):
        hub = self.hub
        total = sum(self._pair(pair, gates[pair[0]], gates[pair[1]], pair in escorted) for pair in self.pairs)
        for name, local in hub.local.items():
            late = gates[name] - hub.leaves[name]
            total += local * phi(late) + 0.01 * late
        for name, due in hub.arrives.items():
            shift = gates[name] - due
            total += BURN * max(shift, -2 * shift) + 0.01 * abs(shift)
        return total

    def _pair(self, pair, arrives, leaves, is_escorted):
        line, due, on = self.hub.lines[pair], self.hub.leaves[pair[1]], self.on
        assisted = line.assisted * ("assistance" in on)
        # In the order in which they are given a seat in the van: needs assistance, and cabin's multiplier.
        people = [(True, 1)] * assisted + [(False, 3)] * line.business + [(False, 1)] * (line.economy - assisted)
        seats = is_escorted and (99 if self.without == "seats" else on["escorts"]["seats"])
        total = on["escorts"]["cost"] if is_escorted else 0
        for place, (is_assisted, cabin) in enumerate(people):
            is_driven = place < seats
            walks = MCT + (on["assistance"]["extra_minutes"] if is_assisted else 0)
            weight = cabin * (on["assistance"]["weight"] if is_assisted and self.without != "weight" else 1)
            if leaves - arrives < (on["escorts"]["transfer"] if is_driven else walks):
                total += self._rebooked(DESTINATIONS[pair[1]], due, weight)
                continue
            total += weight * phi(leaves - due)
            if "bags" in on and not is_driven and leaves - arrives < on["bags"]["mct"]:
                total += on["bags"]["cost"] * line.bags / len(people)
        return total

    def _rebooked(self, destination, due, weight):
        later = self.hub.later[destination]
        prices = [weight * phi(later["KQ"] - due)]
        if partners := self.on.get("partners"):
            prices.append(weight * phi(later["ET"] - due) + partners["fee"] * (self.without != "fee"))
        return min(prices)

    def optimum(self):
        """The least cost, and the plans that reach it. None if no plan fits the runway."""
        hub = self.hub
        spans = {name: range(due - hub.advance, due + hub.holding + 1) for name, due in hub.arrives.items()}
        spans |= {name: range(due, due + 1 + MAX_HOLD * (name in hub.local)) for name, due in hub.leaves.items()}
        sizes = range(len(self.pairs) + 1 if "escorts" in self.on else 1)
        choices = [escorted for size in sizes for escorted in combinations(self.pairs, size)]
        plans = (dict(zip(spans, each, strict=True)) for each in product(*spans.values()))
        costs = {
            (tuple(gates.values()), escorted): self.of(gates, escorted)
            for gates in filter(self.fits, plans)
            for escorted in choices
            if self.has_teams_for(gates, escorted)
        }
        least = min(costs.values(), default=None)
        return None if least is None else (least, {plan for plan, cost in costs.items() if cost < least + 0.005})
