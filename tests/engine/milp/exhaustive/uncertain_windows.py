"""Small random windows with odds, scans and capacity in play, and the expected cost of any plan of one.

The costing is written from docs/model.md and shares no arithmetic with the engine.
"""

import random
from collections import Counter
from itertools import combinations, product

from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.odds import after_waiting, transfer_odds
from hubhold.engine.model.window import (
    Bays,
    Flight,
    Group,
    KnockOn,
    OnwardFlight,
    Party,
    RunwayQueue,
    Seats,
    Transfer,
    Window,
)
from tests.days import hub
from tests.engine.milp.exhaustive.plain_hubs import phi
from tests.engine.milp.exhaustive.seats import cheapest_seats

NOW = 480
TAXI = 2
# Each can be left out of the costing, to show that it changes the best plan of some windows.
TERMS = (
    "odds",
    "scans",
    "runway",
    "bays",
    "moving feeders",
    "min_gain",
    "aircraft_minute",
    "late_flight",
    "free shortening",
    "queue",
    "early release",
)


def uncertain_window(seed):
    rng = random.Random(seed)
    orders_runway = rng.random() < 0.5
    config = hub(
        airport={"taxi_in": TAXI, "taxi_out": TAXI, "bays": rng.choice([2, 9])},
        horizon={"react": True, "revision_threshold": rng.choice([3, 50, 250])},
        control={"runway": orders_runway},
        transfer={"median": rng.choice([0.5, 0.7]), "within_mct": rng.choice([0.8, 0.95]), "boarding_feed": True},
        costs={
            "fuel_price": rng.choice([0.1, 1]),
            "aircraft_minute": rng.choice([0, 10, 60]),
            "late_flight": rng.choice([0, 400]),
            "min_gain": rng.choice([0, 100, 400]),
        },
        aircraft={"E190": {"aircraft_minute": 1, "fuel_burn": 40}},
    )
    sides = (("KQ1", True), ("KQ2", False), ("KQ3", False), ("KQ4", rng.random() < 0.5))
    flights = tuple(_flight(rng, leg, arrival, orders_runway) for leg, arrival in sides)
    settled = {"KQ8": NOW - rng.randint(1, 6), "KQ9": NOW + 200}
    feeders = ["KQ8", *(flight.leg for flight in flights if flight.arrival)]
    groups, transfers = [], []
    for feeder, onward in product(feeders, (flight for flight in flights if not flight.arrival)):
        party, mct = Party(rng.randint(1, 3), rng.randint(0, 1), None, onward.local.made_up), rng.randint(4, 14)
        group, draw = Group(feeder, onward.leg, onward.scheduled, party, mct, (onward.leg,), "EBB"), rng.random()
        if feeder == "KQ8" and draw < 0.45:
            groups.append(group._replace(party=party._replace(economy=rng.choice([40, 200])), mct=0, on_board=True))
        elif draw < 0.8:
            odds = transfer_odds(config.transfer, mct, 0 if feeder == "KQ8" else rng.randint(0, 2))
            if feeder == "KQ8":
                odds = after_waiting(odds, NOW - settled[feeder]) or odds
            # The smallest is less than some fares, which must not make it pay to leave them.
            transfers.append(Transfer(group, odds, rng.choice([5, 150, 600, 3000])))
        elif draw < 0.9:
            groups.append(group._replace(party=Party(1, rng.randint(0, 1))))
    onward = {"EBB": (OnwardFlight("KQ9", settled["KQ9"], Seats(1, 1)),)}
    fields = config, Airfield(config), NOW, flights, (), tuple(groups), settled, Bays(2, {}, NOW + 20), onward
    return Window(*fields, transfers=tuple(transfers))


def _flight(rng, leg, arrival, orders_runway):
    first = NOW + TAXI * arrival + rng.randint(0, 5)
    last, estimate = first + (2 if arrival else 5), first + arrival * rng.randint(1, 2)
    local = Party(rng.choice([0, 20, 150]), 0, None, 0 if arrival else rng.choice([0, 0, 10]))
    fields = {"local": local, "bay_change": 1 if arrival else -1}
    if rng.random() < 0.5:
        fields["fixed"] = fixed = rng.randint(first - 1, last)
        fields["is_held"] = not arrival and fixed > estimate and rng.random() < 0.7
        fields["sooner_is_free"] = not arrival and fixed > estimate and rng.random() < 0.7
    if not arrival and not orders_runway and rng.random() < 0.6:
        fields["queue"] = RunwayQueue(tuple(rng.choice([0, 0, 3, 8]) for _ in range(first, last + 1)), local)
    if not arrival and last % 2:
        # Shorter than the window, as the last credit holds for every later minute.
        fields["early_release"] = (0, 0, 30, 30, 120)
    if not arrival and rng.random() < 0.3:
        fields["knock_on"] = (KnockOn("KQ6", first + rng.randint(0, 3), rng.choice([0, 14]), Party(100)),)
    times = first - rng.choice([0, 13, 30]), estimate, first, last, first, last
    return Flight(leg, arrival, True, rng.choice([None, "E190"]), *times, **fields)


