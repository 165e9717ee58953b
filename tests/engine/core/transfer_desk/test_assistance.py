"""Those who need longer, on `connection`'s day. With KQ101 on blocks at 07:30 the others make 08:00, and they 08:15.

That hold costs each passenger $1.85, and missing KQ410 costs $476.55. Those who need assistance count twice.
"""

import pytest

from tests.days import ASSISTANCE, ESCORTS, NARROW, NO_RUNWAY, REACT, connection


def assisting(count, *parts, **sections):
    return connection(NARROW, *parts, group={"economy": 10, "assisted": count}, expected="07:30", **sections)


@pytest.mark.parametrize("mode", [{}, NO_RUNWAY, REACT], ids=["paper", "no runway", "react"])
def test_a_flight_waits_the_extra_minutes(mode):
    outcome = assisting(2, ASSISTANCE, mode).run()
    assert (outcome.gate("KQ410"), outcome.reason("KQ410", "connection").passengers) == ("08:15", 2)
    assert outcome.summary.cost.total == pytest.approx((68 + 2 * 2) * 1.85)


@pytest.mark.parametrize(("weight", "gate"), [(1, "08:00"), (1.2, "08:00"), (1.21, "08:15"), (2, "08:15")])
def test_their_weight_decides_whether_a_full_flight_waits(weight, gate):
    # The hold costs (309 + weight) x $1.85, which equals weight x $476.55 at 1.204.
    day = assisting(1, ASSISTANCE, assistance={"weight": weight})
    assert day.add("manifest", "01:00", leg=day.legs["KQ410"], local={"economy": 300}).run().gate("KQ410") == gate


def test_only_they_are_rebooked_if_it_cannot_wait():
    outcome = assisting(2, ASSISTANCE).limit("KQ410", "crew", latest="08:00").run()
    assert [onto for *_, onto in outcome.rebooks()] == [[("KQ412", 2, 0)]]
    assert (outcome.summary.misconnected.economy, outcome.summary.cost.total) == (2, 1906.2)


def test_with_the_recommended_settings_the_hold_lasts_until_they_too_are_on_board():
    # The last scan is at 08:01 and the door takes 5 minutes: 72 x $0.32, and $10 for each of 6 + 30 late minutes.
    day = assisting(2, ASSISTANCE).actual("KQ101", "in_block", "07:30").with_recommended_settings()
    outcome = day.board("KQ410", "KQ101", 8, "07:48").board("KQ410", "KQ101", 10, "08:01").run()
    assert (outcome.gate("KQ410"), outcome.rebooks(), outcome.summary.cost.total) == ("08:06", [], 383.04)


def test_they_have_the_first_seats_of_an_escort():
    day = assisting(2, ASSISTANCE, ESCORTS, escorts={"seats": 2})
    outcome = day.run()
    assert (outcome.trips(), outcome.gate("KQ410")) == ({("KQ101", "KQ410"): (2, 0, 0)}, "08:00")
    assert (outcome.rebooks(), outcome.summary.cost.total) == ([], 50)


def test_the_count_is_not_used_unless_the_hub_file_says_so():
    assert assisting(2).run().decisions == assisting(None).run().decisions
