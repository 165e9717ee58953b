"""A departure's expected arrival at its destination, from which its slack is taken."""

import pytest

from hubhold.engine.core.matching import Matcher
from hubhold.schemas.messages.records import read_message
from tests.days import Day, at, hhmm
from tests.engine.core.messages.feed import aidx, time

MVT = "MVT\nKQ410/02.5YTST.NBO\n"
AIDX = aidx(410, "NBO", "EBB", time("OFB", "EST", "08:10"), time("TDN", "EST", "09:01"), time("ONB", "EST", "09:09"))


def estimates(*texts, estimated_slack=True):
    day = Day(costs={"estimated_slack": estimated_slack}).departure("KQ410", "08:00", block=75)
    matcher = Matcher(day.config)
    notices = [read_message(text, at(420 + minute), day.config).notices for minute, text in enumerate(texts)]
    events = [event for each in (*day.events, *notices) for event in matcher.take(each) if event.type == "estimate"]
    return [(hhmm(event.at), hhmm(event.time), event.arrival and hhmm(event.arrival)) for event in events]


@pytest.mark.parametrize(
    ("text", "leaves", "arrives"),
    [
        (MVT + "ED020810 EA0905 EBB", "08:10", "09:10"),
        (MVT + "EA0855 EBB", "08:00", "09:00"),
        (MVT + "ED020810", "08:10", None),
        (MVT + "ED020810 EA1105 KGL", "08:10", None),
        (AIDX.replace("2026-05-12", "2026-03-02"), "08:10", "09:09"),
    ],
)
def test_it_is_the_on_block_time_at_the_legs_own_destination(text, leaves, arrives):
    assert estimates(text) == [("07:00", leaves, arrives)]


def test_alone_it_makes_no_news_of_the_off_block_time():
    assert estimates(MVT + "ED020810", MVT + "EA0905 EBB")[-1] == ("07:00", "08:10", "09:10")


def test_it_is_of_no_use_once_the_flight_has_left_or_without_the_setting():
    assert estimates(MVT + "AD0655/0659 EA0805 EBB", MVT + "EA0855 EBB") == []
    assert estimates(MVT + "ED020810 EA0905 EBB", MVT + "EA0855 EBB", estimated_slack=False) == [
        ("07:00", "08:10", None)
    ]
