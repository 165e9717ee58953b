from itertools import permutations

import pytest

from hubhold.schemas.events import make_event
from hubhold.schemas.messages.notices import Codeshare, Notices
from tests.engine.core.messages.feed import Case, aidx, when

ONWARD = ".O/KQ912Y12NBOMBA1100HK"
FEEDER, DEPARTURE = "KQ811/12MAY JNB PART", "KQ912/12MAY NBO PART1"
BY_FEEDER = f"PNL\n{FEEDER}1\n-NBO009Y\n3ALPHA/A/B/C {ONWARD}\nENDPNL"
BY_DEPARTURE = f"PNL\n{DEPARTURE}\n-MBA009Y\n3ALPHA/A/B/C .I/KQ811Y12JNBNBO1000HK\nENDPNL"


def timetable():
    return Case("pnl-group-onward", messages=False)


def ptm(*lines, end="ENDPTM"):
    return "\n".join(["PTM", "KQ811/12MAY JNBNBO PART1", *lines, end])


def test_a_group_goes_where_its_first_name_does():
    case = Case("pnl-group-onward")
    assert (case.connections("KQ811"), case.local("KQ811")) == ({"KQ912": (4, 0)}, (0, 0))


@pytest.mark.parametrize("order", [1, -1])
def test_a_group_holds_across_parts_and_amendments(order):
    case = timetable()
    first = f"PNL\n{FEEDER}1\n-NBO005Y\n1ALPHA/A-A4 {ONWARD}\n1BRAVO/A-A4 {ONWARD}\nENDPART1"
    for part in (first, f"PNL\n{FEEDER}2\n-NBO005Y\n2CHARLIE/A/B-A4\n1DELTA-ECHO/A\nENDPNL")[::order]:
        case.send("00:10", part)
    assert case.connections("KQ811") == {"KQ912": (4, 0)}
    case.send("01:00", f"ADL\n{FEEDER}1\n-NBO004Y\nDEL\n1CHARLIE/B-A3\nENDADL")
    assert (case.connections("KQ811"), case.local("KQ811")) == ({"KQ912": (3, 0)}, (1, 0))


def test_the_rbd_line_outranks_the_hub_file():
    case = Case("pnl-rbd-cabins")
    assert (case.connections("KQ811"), case.local("KQ811")) == ({"KQ912": (2, 0)}, (30, 1))


def test_the_rbd_line_holds_for_the_flights_later_lists():
    case = timetable().send("00:10", f"PNL\n{FEEDER}1\nRBD C/CW Y/YP\n-NBO001W\nENDPNL")
    case.send("01:00", f"ADL\n{FEEDER}1\n-NBO003P\nADD\n2ALPHA/A/B .O/KQ912P12NBOMBA\nENDADL")
    assert (case.connections("KQ811"), case.local("KQ811")) == ({"KQ912": (2, 0)}, (1, 1))
    assert case.send("03:00", ptm("KQ912/12 MBA 3P 0B")).connections("KQ811") == {"KQ912": (3, 0)}


def test_a_departures_pnl_names_its_feeders():
    case = Case("pnl-inbound-ignored")
    assert (case.connections("WB463"), case.local("KQ912")) == ({"KQ912": (2, 0)}, (1, 0))


def test_a_departures_amendment_and_new_list_take_passengers_off_a_feeder():
    case = timetable().send("00:10", BY_DEPARTURE)
    case.send("01:00", f"ADL\n{DEPARTURE}\n-MBA008Y\nDEL\n1ALPHA/A .I/KQ811Y12JNB\nENDADL")
    assert (case.connections("KQ811"), case.local("KQ912")) == ({"KQ912": (2, 0)}, (6, 0))
    assert case.send("02:00", f"PNL\n{DEPARTURE}\n-MBA008Y\nENDPNL").connections("KQ811") == {}


@pytest.mark.parametrize("texts", list(permutations([BY_FEEDER, BY_DEPARTURE, ptm("KQ912/12 MBA 2Y 0B")])))
def test_nobody_counts_twice_and_the_ptm_wins(texts):
    case, expected = timetable(), 3
    for text in texts:
        expected = 2 if text.startswith("PTM") else expected
        assert case.send("02:00", text).connections("KQ811") == {"KQ912": (expected, 0)}
    assert case.local("KQ912") == (7, 0)


def test_part_of_a_ptm_replaces_the_bookings_under_another_number():
    case = timetable().send("00:10", BY_FEEDER)
    case.add(Notices(hub="NBO", at=when("01:00"), notices=(Codeshare(marketing="AF8912", operating="KQ912"),)))
    assert case.send("03:00", ptm("AF8912/12 MBA 2Y 0B", end="ENDPART1")).connections("KQ811") == {"KQ912": (2, 0)}


def test_a_feeder_that_is_scheduled_later_gets_its_passengers():
    case = timetable().send("00:10", BY_DEPARTURE.replace("KQ811", "WB5"))
    assert case.local("KQ912") == (9, 0)
    leg = {"leg": "WB5/2026-05-12/JNB", "destination": "NBO", "scheduled": when("07:00")}
    case.add(make_event({"type": "schedule", "hub": "NBO", "at": when("01:00"), **leg}))
    assert (case.connections("WB5"), case.local("KQ912")) == ({"KQ912": (3, 0)}, (6, 0))
    assert case.warnings() == []


def test_a_feeder_that_is_never_scheduled_is_named():
    [warning] = timetable().send("00:10", BY_DEPARTURE.replace("KQ811", "AF8811")).warnings()
    assert (warning.code, warning.flight, warning.passengers) == ("unknown_feeder", "AF8811/2026-05-12/JNB", 3)
    assert "KQ811/2026-05-12/JNB" in warning.text


def test_a_transfer_without_a_count_leaves_the_bookings_standing():
    case = timetable().send("00:10", BY_FEEDER).send("03:00", ptm("KQ912/12 MBA N/A 0B"))
    assert case.connections("KQ811") == {"KQ912": (3, 0)}
    assert [each.code for each in case.reading.notices.warnings] == ["uncounted_transfers"]


def cabin(code, count):
    return f'<CabinClass Class="{code}"><PaxCount Usage="Actual">{count}</PaxCount></CabinClass>'


@pytest.mark.parametrize("unknown", ["n/a", "NaN"])
@pytest.mark.parametrize(
    "text",
    [
        "MVT\nKQ811/12.??.JNB\nAD0305/0320\nPX{}",
        "MVT\nKQ811/12.??.JNB\nAD0305/0320\nPX4/{}",
        "LDM\nKQ811/12.??.12C156Y.2/4\n-NBO.9/0/0.T0.PAX/0/{}",
        aidx(811, "JNB", "NBO", cabin("C", 4), cabin("Y", "{}")),
    ],
)
def test_an_unknown_count_is_not_nobody(text, unknown):
    assert timetable().send("00:10", BY_FEEDER).send("03:30", text.format(unknown)).local("KQ811") == (6, 0)
