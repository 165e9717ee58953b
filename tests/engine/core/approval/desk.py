"""A controller for small days."""

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.replaying.run import Replayer
from tests.days import hhmm

REQUIRED = {"approval": {"required": True}}


def answer(day, accept, known, name="KQ410", revision=None, of="proposal", by="Amina", **fields):
    if revision is not None:
        fields["proposal"] = f"NBO:{of}:{day.legs[name]}:{revision}"
    return day.add("verdict", known, leg=day.legs[name], accept=accept, by=by, **fields)


def in_order(day):
    return sorted(day.events, key=lambda event: event.at)


class Desk:
    """Runs the day, or its steps up to a time."""

    def __init__(self, day, until="99:00", **options):
        self.day, self.hub, self.steps = day, Hub(day.config, tells_connections=True, **options), []
        for step in Replayer(self.hub).steps(in_order(day)):
            self.steps.append(step)
            if self.hub.next_step() and step.decisions and hhmm(step.decisions[0].at) >= until:
                break
        self.decisions = [decision for step in self.steps for decision in step.decisions]
        self.refused = [letter.cause for step in self.steps for letter in step.refused]
        self.told = [status.state for step in self.steps for status in step.connections]

    def story(self, name="KQ410"):
        """What was said of one departure, and of those who miss it."""
        leg, lines = self.day.legs[name], []
        for each in self.decisions:
            if each.type == "rebook" and each.missed == leg:
                lines.append(f"{hhmm(each.at)} {'rebook' if each.onto else 'unbook'}")
            elif each.type == "proposal" and each.leg == leg:
                lines.append(f"{hhmm(each.at)} {each.cause or f'propose {hhmm(each.gate_time)}'}")
            elif each.type == "retime" and each.leg == leg:
                lines.append(f"{hhmm(each.at)} {'hold' if each.waits_for else 'go'} {hhmm(each.gate_time)}")
        return lines

    def of_type(self, kind, name="KQ410"):
        return [each for each in self.decisions if each.type == kind and each.leg == self.day.legs[name]]

    def answers(self, name="KQ410"):
        return self.hub.state.legs[self.day.legs[name]].answers


def with_restarts(config, events):
    """The decisions of a hub that is read back from the store after every step."""
    hub, stored, decisions = Hub(config), Contents.of({}), []

    def step_and_restart():
        decisions.extend(hub.step().decisions)
        write = write_changes(hub.state)
        for name in ("head", "legs", "pending", "matching"):
            fields = getattr(stored, name)
            for key, text in getattr(write, name).items():
                fields.pop(key, None)
                fields |= {} if text is None else {key: text}
        return Hub(config, read_state("NBO", stored))

    for event in events:
        follow_log(hub, event)
        while hub.step_is_due():
            hub = step_and_restart()
    while hub.next_step() is not None:
        hub = step_and_restart()
    return decisions
