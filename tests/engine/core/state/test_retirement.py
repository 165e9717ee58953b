"""A flight leaves the state a day after it is finished, and the summary still counts it, once."""

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from tests.days import Day


def with_a_step_at_40_hours(day):
    return day.departure("ET1", "40:15", known="40:00")


def test_a_late_flight_counts_the_same_after_it_has_left_the_state():
    # 15 minutes late is on time and costs $1.85 a head. 30 minutes is not, and costs $10.55.
    day = Day(horizon={"window": 30}).departure("KQ1", "08:00", 10).departure("KQ2", "09:00", 10)
    day.departure("KQ3", "10:00").departure("KQ4", "11:00").departure("KQ5", "12:00").cancel("KQ5")
    day.actual("KQ1", "off_block", "08:15").actual("KQ2", "off_block", "09:30").actual("KQ3", "off_block", "10:16")
    before, after = day.run().summary, with_a_step_at_40_hours(day).run().summary
    assert (before.flights, after.flights) == (4, 5)
    assert before.otp15 == after.otp15 == 2 / 4
    assert before.cost.total == after.cost.total == pytest.approx(18.5 + 105.5)


def test_the_schedule_of_a_retired_flight_does_not_bring_it_back():
    day = with_a_step_at_40_hours(Day(horizon={"window": 30}).departure("KQ1", "08:00"))
    assert day.departure("KQ1", "08:00", known="41:00").run().summary.flights == 2


def test_a_feeder_stays_until_its_passengers_have_flown_on():
    # They have all the time that they need, so their only cost is KQ2's 30 minutes, at $10.55 a head.
    day = Day(horizon={"window": 30}).arrival("KQ1", "08:00").departure("KQ2", "50:00").connect("KQ1", KQ2=10)
    outcome = with_a_step_at_40_hours(day).estimate("KQ2", "50:30", "45:00").run()
    assert outcome.summary.cost.total == pytest.approx(105.5)


def test_the_store_is_told_of_everything_that_ageing_changes():
    # KQ1 is in the bay count from the step of 40:00, but stays for its passengers until KQ2 is a day old.
    day = Day(horizon={"window": 30}).arrival("KQ1", "08:00").departure("KQ2", "50:00").connect("KQ1", KQ2=10)
    day.departure("KQ3", "09:00").airport("01:00", "02:00", mct=40).departure("ET2", "80:15", known="80:00")
    hub, stored = Hub(day.config), {"head": {}, "legs": {}, "pending": {}, "matching": {}}
    for event in with_a_step_at_40_hours(day).events:
        hub.receive(event)
    for _ in hub.last_steps():
        write = write_changes(hub.state)
        for name, old in stored.items():
            stored[name] = {key: text for key, text in (old | getattr(write, name)).items() if text is not None}
        contents = Contents(stored["head"], {}, stored["legs"], stored["pending"], stored["matching"], [])
        assert read_state("NBO", contents) == hub.state
    assert list(hub.state.legs) == [day.legs["ET2"]]
