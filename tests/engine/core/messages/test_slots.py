import pytest

from hubhold.schemas.messages.records import read_message
from tests.engine.core.messages.feed import CONFIG, Case, aidx, time, when

MVT = "MVT\nKQ811/12.5YTAA.JNB\nAD0305/0320 EA0700 NBO\n"


def slot(title, fields="", call_sign="KQA912", plan="-ADEP HKJK -ADES HKMO -EOBD 260512 -EOBT 0800"):
    return f"-TITLE {title} -ARCID {call_sign} {plan} {fields} -TAXITIME 0010"


SAM = slot("SAM", "-CTOT 0850")


def timetable():
    return Case("slot-message-swallowed", messages=False)


def test_a_slot_bounds_the_off_block_time():
    assert Case("slot-message-swallowed").slots("KQ912") == [("08:35", "08:50")]


@pytest.mark.parametrize(
    "text",
    [
        f"QU NBOOPKQ\n.BRUEA7X 120600\n{SAM}",
        f"QU NBOOPKQ\n.BRUEA7X 120600\nSAM\n{SAM}",
        f"ZCZC ABC1\nFF HKJKKQAO\n120600 EUCHZMFP\n{SAM}\nNNNN",
        f"{MVT}SI LATE\n{SAM.lower()}\n{MVT}",
        slot("SAM", "-CTOT 0850 -TTO -PTID ABC -TO 0910", call_sign="KQA7XB"),
    ],
)
def test_a_slot_is_read_in_any_envelope_and_under_any_call_sign(text):
    assert timetable().send("06:00", text).slots("KQ912") == [("08:35", "08:50")]


def test_a_strange_call_sign_at_another_time_is_not_guessed():
    assert timetable().send("06:00", slot("SAM", "-CTOT 0950", "KQA7XB").replace("0800", "0900")).slots("KQ912") == []


@pytest.mark.parametrize("title", ["SLC", "FLS", "DES"])
def test_a_slot_is_revised_and_withdrawn(title):
    case = timetable().send("06:00", f"{SAM} {slot('SRM', '-NEWCTOT 0905')}").send("06:20", slot(title))
    assert case.slots("KQ912") == [("08:35", "08:50"), ("08:50", "09:05"), (None, None)]
    assert [each.code for each in case.reading.notices.warnings] == ["flight_suspended"] * (title == "FLS")


def test_a_take_off_time_past_midnight_is_the_next_days():
    [notice] = read_message(slot("SAM", "-CTOT 0020").replace("0800", "2350"), when("22:00"), CONFIG).notices.notices
    assert f"{notice.take_off:%d %H:%M}" == "13 00:20"


def test_a_feeders_slot_delays_its_arrival_until_it_has_left():
    text = slot("SAM", "-CTOT 0400", "KQA811", "-ADEP FAOR -ADES HKJK -EOBD 260512 -EOBT 0300")
    case = timetable().send("01:00", text).send("04:05", "MVT\nKQ811/12.??.JNB\nAD0345/0400 EA0730 NBO")
    assert case.slots("KQ811") == [("07:45", None), (None, None)]


def test_aidx_gives_a_slot_and_withdraws_only_its_own():
    given, empty = (aidx(912, "NBO", "MBA", time("TKO", "CAL", clock)) for clock in ("08:50", None))
    assert timetable().send("06:00", given).send("06:10", empty).slots("KQ912") == [("08:35", "08:50"), (None, None)]
    assert timetable().send("06:00", SAM).send("06:10", empty).slots("KQ912") == [("08:35", "08:50")]


def test_a_bad_slot_is_refused():
    assert read_message(slot("SAM"), when("06:00"), CONFIG).faults == ["line 1: SAM: -CTOT should give a time as HHMM"]


@pytest.mark.parametrize(
    "text",
    [slot("SIP"), "(DLA-KQA912-HKJK0830-HKMO)", "METAR HKJK 120600Z 05008KT", "SCR\nS26\n12MAY", "XYZ\nSOME TEXT"],
)
def test_a_type_that_is_not_used_is_counted(text):
    reading = read_message(f"{MVT}\n{text}\n\n{MVT}", when("06:00"), CONFIG)
    assert (len(reading.notices.notices), reading.faults, reading.skipped) == (2, [], 1)
