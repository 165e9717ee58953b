"""What `publish` would send, given straight to the core."""

import random
from datetime import timedelta

import pytest

from hubhold.engine.core.clocks import follow_marks
from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS, MANIFESTS
from hubhold.replaying.live.publish import paced, with_marks
from hubhold.schemas.decisions import Position, write_decision
from hubhold.schemas.hubfile import recommended
from tests.engine.stream.rig import at, event, hub_file, replayed, small_day
from tests.faults.banks import reacting_banks

pytestmark = pytest.mark.slow

FEEDER = "KQ101/2026-03-02/LHR"
LONG_AGO = at("04:00") - timedelta(days=90)


def months_later():
    known, leaves = at("04:00") + timedelta(days=60), at("08:00") + timedelta(days=60)
    return [
        event("schedule", known, leg=f"KQ{number}/2026-05-01/NBO", destination="MBA", scheduled=leaves)
        for number in (1, 2)
    ]


LOGS = {
    "plain": small_day(),
    "a late line": [
        *small_day(),
        event("manifest", at("07:50"), leg=FEEDER, local={"economy": 90}),
        event("estimate", at("06:00"), leg=FEEDER, time=at("09:30")),
    ],
    "lines that are months late": [
        *small_day()[:3],
        *[event("estimate", LONG_AGO, leg=FEEDER, time=at("07:05"))] * 4,
        small_day()[5].model_copy(update={"at": at("04:00")}),
        *[event("estimate", LONG_AGO, leg=FEEDER, time=at("07:05"))] * 4,
        *small_day()[3:5],
    ],
    "a gap of two months": [*small_day(), *months_later()],
    "a flight two months ahead": [*small_day(), months_later()[0].model_copy(update={"at": at("06:00")})],
    "a last event after the last flight": [*small_day(), event("cancel", at("13:50"), leg="KQ412/2026-03-02/NBO")],
    "marks of its own": [*small_day()[:5], event("clock", at("07:45")), small_day()[5]],
}


def decided(records, seed, config):
    """The topics are interleaved at random."""
    hub, chance, decisions = Hub(config), random.Random(seed), []
    topics = {topic: [each for name, each in records if name == topic] for topic in INPUTS}
    while waiting := [topic for topic in topics if topics[topic]]:
        topic = chance.choice(waiting)
        assert follow_marks(hub, topics[topic].pop(0), topic, Position(topic=topic)) == []
        decisions += [write_decision(decision) for step in hub.due_steps() for decision in step.decisions]
    assert hub.next_step() is None
    return decisions


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize("config", [hub_file(), recommended(hub_file())], ids=["default", "recommended"])
def test_marks_give_the_decisions_of_a_replay_however_the_topics_interleave(name, config):
    expected = replayed(LOGS[name], config)
    for seed in range(3):
        assert decided(list(with_marks(LOGS[name], config, every_step=seed == 0)), seed, config) == expected


@pytest.mark.parametrize("until", ["07:10", "10:25", "23:00"])
def test_the_last_mark_is_past_every_hold_and_overdue_flight_wherever_a_log_ends(until):
    day = reacting_banks()
    events = [each for each in day.events if each.at <= at(until)]
    assert decided(list(with_marks(events, day.config)), 1, day.config) == replayed(events, day.config)


def test_the_last_mark_waits_for_no_flight_that_has_been_seen_to_move():
    moved = [
        event("actual", at(time), leg=leg, milestone="in_block" if leg == FEEDER else "off_block", time=at(time))
        for leg, time in ((FEEDER, "07:25"), ("KQ410/2026-03-02/NBO", "08:05"), ("KQ412/2026-03-02/NBO", "14:00"))
    ]
    config = recommended(hub_file())
    records = list(with_marks([*small_day(), *moved], config))
    assert records[-1][1].at == at("14:00")
    assert decided(records, 1, config) == replayed([*small_day(), *moved], config)


def test_manifests_and_scans_have_their_own_topic():
    day = reacting_banks()
    sent = {(each.type, topic) for topic, each in with_marks(day.events, day.config) if each.type != "clock"}
    assert {kind for kind, topic in sent if topic == MANIFESTS} == {"manifest", "boarded"}
    assert {kind for kind, topic in sent if topic == FLIGHTS} == {"schedule", "estimate", "actual", "cancel"}


def test_the_last_mark_is_not_dragged_out_by_a_corrected_or_cancelled_flight():
    events = [
        *small_day(),
        event("estimate", at("05:20"), leg=FEEDER, time=at("07:25", 20)),
        event("estimate", at("05:21"), leg=FEEDER, time=at("07:25")),
        event("schedule", at("05:22"), leg="KQ9/2026-03-09/NBO", destination="MBA", scheduled=at("09:00", 9)),
        event("cancel", at("05:23"), leg="KQ9/2026-03-09/NBO"),
    ]
    # KQ412 leaves at 14:00, and 13:45 is the first step that has it inside `fix`.
    assert list(with_marks(events, hub_file()))[-1][1].at == at("13:45")


def test_an_empty_log_has_no_marks():
    assert list(with_marks([], hub_file())) == []


def test_a_speed_spreads_the_records_over_the_time_of_the_log():
    waits = []
    records = paced(with_marks(small_day(), hub_file(), every_step=True), 60, waits.append, lambda: sum(waits))
    sent = [(each, sum(waits)) for _, each in records]
    assert [seconds for each, seconds in sent if each.type == "estimate"] == [70]
    assert max(waits) == 15
    assert sum(waits) == 9 * 60 + 45
