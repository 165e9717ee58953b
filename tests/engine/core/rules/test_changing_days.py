"""What must hold after every step of a day whose facts keep changing. `HUBHOLD_TEST_SEEDS=10` tries more days."""

import os
import random
from collections import Counter

import pytest

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.schemas.times import from_minute, to_minute
from tests.days import Day

pytestmark = pytest.mark.slow

SEEDS = range(16 * int(os.environ.get("HUBHOLD_TEST_SEEDS", "1")))
TURNAROUND = 30
CABINS = ("economy", "business")


def changing_day(seed):
    """Each of four tails comes in once and leaves once, so which arrival a departure waits for is never in doubt."""
    rng = random.Random(seed)
    day = Day(
        horizon={"window": 90},
        windows={"max_hold": 45},
        airport={"runways": [{"name": "06"}, {"name": "24"}], "wake_separation": {"arrival": {"H": {"M": 4}}}},
        costs={"eu261": rng.random() < 0.5, "downgrade": rng.choice([20, 200])},
    )
    arrivals, departures = [f"KQ{n}" for n in range(1, 5)], [f"KQ{n}" for n in range(11, 15)]
    tails = dict(zip(departures, "ABCD", strict=True))

    def cabins(economy):
        return {"economy": rng.randint(*economy), "business": rng.randint(0, 2)}

    def connect(name, known):
        day.connect(name, known, **{to: cabins((1, 4)) for to in rng.sample(departures, 2)})

    for name in departures:
        day.departure(name, rng.randint(510, 570), 20, known="06:00", tail=tails[name], seats=cabins((26, 34)))
    for name, due in (("KQ21", 630), ("KQ22", 720)):
        day.departure(name, due, 20, known="06:00", seats=cabins((22, 30)), terminal="1A", block=70)
    for name, tail in zip(arrivals, "ABCD", strict=True):
        day.arrival(name, rng.randint(450, 510), 20, known="06:00", tail=tail, aircraft_type=rng.choice(["788", "738"]))
        connect(name, "06:00")
    for known in sorted(rng.sample(range(420, 600), 12)):
        arrival, (one, other) = rng.choice(arrivals), rng.sample(departures, 2)
        match rng.choice(["late", "late", "late", "swap", "swap", "cancel", "seats", "manifest", "limit", "closure"]):
            case "late":
                day.estimate(rng.choice([arrival, arrival, one]), known + rng.randint(20, 120), known)
            case "swap":
                tails[one], tails[other] = tails[other], tails[one]
                day.change(one, known, tail=tails[one]).change(other, known, tail=tails[other])
            case "cancel":
                day.cancel(rng.choice([arrival, one, other, "KQ21"]), known)
            case "seats":
                day.change(rng.choice([one, "KQ21", "KQ22"]), known, seats=cabins((20, 30)))
            case "manifest":
                connect(arrival, known)
            case "limit":
                day.limit(one, "crew", latest=known + rng.randint(10, 90), known=known)
            case "closure":
                day.airport(known + 20, known + 50, known, runways={rng.choice(["06", "24"]): {"serves": []}})
    return day


def steps_of(day, between_steps=lambda hub: hub):
    hub = Hub(day.config)
    for event in day.events:
        follow_log(hub, event)
        while hub.step_is_due():
            yield hub.step()
            hub = between_steps(hub)
    while hub.next_step() is not None:
        yield hub.step()
        hub = between_steps(hub)


class Board:
    """What a controller sees at one step: the events so far, and the standing decisions."""

    def __init__(self, events, decisions, now):
        self.tails, self.seats, self.local, self.lines, self.cancelled = {}, {}, {}, {}, set()
        for event in (each for each in events if to_minute(each.at) <= now):
            if event.type == "schedule":
                self.cancelled.discard(event.leg)
                self.tails[event.leg] = event.tail or self.tails.get(event.leg)
                self.seats[event.leg] = event.seats or self.seats.get(event.leg)
            elif event.type == "cancel":
                self.cancelled.add(event.leg)
            elif event.type == "manifest" and event.local:
                self.local[event.leg] = event.local
            elif event.type == "manifest":
                self.lines[event.leg] = event.connections
        self.gates = {d.leg: to_minute(d.gate_time) for d in decisions if d.type == "retime"}
        self.rebooks = {(d.inbound, d.missed): d.onto for d in decisions if d.type == "rebook"}
        self.to_leave = [
            leg
            for leg in self.tails
            if leg.endswith("NBO") and leg not in self.cancelled and self.gates.get(leg, now) >= now
        ]

    def aircraft_of(self, departure):
        same = (leg for leg, tail in self.tails.items() if tail and tail == self.tails[departure])
        return next((leg for leg in same if not leg.endswith("NBO") and leg not in self.cancelled), None)

    def free(self, departure, cabin):
        joining = (line for leg, lines in self.lines.items() if leg not in self.cancelled for line in lines)
        booked = [self.local[departure], *(line for line in joining if line.to == departure)]
        return max(getattr(self.seats[departure], cabin) - sum(getattr(each, cabin) for each in booked), 0)

    def rebooked(self, departure, cabin):
        """A rebooking that the manifest has since taken up is among the booked."""
        return sum(
            getattr(onto, cabin)
            for (inbound, missed), places in self.rebooks.items()
            if inbound is None or any(line.to == missed for line in self.lines[inbound])
            for onto in places
            if onto.leg == departure
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_no_departure_is_before_its_aircraft_and_no_seat_is_given_twice(seed):
    day, decisions, seen = changing_day(seed), [], Counter()
    for step in steps_of(day):
        decisions += step.decisions
        board, when = Board(day.events, decisions, step.at), from_minute(step.at)
        gates = {**(step.audit.plan.gates if step.audit else {}), **board.gates}
        assert step.fallback is None, when
        for leg in board.to_leave:
            if leg in board.gates and (inbound := board.aircraft_of(leg)):
                seen["turnarounds"] += 1
                assert gates[leg] >= gates[inbound] + TURNAROUND, (when, leg)
            for cabin in CABINS:
                seen["seats"] += board.rebooked(leg, cabin)
                assert board.rebooked(leg, cabin) <= board.free(leg, cabin), (when, leg, cabin)
    assert seen.total()


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_hub_that_is_stored_and_read_back_after_every_step_decides_the_same(seed):
    day, hashes = changing_day(seed), {"head": {}, "legs": {}, "pending": {}, "matching": {}}
    day.add("actual", "12:30", leg=day.legs["KQ22"], milestone="airborne", time="2026-03-02T12:25Z", runway="24")

    def restart(hub):
        write = write_changes(hub.state)
        for name, stored in hashes.items():
            hashes[name] = {key: text for key, text in (stored | getattr(write, name)).items() if text is not None}
        state = read_state(
            "NBO", Contents(hashes["head"], {}, hashes["legs"], hashes["pending"], hashes["matching"], [])
        )
        assert state == hub.state
        return Hub(day.config, state)

    assert [step.decisions for step in steps_of(day, restart)] == [step.decisions for step in steps_of(day)]
