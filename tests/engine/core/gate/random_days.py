"""Small random days with wandering estimates, actual times and scans, under any mix of a real gate's settings."""

import random
from collections import Counter

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.schemas.hubfile.config import Approval
from hubhold.schemas.hubfile.recommended import recommended
from hubhold.schemas.times import to_micros, to_minute
from tests.days import (
    ASSISTANCE,
    BAGS,
    DOOR,
    ESCORTS,
    MIDNIGHT,
    NO_RUNWAY,
    ODDS,
    PARTNERS,
    REACT,
    SCANS,
    Day,
    at,
    hub,
    settings,
)

AIRPORT = {"airport": {"mct": 30}, "horizon": {"window": 90}, "windows": {"max_hold": 40}}
OPTIONS = (
    REACT,
    ODDS,
    DOOR,
    SCANS,
    NO_RUNWAY,
    {"control": {"arrival_notice": 45}},
    {"costs": {"aircraft_minute": 10, "late_flight": 150}},
    {"costs": {"min_gain": 100}},
)


def minute(time):
    return to_minute(time) - to_minute(MIDNIGHT)


class RandomDay:
    """It is run in a closed loop: a departure goes when it was last told to, and scans those who come in time."""

    def __init__(self, seed, is_recommended=True, is_upset=False, has_a_desk=False, controller=None):
        """With a `controller`, holds need approval. It is given each proposal, and gives the verdict."""
        rng = random.Random(seed)
        day = self.day = Day(**settings(AIRPORT, *(each for each in OPTIONS if rng.random() < 0.6)))
        if is_recommended:
            day.config = recommended(Day(**AIRPORT).config)
        self.departures = {f"KQ{number}": 480 + rng.randint(0, 15) for number in (410, 420, 430)}
        for (name, due), to in zip(self.departures.items(), ("EBB", "DAR", rng.choice(["KGL", "EBB"])), strict=True):
            day.departure(name, due, rng.choice([20, 60, 150]), to, "06:00")
            day.departure(f"{name}9", rng.choice([600, 700]), 50, to, "06:00", seats={"economy": rng.choice([55, 200])})
        self.groups, milestones = {}, rng.choice([{"in_block": 0}, {"in_block": 0, "landed": 6}])
        for name in ("KQ101", "KQ103", "KQ105"):
            actual = rng.randint(435, 485)
            day.arrival(name, 430, 80, known="06:00", block=300)
            for lead in (70, 40, 30, 20, 10):
                day.estimate(name, actual + round(rng.gauss(0, 5)), actual - lead)
            for milestone, before in milestones.items():
                day.actual(name, milestone, actual - before)
            onward = {to: rng.randint(1, 12) for to in self.departures if rng.random() < 0.6}
            day.connect(name, "06:00", **onward)
            for to, heads in onward.items():
                # When each can leave. Some groups straggle.
                ready, spread = actual + round(21 * rng.lognormvariate(0, 0.25)), rng.choice([0, 0, 6])
                self.groups[name, to] = [ready + rng.randint(0, spread) for _ in range(heads)]
        if has_a_desk:
            self._transfer_desk(rng)
        if is_upset:
            self._upset(rng)
        self._controller = controller
        if controller:
            day.config = day.config.model_copy(update={"approval": Approval(required=True)})
        self.config, self.left, self.scanned, self.steps = day.config, {}, Counter(), []
        self.log = []
        self._run()
        self.decisions = [decision for step in self.steps for decision in step.decisions]

    def retimes(self, name):
        return [d for d in self.decisions if d.type == "retime" and d.leg == self.day.legs[name]]

    def escorts(self, until=None):
        """The last word on each pair of flights, among the first so many decisions."""
        return {(d.inbound[:5], d.to[:5]): d for d in self.decisions[:until] if d.type == "escort"}

    def _transfer_desk(self, rng):
        """Escorts, bags, assistance, and a partner with a flight that passengers are booked on and one to spare."""
        day, teams = self.day, {"teams": rng.randint(1, 2), "busy": rng.choice([20, 30]), "transfer": 15}
        sections = settings(ESCORTS, BAGS, PARTNERS, ASSISTANCE, escorts=teams, bags={"mct": 35})
        day.config = hub(**{**day.config.model_dump(), **sections})
        day.departure("ET300", rng.randint(480, 500), to="ADD", known="06:00")
        day.departure("ET302", 640, to="ADD", known="06:00").departure("ET304", 560, to="EBB", known="06:00")
        day.events = [each for each in day.events if not (each.type == "manifest" and each.connections is not None)]
        for name in ("KQ101", "KQ103", "KQ105"):
            heads = {to: len(ready) for (feeder, to), ready in self.groups.items() if feeder == name}
            heads |= {"ET300": rng.randint(1, 10)} if rng.random() < 0.5 else {}
            lines = {
                to: {"economy": count, "bags": rng.randint(0, count), "assisted": rng.choice([0, 0, 1])}
                for to, count in heads.items()
            }
            day.connect(name, "06:00", **lines)

    def _upset(self, rng):
        """Facts that force changes: a shared aircraft, a slot, a pin, a late flight, a lost report, a cancellation."""
        day, (one, two, three) = self.day, rng.sample(sorted(self.departures), 3)
        day.change("KQ101", "06:00", tail="A").change(one, "06:00", tail="A")
        due = self.departures[two]
        day.limit(two, "slot", due + rng.randint(0, 9), due + rng.randint(10, 20), due - rng.randint(1, 40))
        due = self.departures[three]
        day.estimate(three, due + rng.randint(1, 12), due - rng.randint(1, 30))
        if rng.random() < 0.5:
            day.pin(three, due + rng.randint(12, 20), due - rng.randint(0, 20))
        if rng.random() < 0.5:
            day.events = [each for each in day.events if not (each.type == "actual" and "KQ103" in each.leg)]
        if rng.random() < 0.3:
            day.cancel(f"{two}9", rng.randint(450, 520))

    def _run(self):
        day, core, transfer, told = self.day, Hub(self.config), self.config.transfer, {}
        for now in range(360, 580):
            for (feeder, to), ready in self.groups.items():
                goes = told.get(day.legs[to], self.departures[to])
                if transfer.boarding_feed and now + transfer.door <= goes and now + transfer.door in ready:
                    self.scanned[feeder, to] += ready.count(now + transfer.door)
                    day.board(to, feeder, self.scanned[feeder, to], now)
            for name in self.departures:
                # The report comes a minute after the event, so that a step at the last minute is obeyed.
                if name not in self.left and told.get(day.legs[name], now) < now:
                    self.left[name] = told[day.legs[name]]
                    day.actual(name, "off_block", self.left[name], now)
            for event in [event for event in day.events if event.at == at(now)]:
                follow_log(core, event)
                self.log.append(event)
            core.advance(to_micros(at(now)))
            for step in core.due_steps():
                self.steps.append(step)
                day.events += [self._controller(d) for d in step.decisions if d.type == "proposal" and not d.withdrawn]
                told |= {d.leg: minute(d.gate_time) for d in step.decisions if d.type == "retime"}
        self.steps += core.last_steps()
        self.summary = core.summary()
