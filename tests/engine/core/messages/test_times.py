from datetime import timedelta

import pytest
from pydantic import TypeAdapter

from hubhold.engine.core.matching import Matcher
from hubhold.engine.core.matching.records import MatchingState
from hubhold.schemas.messages.records import read_message
from tests.days import Day, hub
from tests.engine.core.messages.feed import CONFIG, Case, aidx, diverted_to, hhmm, time, when

FROM_JNB = "MVT\nKQ811/12.5YTAA.JNB"
DIV = "DIV\nKQ811/12.5YTAA.NBO\nEA0630 JRO"
GOES_ON = "MVT\nKQ811/12.5YTAA.JRO\nAD0735/0745 EA0825 NBO"


def timetable():
    return Case("diverted-flight-continues", messages=False)


def test_a_through_flight_leaves_a_turnaround_after_it_is_in():
    retimes = Case("through-flight-leaves-before-it-lands").retimes()
    arrives, leaves = retimes["KQ831", "LUN"].gate_time, retimes["KQ831", "NBO"].gate_time
    assert arrives >= when("08:40")
    assert leaves == arrives + timedelta(minutes=30)


def through(arrival, departure, leaves="08:00", **sections):
    day = Day(windows={"arrival_advance": 0}, **sections).arrival("KQ1", "07:00", **arrival).estimate("KQ1", "08:30")
    return day.departure("KQ1", leaves, **departure)


def leaves(day):
    return hhmm([each for each in day.run().retimes("KQ1") if each.leg.endswith("NBO")][-1].gate_time)


@pytest.mark.parametrize(
    ("arrival", "departure", "expected"),
    [
        ({}, {}, "09:00"),
        ({}, {"tail": "A"}, "09:00"),
        ({"tail": "A"}, {"tail": "B"}, "08:00"),
        ({"aircraft_type": "738"}, {"aircraft_type": "788"}, "08:00"),
    ],
)
def test_one_number_is_one_aircraft_unless_more_is_known(arrival, departure, expected):
    assert leaves(through(arrival, departure)) == expected


def test_a_tail_that_has_other_work_outranks_the_number():
    assert leaves(through({"tail": "A"}, {}).departure("KQ2", "10:00", tail="A", known="06:00")) == "08:00"
    assert leaves(through({}, {"tail": "B"}).arrival("KQ3", "06:00", tail="B")) == "08:00"
    assert leaves(through({}, {}, rules={"rotations": False})) == "08:00"


def test_a_through_flight_whose_arrival_is_diverted_has_no_aircraft():
    day = Day().departure("KQ1", "08:00").arrival("KQ1", "07:00").cancel("KQ1", "05:00", reason="diverted")
    assert "has no aircraft" in day.run().why("KQ1")["aircraft"]


def test_a_repeated_departure_leaves_the_stated_arrival():
    assert Case("later-ad-overrides-ea").estimate("KQ811") == "07:45"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("AD0305/0320 EA0740 NBO", "AD0305", "07:45"),
        ("AD0305/0320 EA0740 NBO", "AD0315/0330", "07:55"),
        ("AD0305/0320 EA0740 NBO", "AD0305/0320 EA0700 NBO", "07:05"),
        ("EA0740 NBO", "AD0305/0320", "07:45"),
        ("EA0700 NBO", "AD0400/0415", "08:00"),
        ("AD0305/0320 EA0740 NBO EB0755", "EA0740 NBO", "07:55"),
        ("AD0305/0320 EA0740 NBO", "RR0330 ED120500", "09:00"),
    ],
)
def test_a_stated_time_moves_only_with_news(first, second, expected):
    assert timetable().send("03:25", FROM_JNB, first).send("04:20", FROM_JNB, second).estimate("KQ811") == expected


def test_a_stated_time_wins_even_if_its_message_was_overtaken():
    case = timetable().send("03:45", FROM_JNB, "AD0305/0320").send("03:25", FROM_JNB, "AD0305/0320 EA0740 NBO")
    assert case.estimate("KQ811") == "07:45"


def test_a_stated_time_wins_in_aidx_and_for_a_departure():
    left = time("OFB", "ACT", "03:05")
    case = timetable().send("03:25", aidx(811, "JNB", "NBO", left, time("ONB", "EST", "07:45")))
    assert case.send("03:45", aidx(811, "JNB", "NBO", left)).estimate("KQ811") == "07:45"
    case.send("08:00", "MVT\nKQ914/12.??.NBO\nED120920 EO0955").send("08:10", "MVT\nKQ914/12.??.NBO\nEO0955")
    assert case.estimate("KQ914") == "09:20"