class ExpectedCost:
    def __init__(self, window, without=None):
        self.window = window
        self.on = set(TERMS) - {without}
        self._own = {
            flight.leg: {gate: self._flight(flight, gate) + self._steering(flight, gate) for gate in self._span(flight)}
            for flight in window.flights
        }

    def _span(self, flight):
        if flight.arrival and "moving feeders" not in self.on:
            return [flight.estimate]
        return range(flight.first_feasible, flight.latest + 1)

    def fits(self, gates):
        flights, config = self.window.flights, self.window.config
        if config.control.runway and "runway" in self.on:
            uses = [gates[f.leg] + (-TAXI if f.arrival else TAXI) for f in flights]
            if any(abs(one - two) < 2 for one, two in combinations(uses, 2)):
                return False
        changes, parked = Counter(), self.window.bays.parked
        for flight in flights:
            changes[gates[flight.leg]] += flight.bay_change
        for minute in sorted(changes) if "bays" in self.on else ():
            parked += changes[minute]
            if parked > config.airport.bays:
                return False
        return True

    def of(self, gates):
        times, total, stranded = {**self.window.settled, **gates}, 0, []
        for group, odds, missed in self.window.transfers:
            lag, fare = times[group.booked] - times[group.inbound], _fare(group.party, times[group.booked] - group.due)
            chance = sum(step for need, step in _needs(odds) if need <= lag) if "odds" in self.on else lag >= group.mct
            total += chance * fare + (1 - chance) * max(missed, fare)
        for group in self.window.groups:
            if group.on_board or times[group.booked] >= times[group.inbound] + group.mct:
                is_counted = not group.on_board or "scans" in self.on
                total += is_counted * _fare(group.party, times[group.booked] - group.due)
                continue
            waits = {None: 1440, "KQ9": times["KQ9"] - group.due}
            for cabin in [0] * group.party.economy + [1] * group.party.business:
                stranded.append((cabin, {leg: (1 + 2 * cabin) * phi(wait) for leg, wait in waits.items()}))
        total += cheapest_seats(stranded, {"KQ9": (1, 1)}, 200) if stranded else 0
        return total + sum(self._own[leg][gate] for leg, gate in gates.items())

    def _flight(self, flight, gate):
        costs, late, shift = self.window.config.costs, gate - flight.scheduled, gate - flight.estimate
        a_minute = ("aircraft_minute" in self.on) * (1 if flight.aircraft_type == "E190" else costs.aircraft_minute)

        def lateness(party, minutes):
            once = costs.late_flight * (minutes > 15 and "late_flight" in self.on)
            return _fare(party, minutes) + a_minute * max(minutes, 0) + once

        total = lateness(flight.local, late) + flight.arrival * 40 * costs.fuel_price * max(shift, -2 * shift)
        for _, after, already, party in flight.knock_on:
            total += lateness(party, already + max(gate - after, 0)) - lateness(party, already)
        if flight.queue and "queue" in self.on:
            wait, party = flight.queue.waits[gate - flight.first_feasible], flight.queue.party
            total += a_minute * wait + _fare(party, late + wait) - _fare(party, late)
        if flight.early_release and "early release" in self.on:
            total -= flight.early_release[: gate - flight.first_feasible + 1][-1]
        return total

    def _steering(self, flight, gate):
        config, shift = self.window.config, gate - flight.estimate
        is_asked = (shift < 0 if flight.arrival else shift > 0) and not flight.is_held
        least_gain = config.costs.min_gain * (is_asked and "min_gain" in self.on)
        if flight.fixed is None or (flight.sooner_is_free and "free shortening" in self.on and gate <= flight.fixed):
            return 0.01 * abs(shift) + least_gain
        if gate == flight.fixed:
            return 0
        revision = config.horizon.revision_threshold * (flight.fixed >= flight.first_feasible)
        return 0.01 * abs(shift) + 0.01 + max(revision, least_gain)

    def optimum(self):
        """The least cost and the plans that reach it. None if no plan fits."""
        plans = (dict(zip(self._own, each, strict=True)) for each in product(*self._own.values()))
        costs = {tuple(gates.values()): self.of(gates) for gates in plans if self.fits(gates)}
        least = min(costs.values(), default=None)
        return None if least is None else (least, {plan for plan, cost in costs.items() if cost < least + 0.005})


def _needs(odds):
    """Each lag that the group may need, with its chance."""
    return enumerate((now - before for before, now in zip((0, *odds.chances), odds.chances, strict=False)), odds.first)


def _fare(party, minutes):
    """No delay here is long enough for a hard cost."""
    return (party.economy + 3 * party.business) * phi(minutes - party.made_up)
