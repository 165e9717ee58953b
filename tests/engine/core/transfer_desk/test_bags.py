"""Bags, on `connection`'s day. With KQ101 on blocks at 07:30 its ten passengers make 08:00, and their bags 08:15.

That hold costs 70 passengers $1.85 each, or $129.50. A bag that is left behind costs $100.
"""

import pytest

from tests.days import BAGS, NARROW, NO_RUNWAY, REACT, connection

MODES = pytest.mark.parametrize("mode", [{}, NO_RUNWAY, REACT], ids=["paper", "no runway", "react"])


def with_bags(bags, *parts, expected="07:30", **sections):
    return connection(BAGS, NARROW, *parts, group={"economy": 10, "bags": bags}, expected=expected, **sections)


@MODES
def test_a_flight_waits_for_bags_that_are_worth_more_than_the_hold(mode):
    outcome = with_bags(2, mode).run()
    assert (outcome.gate("KQ410"), outcome.waits_for("KQ410")) == ("08:15", [["KQ101"]])
    assert (outcome.summary.missed_bags, outcome.summary.cost.total) == (0, 129.5)
    reason = outcome.reason("KQ410", "bags")
    assert (reason.bags, reason.leg, reason.cost, reason.otherwise) == (2, "KQ101/2026-03-02/LHR", 129.5, 200)
    assert "2 bags" in reason.text


@MODES
def test_a_flight_leaves_a_bag_that_is_worth_less_and_says_so(mode):
    outcome = with_bags(1, mode).run()
    summary, reason = outcome.summary, outcome.reason("KQ410", "bags")
    assert (outcome.gate("KQ410"), outcome.rebooks(), summary.misconnected.economy) == ("08:00", [], 0)
    assert (summary.missed_bags, summary.cost.bags, summary.cost.total) == (1, 100, 100)
    assert (reason.bags, reason.cost, reason.otherwise) == (1, 100, 129.5)
    assert "08:15Z" in reason.text


@pytest.mark.parametrize(
    ("bags", "gate", "missed", "total"), [(3, "08:00", 3, 300 + 300), (4, "08:15", 0, 279.5 + 300)]
)
def test_with_the_recommended_settings_bags_must_pay_for_the_aircraft_and_the_least_gain(bags, gate, missed, total):
    # The hold costs $129.50 + 15 x $10, and must save $100 more than that. KQ101 is 30 x $10 late either way.
    day = with_bags(bags).actual("KQ101", "in_block", "07:30").board("KQ410", "KQ101", 10, "07:45")
    outcome = day.with_recommended_settings().run()
    assert (outcome.gate("KQ410"), outcome.summary.missed_bags, outcome.summary.cost.total) == (gate, missed, total)


def test_bags_whose_owners_miss_the_flight_too_cost_nothing():
    outcome = with_bags(6, expected="07:40").limit("KQ410", "crew", latest="08:00").run()
    assert (outcome.summary.missed_bags, outcome.summary.cost.total) == (0, 4765.5)
    assert "bags" not in outcome.why("KQ410")


def test_bags_that_miss_the_flight_on_which_their_owners_are_rebooked_are_counted():
    day = with_bags(6, expected="07:40").limit("KQ410", "crew", latest="08:00")
    outcome = day.departure("KQ408", "08:15").limit("KQ408", "crew", latest="08:15").run()
    assert [onto for *_, onto in outcome.rebooks()] == [[("KQ408", 10, 0)]]
    assert outcome.summary.missed_bags == 6


def test_a_hold_for_passengers_is_stretched_for_their_bags():
    # From 08:10 to 08:25 costs 70 x ($7.65 - $1.00) = $465.50.
    assert [with_bags(bags, expected="07:40").run().gate("KQ410") for bags in (4, 5)] == ["08:10", "08:25"]


def test_a_reason_names_the_limit_that_leaves_bags_behind():
    outcome = with_bags(6).limit("KQ410", "crew", latest="08:10").run()
    assert (outcome.gate("KQ410"), outcome.summary.missed_bags) == ("08:00", 6)
    assert "crew" in outcome.why("KQ410")["bags"]


def test_bags_take_no_seats():
    day = with_bags(20, expected="10:30").change("KQ412", seats={"economy": 70})
    assert [onto for *_, onto in day.run().rebooks()] == [[("KQ412", 10, 0)]]


def test_bags_are_not_costed_unless_the_hub_file_says_so():
    outcome = connection(group={"economy": 10, "bags": 6}, expected="07:30").run()
    assert (outcome.gate("KQ410"), outcome.summary.cost.total) == ("08:00", 0)
    assert "bags" not in outcome.summary.model_dump_json() + outcome.last("KQ410").model_dump_json()