def test_a_diverted_flight_that_goes_on_is_waited_for():
    case = Case("diverted-flight-continues")
    assert (case.estimate("KQ811"), case.is_cancelled("KQ811")) == ("08:30", False)
    onward = case.retimes()["KQ914", "NBO"]
    assert onward.gate_time > when("09:10")
    assert any("30 passengers" in reason.text for reason in onward.reasons if reason.code == "connection")


def test_a_diversion_and_a_stated_time_are_remembered_across_a_restart():
    stored, state = TypeAdapter(MatchingState), MatchingState()
    repeat = GOES_ON.removesuffix(" EA0825 NBO")
    messages = [
        read_message(text, when(at), CONFIG) for at, text in (("06:00", DIV), ("07:45", GOES_ON), ("07:50", repeat))
    ]
    for event in (*timetable().events, *(each.notices for each in messages)):
        events = Matcher(CONFIG, state).take(event)
        state = stored.validate_json(stored.dump_json(state, exclude_none=True))
    assert [(each.leg, hhmm(each.time)) for each in events] == [("KQ811/2026-05-12/JNB", "08:30")]


def test_repeats_undo_neither_a_diversion_nor_its_end():
    first = FROM_JNB, "AD0305/0320 EA0700 NBO"
    case = timetable().send("03:25", *first).send("06:00", DIV).send("06:05", *first)
    assert case.send("06:40", "MVT\nKQ811/12.5YTAA.JRO\nAA0630/0636").is_cancelled("KQ811")
    assert case.of("actual", "KQ811") == []
    case.send("07:45", GOES_ON).send("07:50", DIV).send("07:55", *first)
    assert (case.estimate("KQ811"), case.is_cancelled("KQ811")) == ("08:30", False)
    assert case.warnings() == []


@pytest.mark.parametrize(
    ("diversion", "news", "expected"),
    [
        (DIV, "MVT\nKQ811/12.5YTAA.NBO\nEA0825", "08:30"),
        (DIV, "MVT\nKQ811/12.5YTAA.JRO\nED120800", "08:47"),
        (DIV, "ASM\nUTC\nNEW\nKQ811/12MAY26\nJ 738\nJRO120800 NBO120850", "08:50"),
        (DIV.replace("JRO", "JNB"), f"{FROM_JNB}\nED120900", "13:00"),
        (aidx(811, "JNB", "NBO", diverted_to("JRO")), aidx(811, "JRO", "NBO", time("ONB", "EST", "08:30")), "08:30"),
    ],
)
def test_any_news_of_the_way_on_puts_the_first_leg_back(diversion, news, expected):
    case = timetable().send("06:00", diversion).send("07:00", news)
    assert (case.estimate("KQ811"), case.is_cancelled("KQ811")) == (expected, False)
    assert {event.leg for event in case.events if event.leg.startswith("KQ811")} == {"KQ811/2026-05-12/JNB"}


def test_a_diversion_to_the_hub_takes_a_runway_and_a_bay():
    case = Case("unmatched-not-named")
    assert [hhmm(event.time) for event in case.of("actual", "KQ871")] == ["07:42", "07:48"]
    assert case.of("schedule", "KQ871")[-1].tail == "5YTAD"
    assert hhmm(case.retimes()["KQ871", "MBA"].runway_time) == "07:40"
    # KQ811 is in the only bay by then.
    assert [
        each.limit for each in case.retimes(hub(airport={"bays": 1, "night_stays": 0}))["KQ871", "MBA"].breaches
    ] == ["bays"]


@pytest.mark.parametrize(
    "text",
    ["DIV\nKQ871/12.5YTAD.MBA\nEA0740 NBO", aidx(871, "EBB", "MBA", diverted_to("NBO"), time("TDN", "EST", "07:40"))],
)
def test_a_flight_diverted_to_the_hub_leaves_again_or_goes_elsewhere(text):
    case = timetable().send("07:05", text).send("09:05", "MVT\nKQ871/12.5YTAD.NBO\nAD0850/0900 EA0945 MBA")
    legs = {(event.leg[-3:], event.destination, hhmm(event.scheduled)) for event in case.of("schedule", "KQ871")}
    assert legs == {("MBA", "NBO", "07:45"), ("NBO", "MBA", "08:50")}
    assert timetable().send("07:05", text).send("07:15", "DIV\nKQ871/12.5YTAD.MBA\nEA0750 JRO").is_cancelled("KQ871")
