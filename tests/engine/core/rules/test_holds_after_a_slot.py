"""A slot that is later than a departure's whole window leaves it `late_hold` minutes in which to wait."""

import pytest

from tests.days import Day


@pytest.mark.parametrize(("feeder", "gate"), [("10:25", "11:15"), ("10:26", "11:00")])
def test_a_departure_may_be_held_15_minutes_past_a_late_slot(feeder, gate):
    day = Day(horizon={"window": 30}).departure("KQ410", "08:00", 10).limit("KQ410", "slot", earliest="11:00")
    day.arrival("KQ101", "10:00").connect("KQ101", KQ410=50).actual("KQ101", "in_block", feeder)
    assert day.run().gate("KQ410") == gate
