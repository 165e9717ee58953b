"""A pin counts only while it is the controller's latest word, and can still be flown."""

import pytest

from tests.days import Day, at


def departure():
    return Day(horizon={"window": 30}).departure("KQ410", "08:00", 60)


def pin(day, time, known):
    return day.add("override", known, leg=day.legs["KQ410"], time=time and at(time), by="Hub desk")


@pytest.mark.parametrize(
    ("newer", "older", "gate"), [("08:20", "08:40", "08:20"), ("08:20", None, "08:20"), (None, "08:40", "08:00")]
)
def test_an_older_override_that_is_delivered_late_changes_nothing(newer, older, gate):
    day = pin(pin(departure(), "08:10", "06:00"), newer, "07:00").add("clock", "07:15")
    expected = day.run().decisions
    outcome = pin(day, older, "06:30").run(in_order_given=True)
    assert (outcome.gate("KQ410"), outcome.decisions) == (gate, expected)


def test_of_two_pins_made_at_the_same_time_the_second_wins():
    assert pin(pin(departure(), "08:10", "07:00"), "08:20", "07:00").run().gate("KQ410") == "08:20"


@pytest.mark.parametrize(("estimate", "pinned_by"), [("08:20", "Hub desk"), ("08:21", None)])
def test_a_pin_lapses_when_the_flight_cannot_be_ready_by_then(estimate, pinned_by):
    outcome = pin(departure(), "08:20", "07:00").estimate("KQ410", estimate, "07:30").run()
    assert (outcome.gate("KQ410"), outcome.last("KQ410").pinned_by) == (estimate, pinned_by)


@pytest.mark.parametrize(("latest", "gate", "pinned_by"), [("08:20", "08:20", "Hub desk"), ("08:19", "08:00", None)])
def test_a_pin_lapses_when_a_new_crew_limit_is_before_it(latest, gate, pinned_by):
    outcome = pin(departure(), "08:20", "07:00").limit("KQ410", "crew", latest=latest, known="07:30").run()
    assert (outcome.gate("KQ410"), outcome.last("KQ410").pinned_by) == (gate, pinned_by)
