"""Small random windows as a later step sees them, with fixed flights and seats held, and what any plan of one costs."""

import random
from itertools import combinations, product

from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.runways import Kind
from hubhold.engine.model.window import Bays, Flight, Group, Movement, OnwardFlight, Party, Seats, Window
from tests.days import hub
from tests.engine.milp.exhaustive.plain_hubs import phi
from tests.engine.milp.exhaustive.seats import cheapest_seats

NOW = 480
TAXI = 2


def later_window(seed):
    rng = random.Random(seed)
    names = rng.choice(["A", "AB"])
    config = hub(
        airport={"runways": [{"name": name} for name in names], "taxi_in": TAXI, "taxi_out": TAXI},
        horizon={"revision_threshold": rng.choice([0, 3, 250])},
        costs={"fuel_price": 0.1, "downgrade": rng.choice([5, 200])},
    )
    flights = []
    for leg, arrival in (("KQ1", True), ("KQ2", False), ("KQ3", False), ("KQ4", rng.random() < 0.5)):
        first = NOW + TAXI + rng.randint(0, 7)
        times = first - rng.choice([0, 20]), first + arrival, first, first + 3, first, first + 3
        fixed = {"fixed": first + rng.randint(-1, 3), "fixed_runway": rng.choice(names)} if rng.random() < 0.5 else {}
        flights.append(Flight(leg, arrival, True, None, *times, local=Party(rng.choice([0, 20, 150])), **fixed))
    settled = {"KQ7": NOW - 10, "KQ8": NOW + 1, "KQ9": NOW + rng.choice([30, 300])}
    leaving = {f.leg: f.estimate for f in flights if not f.arrival} | {"KQ9": settled["KQ9"]}
    onward = tuple(
        OnwardFlight(leg, gate, rng.choice([None, Seats(0, 0), Seats(1, 1), Seats(2, 0)]), leg not in settled)
        for leg, gate in sorted(leaving.items(), key=lambda item: item[1])
    )
    groups, times = [], {**leaving, "KQ7": settled["KQ7"]}
    for number in range(3):
        booked, held = rng.sample(sorted(times), 2)
        held = held if held in leaving and rng.random() < 0.8 else None
        choices = tuple(sorted(filter(None, (booked if rng.random() < 0.85 else None, held)), key=times.get))
        party, feeder = Party(rng.randint(1, 2), rng.randint(0, 1)), rng.choice(["KQ1", "KQ1", "KQ8"])
        down = rng.randint(0, party.business) if held else 0
        due, mct = times[booked] - rng.choice([0, 40]), rng.randint(0, 5)
        groups.append(Group(feeder, booked, due, party, mct, choices, "EBB", held, down, number))
    moved = (Movement("KQ6", Kind(False), NOW - 1, NOW + 1, "A"),)
    return Window(
        config, Airfield(config), NOW, tuple(flights), moved, tuple(groups), settled, Bays(0, {}, NOW), {"EBB": onward}
    )


def is_separated(window, gates, runways):
    uses = [(runways[f.leg], gates[f.leg] + (-TAXI if f.arrival else TAXI)) for f in window.flights]
    uses += [(moved.runway, moved.runway_time) for moved in window.moved]
    return all(a != b or abs(s - t) >= 2 for (a, s), (b, t) in combinations(uses, 2))


def cost_of_revisions(window, gates, runways):
    return sum(
        0.01 + window.config.horizon.revision_threshold * (f.fixed >= f.first_feasible)
        for f in window.flights
        if f.fixed and (gates[f.leg], runways[f.leg]) != (f.fixed, f.fixed_runway)
    )


def cost_of_times(window, gates):
    total, times, downgrade, stranded = 0, {**window.settled, **gates}, window.config.costs.downgrade, []
    for flight in window.flights:
        gate = gates[flight.leg]
        shift = gate - flight.estimate
        total += flight.local.economy * phi(gate - flight.scheduled) + 0.01 * abs(shift) * (gate != flight.fixed)
        total += flight.arrival * 4 * max(shift, -2 * shift)
    for group in window.groups:
        ready, (economy, business) = times[group.inbound] + group.mct, group.party[:2]
        if reached := [leg for leg in group.choices if times[leg] >= ready]:
            total += (economy + 3 * business) * phi(times[reached[0]] - group.due)
            total += downgrade * group.downgraded * (reached[0] == group.held)
            continue
        waits = {None: 1440} | {f.leg: times[f.leg] - group.due for f in window.onward["EBB"] if times[f.leg] >= ready}
        for cabin in [0] * economy + [1] * business:
            stranded.append((cabin, {leg: (1 + 2 * cabin) * phi(wait) for leg, wait in waits.items()}))
    return total + cheapest_seats(stranded, {f.leg: f.free for f in window.onward["EBB"]}, downgrade)


def least_cost(window):
    """None if no plan keeps within the windows."""
    legs, names = [flight.leg for flight in window.flights], [runway.name for runway in window.config.airport.runways]
    ways = [dict(zip(legs, each, strict=True)) for each in product(names, repeat=len(legs))]
    spans = (range(flight.first_feasible, flight.latest + 1) for flight in window.flights)
    costs = []
    for gates in (dict(zip(legs, each, strict=True)) for each in product(*spans)):
        if revisions := [cost_of_revisions(window, gates, way) for way in ways if is_separated(window, gates, way)]:
            costs.append(min(revisions) + cost_of_times(window, gates))
    return min(costs, default=None)
