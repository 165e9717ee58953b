"""An airport change is forgotten a day after it last mattered, and no sooner."""

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.replaying.run import Replayer
from tests.days import Day


def with_a_step_at_40_hours(day):
    """That step forgets whatever stopped mattering before 16:00 on the first day."""
    return day.departure("KQ1", "50:00", 100, known="40:00").departure("KQ2", "50:00", 10, known="40:00")


def five_minutes_apart(until=None):
    return Day(horizon={"window": 30}).airport("01:00", until, runway_separation=5)


@pytest.mark.parametrize(
    ("until", "later", "second_gate"),
    [
        pytest.param(None, None, "50:05", id="it has no end"),
        pytest.param("60:00", None, "50:05", id="its end is still to come"),
        pytest.param("10:00", None, "50:02", id="it has ended"),
        pytest.param(None, {"start": "02:00", "mct": 40}, "50:05", id="a later one sets something else"),
        pytest.param(None, {"start": "02:00", "until": "03:00", "runway_separation": 8}, "50:05", id="one has ended"),
        pytest.param(None, {"start": "02:00", "until": "45:00", "runway_separation": 8}, "50:05", id="one will end"),
        pytest.param(None, {"start": "55:00", "runway_separation": 8}, "50:05", id="one has yet to start"),
        pytest.param(None, {"start": "02:00", "runway_separation": 8}, "50:08", id="one replaces it"),
    ],
)
def test_an_old_change_applies_until_it_ends_or_is_replaced(until, later, second_gate):
    day = five_minutes_apart(until)
    if later:
        day.airport(known="00:30", **later)
    assert with_a_step_at_40_hours(day).run().gates("KQ1", "KQ2") == ["50:00", second_gate]


def test_a_change_that_is_replaced_in_part_keeps_the_rest():
    day = Day(horizon={"window": 30}).airport("01:00", runway_separation=5, mct=40)
    day.airport("02:00", known="00:30", mct=45)
    assert with_a_step_at_40_hours(day).run().gates("KQ1", "KQ2") == ["50:00", "50:05"]


def test_changes_that_have_ended_or_been_replaced_leave_the_state():
    day = Day(horizon={"window": 30}).airport("01:00", mct=41).airport("02:00", known="00:10", mct=42)
    day.airport("03:00", "04:00", known="00:20", mct=43).airport("45:00", "46:00", known="00:30", mct=44)
    hub = Hub(day.config)
    list(Replayer(hub).steps(with_a_step_at_40_hours(day).events))
    assert [change.event.mct for change in hub.state.ledger.airport] == [42, 44]
