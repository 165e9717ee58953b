"""What a flight may be asked to gain or lose is a limit on the whole, however many estimates it sends."""

import pytest

from tests.days import Day

EAGER = {"horizon": {"fix": 90, "revision_threshold": 0}}


@pytest.mark.parametrize(
    ("reports", "asked"),
    [
        (["07:56"], "07:55"),
        (["07:58", "07:56"], "07:55"),
        (["07:53"], "07:53"),
        (["07:53", "07:52"], "07:52"),
        (["08:10"], "08:05"),
    ],
)
def test_an_arrival_gains_five_minutes_in_all(reports, asked):
    # 300 passengers an hour late are worth far more than the fuel.
    day = Day(**EAGER).arrival("KQ1", "07:00", 300).estimate("KQ1", "08:00")
    for report, known in zip(reports, ("06:50", "07:10"), strict=False):
        day.estimate("KQ1", report, known)
    outcome = day.run()
    assert outcome.history("KQ1")[0][1:] == ("advance", "07:55")
    assert outcome.gate("KQ1") == asked


def test_so_does_a_late_departure():
    day = (
        Day(windows={"departure_advance": 5}, **EAGER)
        .departure("KQ1", "07:00", 300)
        .estimate("KQ1", "08:00")
        .estimate("KQ1", "07:56", "07:10")
    )
    assert day.run().gate("KQ1") == "07:55"


def test_a_hold_does_not_grow_as_the_estimate_follows_it():
    # The window ends at 08:30. KQ3's passengers come to need until 08:40, which a window from 08:19 would reach.
    day = Day(windows={"max_hold": 0, "late_hold": 30, "arrival_advance": 0}, **EAGER).departure("KQ1", "08:00", 10)
    day.arrival("KQ3", "07:30").connect("KQ3", KQ1=40).estimate("KQ1", "08:19", "06:50").estimate(
        "KQ3", "07:50", "07:10"
    )
    outcome = day.run()
    assert outcome.history("KQ1")[0][2] == "08:20"
    assert outcome.gate("KQ1") == "08:19"
