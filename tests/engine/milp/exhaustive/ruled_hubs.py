"""Small random hubs under the rules that the paper lacks, as facts and as the events that tell of them."""

import random
from dataclasses import dataclass, field

from tests.days import Day, at, hhmm

START = 476  # so that the hour turns among the flights
KNOWN = "05:00"
BLOCK = 40
LOADS = (0, 20, 150, 3000)  # the last makes a few minutes' hold as dear as compensation
ORIGINS = ("MBA", "JNB", "LHR")  # one in each band of distance, both to the hub and on to Entebbe


@dataclass(eq=False)
class Leg:
    name: str
    scheduled: int
    estimate: int
    origin: str | None = None  # None for a departure
    local: int = 0
    heavy: bool = False
    terminal: str = "1"
    free: tuple | None = None
    limit: tuple = (None, None)
    inbound: "Leg | None" = None
    back: tuple | None = None  # the slack before its return, and the passengers on that
    groups: list = field(default_factory=list)  # (departure, economy, business)

    @property
    def arrives(self):
        return self.origin is not None

    @property
    def own(self):
        return self.name.startswith("KQ")


class RuledHub:
    def __init__(self, seed):
        rng = random.Random(seed)

        def sometimes(value, chance=0.3):
            return value if rng.random() < chance else None

        def free():
            return sometimes((rng.randint(0, 2), rng.randint(0, 1)), 0.7)

        both = ("arrivals", "departures")
        self.runways = rng.choice([{"A": both}, {"A": both, "B": both}, {"A": both, "B": (rng.choice(both),)}])
        self.separation = rng.randint(1, 3)
        self.wake = sometimes(rng.randint(4, 5), 0.5)
        self.rate = sometimes((rng.choice(both), rng.choice([None, "A"]), rng.randint(1, 2)))
        self.closure = sometimes((rng.choice(list(self.runways)), START + rng.randint(-4, 5)))
        self.curfew = sometimes(rng.choice([(START - 60, START + rng.randint(-3, 3)), (START + 8, START + 60)]), 0.25)
        self.taxiways = rng.choice([2, 9, 9])
        self.turnarounds = rng.randint(1, 4), rng.randint(3, 6)
        self.mcts = sometimes((rng.randint(0, 9), rng.randint(0, 9)), 0.5)
        self.eu261, self.made_up = sometimes(True, 0.5), sometimes(rng.randint(2, 6)) or 0
        self.downgrade, self.fuel_price = rng.choice([5, 200]), rng.choice([0.1, 1, 5])
        self.joint = rng.random() < 0.85

        self.legs = []
        for number in range(1, 5):
            arrives = number == 1 or (number > 2 and rng.random() < 0.35)
            due = START + rng.randint(-4, 4)
            name = f"{'KQ' if number < 3 or rng.random() < 0.8 else 'ET'}{number}"
            leg = Leg(
                name,
                due - (sometimes(rng.choice([120, 180, 180]), 0.3 if self.eu261 else 0.05) or 0),
                due + rng.choice([-1, 0, 0, 2, 4]),
            )
            leg.origin, leg.local = rng.choice(ORIGINS) if arrives else None, rng.choice(LOADS)
            leg.heavy, leg.terminal, leg.free = rng.random() < 0.35, rng.choice("12"), None if arrives else free()
            soon = leg.estimate + rng.randint(-1, 3)
            leg.limit = sometimes(rng.choice([(soon, None), (None, soon), (soon, soon + 2)]), 0.2) or (None, None)
            self.legs.append(leg)
        self.legs.sort(key=lambda leg: not leg.arrives)
        arrivals, departures = ([leg for leg in self.legs if leg.arrives == side] for side in (True, False))
        for leg, aircraft in zip(rng.sample(departures, len(departures)), [*arrivals, None, None], strict=False):
            if aircraft and aircraft.scheduled <= leg.scheduled + 6:
                leg.inbound = sometimes(aircraft, 0.4)
            if leg.own and leg.scheduled > START - 10:
                leg.back = sometimes((rng.randint(0, 3), rng.choice([100, 900])))
        self.later = [
            Leg(f"KQ9{number}", START + minutes, START + minutes, free=free())
            for number, minutes in enumerate((rng.choice([70, 120, 180]), 400))
        ]
        due = START + rng.randint(-2, 6)
        self.cancelled = sometimes(Leg("KQ80", due, due, local=rng.randint(1, 2)))
        for feeder in arrivals:
            for onward in filter(None, (*departures, self.cancelled)):
                if rng.random() < 0.55:
                    feeder.groups.append((onward, rng.randint(1, 2), rng.randint(0, 1)))

    def day(self):
        day = Day(
            rules={"joint_costing": self.joint},
            horizon={"window": 180, "step": 180, "fix": 180},
            airport=self._airport(),
            aircraft={"B777": {"min_turnaround": self.turnarounds[1]}},
            windows={
                "max_hold": 6,
                "late_hold": 3,
                "departure_advance": 1,
                "arrival_advance": 2,
                "arrival_holding": 2,
                "other_departure_delay": 3,
                "other_arrival_delay": 2,
            },
            costs={
                "fuel_price": self.fuel_price,
                "downgrade": self.downgrade,
                "made_up_en_route": self.made_up,
                "eu261": bool(self.eu261),
            },
        )
        for leg in filter(None, (*self.legs, *self.later, self.cancelled)):
            self._schedule(day, leg)
        for leg in self.legs:
            onward = {o.name: {"economy": economy, "business": business} for o, economy, business in leg.groups}
            day.connect(leg.name, KNOWN, **onward).limit(leg.name, "slot", *leg.limit, known=KNOWN)
        if self.cancelled:
            day.cancel(self.cancelled.name, KNOWN)
        if self.closure:
            name, start = self.closure
            day.airport(start, start + 4, KNOWN, runways={name: {"serves": []}})
        return day

    def _airport(self):
        runways = {name: {"name": name, "serves": serves} for name, serves in self.runways.items()}
        airport = {
            "runway_separation": self.separation,
            "taxiway_capacity": self.taxiways,
            "taxi_in": 2,
            "taxi_out": 3,
            "mct": 4,
            "min_turnaround": self.turnarounds[0],
        }
        if self.rate:
            what, where, most = self.rate
            (runways[where] if where else airport)[f"{what}_per_hour"] = most
        if self.wake:
            airport["wake_separation"] = {side: {"H": {"M": self.wake}} for side in ("arrival", "departure")}
        if self.curfew:
            airport["curfews"] = [{"from": hhmm(at(self.curfew[0])), "until": hhmm(at(self.curfew[1]))}]
        if self.mcts:
            airport["connection_times"] = [
                {"from_terminal": "1", "to_terminal": "2", "mct": self.mcts[0]},
                {"arrival": "domestic", "departure": "international", "mct": self.mcts[1]},
            ]
        return {**airport, "runways": list(runways.values())}

    def _schedule(self, day, leg):
        tail, aircraft_type = (leg.inbound or leg).name, "B777" if leg.heavy else "B738"
        fields = {"known": KNOWN, "tail": tail, "aircraft_type": aircraft_type, "terminal": leg.terminal}
        if leg.arrives:
            day.arrival(leg.name, leg.scheduled, leg.local, leg.origin, **fields)
        else:
            joining = [group for feeder in self.legs for group in feeder.groups if group[0] is leg]
            seats = leg.free and {
                "economy": leg.free[0] + leg.local + sum(group[1] for group in joining),
                "business": leg.free[1] + sum(group[2] for group in joining),
            }
            day.departure(leg.name, leg.scheduled, leg.local, seats=seats, block=BLOCK, **fields)
        day.estimate(leg.name, leg.estimate, KNOWN)
        if leg.back:
            due = leg.scheduled + 2 * BLOCK + self.turnarounds[leg.heavy] + leg.back[0]
            day.arrival(f"{leg.name}00", due, leg.back[1], "EBB", block=BLOCK, **fields)
