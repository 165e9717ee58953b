import random

import pytest

from hubhold.engine.core.clocks import follow_marks, follow_wall
from hubhold.engine.core.hub import Hub
from hubhold.schemas.decisions import Position
from hubhold.schemas.events import Clock
from tests.days import Day, at, hhmm, late_feeder


def mark(time):
    return Clock(hub="NBO", at=at(time))


def stream(config, topics, seed=0):
    hub, rng, decisions, letters = Hub(config), random.Random(seed), [], []
    order = [name for name, records in topics.items() for _ in records]
    rng.shuffle(order)
    queues = {name: enumerate(records) for name, records in topics.items()}
    for name in order:
        offset, event = next(queues[name])
        letters += follow_marks(hub, event, name, Position(topic=name, partition=0, offset=offset))
        decisions += [decision for step in hub.due_steps() for decision in step.decisions]
    return decisions, letters


@pytest.mark.parametrize("seed", range(8))
def test_the_interleaving_of_topics_cannot_matter(seed):
    # The tie goes to the manifests topic, and the manifest that breaks its topic's mark counts from 08:00.
    day = late_feeder("07:25", 100)
    tie = Day().arrival("KQ101", "07:00").estimate("KQ101", "07:55", "05:00").events[-1]
    late = late_feeder("07:25", 0).events[-1]
    topics = {
        "flights": [*day.events, mark("07:45"), mark("20:00")],
        "manifests": [tie, mark("07:45"), late, mark("20:00")],
    }
    decisions, _ = stream(day.config, topics, seed)
    assert [(hhmm(d.at), hhmm(d.gate_time)) for d in decisions if d.leg.startswith("KQ410")] == [
        ("07:45", "08:40"),
        ("08:00", "08:00"),
    ]


def test_no_step_runs_until_every_topic_has_a_mark():
    day = late_feeder("07:25", 10)
    assert stream(day.config, {"flights": [*day.events, mark("20:00")], "manifests": []}) == ([], [])


def test_a_lone_time_far_ahead_is_a_dead_letter_but_a_jump_of_every_topic_is_not():
    day = Day().departure("KQ1", "08:00").cancel("KQ1", "9000:00").departure("KQ2", "9100:00")
    topics = {"flights": [*day.events, mark("09:00"), mark("9200:00")], "manifests": [mark("09:00"), mark("9200:00")]}
    decisions, letters = stream(day.config, topics)
    assert [(d.leg[:3], d.action) for d in decisions] == [("KQ1", "keep"), ("KQ2", "keep")]
    assert [(letter.topic, letter.offset) for letter in letters] == [("flights", 1)]


def test_live_a_time_over_an_hour_ahead_is_a_dead_letter():
    day = Day().departure("KQ1", "08:00", known="01:00").departure("KQ2", "08:00", known="01:01")
    hub = Hub(day.config)
    assert [len(follow_wall(hub, event, "flights", Position(), at("00:00"))) for event in day.events] == [0, 1]
    assert len(hub.state.pending) == 1
