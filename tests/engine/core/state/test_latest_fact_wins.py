"""For each fact the latest `at` wins, whatever the order of delivery."""

import pytest

from tests.days import Day, at


def feeder():
    """KQ410 is fixed at the step of 07:45, and is held until 50 minutes after KQ101 is on blocks."""
    day = Day(horizon={"window": 30}).arrival("KQ101", "07:00").departure("KQ410", "08:00", 60)
    return day.connect("KQ101", KQ410=10)


def test_an_actual_time_is_corrected_by_a_later_report():
    day = feeder().actual("KQ101", "in_block", "07:25").actual("KQ101", "in_block", "07:20", known="07:35")
    assert day.run().gate("KQ410") == "08:10"


def test_an_older_actual_time_that_is_delivered_late_does_not_undo_its_correction():
    day = feeder().actual("KQ101", "in_block", "07:20", known="07:35").actual("KQ101", "in_block", "07:25")
    assert day.run(in_order_given=True).gate("KQ410") == "08:10"


def test_a_correction_of_an_actual_time_revises_a_hold():
    day = feeder().actual("KQ101", "in_block", "07:25").actual("KQ101", "in_block", "07:30", known="07:50")
    assert day.run().history("KQ410") == [("07:45", "delay", "08:15"), ("08:00", "delay", "08:20")]


@pytest.mark.parametrize(
    ("reported", "delivered_after", "gates"),
    [("08:05", "08:15", ["08:00", "09:30"]), ("08:05", "08:30", ["08:00", "09:30"]), ("08:25", "08:15", ["08:00"])],
)
def test_a_return_to_stand_voids_only_what_was_reported_before_it(reported, delivered_after, gates):
    day = Day(horizon={"window": 30}).departure("KQ410", "08:00", 60)
    day.add("estimate", "08:20", leg=day.legs["KQ410"], time=at("09:30"), returned=True).add("clock", delivered_after)
    outcome = day.actual("KQ410", "off_block", "08:00", known=reported).run(in_order_given=True)
    assert [gate for *_, gate in outcome.history("KQ410")] == gates
    assert outcome.summary.otp15 == (gates[-1] == "08:00")


def test_an_older_manifest_that_is_delivered_late_is_ignored():
    day = feeder().actual("KQ101", "in_block", "07:25").connect("KQ101", "07:28").add("clock", "07:30")
    assert day.connect("KQ101", "06:00", KQ410=20).run(in_order_given=True).gate("KQ410") == "08:00"
