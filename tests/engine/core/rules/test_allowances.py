"""A plan allows extra minutes for a connection only until its feeder has landed."""

import pytest

from tests.days import late_feeder


def feeder_due_at_0755(**allowances):
    """KQ410 is fixed at the step of 07:45. The group needs 20 minutes from gate to gate."""
    sections = {"airport": {"mct": 20}, "windows": {"arrival_advance": 0}, "horizon": {"window": 30}}
    return late_feeder("07:55", 10, allowances=allowances, **sections)


def test_the_allowances_add_up_while_the_feeder_is_in_the_air():
    # 07:55, the MCT of 20, the slack of 3, and 12 an hour for the ten minutes still to go.
    assert feeder_due_at_0755(connection_slack=3, estimate_error_per_hour=12).run().gate("KQ410") == "08:20"


@pytest.mark.parametrize(("milestone", "gate"), [("landed", "08:09"), ("in_block", "08:04")])
def test_nothing_is_allowed_once_the_feeder_has_landed(milestone, gate):
    # 07:44, five minutes of taxiing if it has only landed, and the MCT of 20.
    day = feeder_due_at_0755(connection_slack=3, estimate_error_per_hour=60).actual("KQ101", milestone, "07:44")
    assert day.run().history("KQ410") == [("07:45", "delay", gate)]
