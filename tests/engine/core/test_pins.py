"""A controller has the last word."""

import pytest

from hubhold.engine.core.clocks import follow_wall
from hubhold.engine.core.hub import Hub
from hubhold.schemas.decisions import Position
from hubhold.schemas.events import Override, read_event, write_event
from hubhold.schemas.times import to_micros
from tests.days import Day, at, hhmm, late_feeder

DESK = "Hub desk 2"


def pin(day, name, time, known):
    return day.add("override", known, leg=day.legs.get(name, name), time=time and at(time), by=DESK)


def test_a_pin_has_a_step_of_its_own_and_says_who_made_it():
    outcome = pin(late_feeder("07:25", 10), "KQ410", "08:05", "07:50.2").run()
    assert outcome.history("KQ410") == [("07:45", "delay", "08:15"), ("07:51", "delay", "08:05")]
    assert (outcome.last("KQ410").pinned_by, outcome.breaches("KQ410")) == (DESK, {})
    assert outcome.why("KQ410")["override"] == f"KQ410 is pinned at 08:05Z by {DESK}"
    assert outcome.rebooks() == [("07:51", "KQ410", [("KQ412", 10, 0)])]


def test_a_release_is_planned_afresh_whatever_the_revision_threshold():
    day = pin(late_feeder("07:25", 10), "KQ410", "08:17", "07:50")
    outcome = pin(day, "KQ410", None, "07:55").run()
    assert outcome.history("KQ410")[1:] == [("07:50", "delay", "08:17"), ("07:55", "delay", "08:15")]
    assert outcome.last("KQ410").pinned_by is None


def test_a_flight_far_off_is_fixed_at_once_and_others_give_way():
    day = late_feeder("07:25", 10).departure("KQ7", "14:30", 300)
    outcome = pin(day, "KQ412", "14:30", "06:07").run()
    assert outcome.history("KQ412") == [("06:07", "delay", "14:30")]
    assert outcome.gate("KQ7") == "14:32"


def test_a_pin_gives_way_to_a_later_fact():
    outcome = pin(late_feeder("07:25", 10), "KQ410", "08:20", "07:50").estimate("KQ410", "09:00", "07:55").run()
    assert outcome.gate("KQ410") == "09:00"
    assert "can no longer be flown" in outcome.why("KQ410")["override"]


@pytest.mark.parametrize(
    ("name", "time", "cause"),
    [
        ("KQ410", "07:40", "too late"),
        ("KQ410", "07:55", "its earliest time is 08:00Z"),
        ("KQ410", "09:10", "breaks a crew limit, 09:00Z"),
        ("KQ410", "08:31", "the runway is taken"),
        ("KQ101", "08:30", "has already landed"),
        ("KQ9/2026-03-02/NBO", "08:30", "is not in the timetable"),
    ],
)
def test_a_pin_that_cannot_be_flown_is_a_dead_letter_and_changes_nothing(name, time, cause):
    day = late_feeder("07:25", 10).departure("KQ7", "08:30")
    pin(day.add("limit", leg=day.legs["KQ410"], cause="crew", latest=at("09:00")), "KQ7", "08:30", "07:00")
    before = day.run()
    after = pin(day, name, time, "07:50").run()
    assert (after.decisions, after.summary.dead_letters) == (before.decisions, 1)

    hub = Hub(day.config)
    for event in day.events:
        hub.receive(event)
    [letter] = [letter for step in hub.last_steps() for letter in step.refused]
    assert cause in letter.cause


def test_live_a_pin_does_not_wait_for_its_minute_and_nor_does_a_second_one():
    day = late_feeder("07:25", 10)
    hub, said = Hub(day.config), []
    for event in day.events:
        hub.receive(event)
    for time, wanted in (("07:45", None), ("07:50.1", "08:20"), ("07:50.3", "08:25")):
        if wanted:
            event = Override(hub="NBO", at=at(time), leg=day.legs["KQ410"], time=at(wanted), by=DESK)
            follow_wall(hub, event, "flights", Position(), at(time))
        hub.hurry_pins(to_micros(at(time)))
        hub.catch_up(to_micros(at(time)))
        said.append([(hhmm(d.at), hhmm(d.gate_time)) for step in hub.due_steps() for d in step.decisions])
    assert said == [[("07:45", "08:15")], [("07:51", "08:20")], [("07:51", "08:25")]]


def test_a_release_reads_back():
    release = Override(hub="NBO", at=at("07:00"), leg="KQ1/2026-03-02/NBO", time=None, by=DESK)
    assert read_event(write_event(release.found_at(Position(file="log", line=1)))) == release


def lapsed_pin():
    day = pin(Day(horizon={"revision_threshold": 0}).departure("KQ1", "08:00", 50), "KQ1", "08:40", "07:00")
    return day.estimate("KQ1", "09:00", "07:10").estimate("KQ1", "08:00", "07:20")


def test_a_lapsed_pin_stays_lapsed_when_the_estimate_improves_or_the_pin_is_delivered_twice():
    for day in (lapsed_pin(), pin(lapsed_pin(), "KQ1", "08:40", "07:00")):
        outcome = day.run(in_order_given=True)
        assert [(hhmm(d.gate_time), d.pinned_by) for d in outcome.retimes("KQ1")] == [
            ("08:40", DESK),
            ("09:00", None),
            ("08:00", None),
        ]


def test_a_lapsed_pin_can_be_made_again():
    outcome = pin(lapsed_pin(), "KQ1", "08:40", "07:40").run()
    assert (outcome.gate("KQ1"), outcome.last("KQ1").pinned_by) == ("08:40", DESK)


def test_a_pin_does_not_return_with_its_cancelled_flight():
    day = pin(Day().departure("KQ1", "08:00", 50), "KQ1", "08:40", "07:00").cancel("KQ1", "07:10")
    outcome = day.change("KQ1", "07:20").run()
    assert (outcome.gate("KQ1"), outcome.last("KQ1").pinned_by) == ("08:00", None)


@pytest.mark.parametrize(("repeated", "late", "gate"), [("08:40", None, "08:40"), (None, "08:40", "08:00")])
def test_a_repeated_pin_or_release_outranks_an_older_word_that_comes_late(repeated, late, gate):
    day = Day().departure("KQ1", "08:00", 50)
    for time, known in ((repeated, "07:00"), (repeated, "07:10")):
        pin(day, "KQ1", time, known)
    pin(day.add("clock", "07:20"), "KQ1", late, "07:05")
    assert day.run(in_order_given=True).gate("KQ1") == gate
