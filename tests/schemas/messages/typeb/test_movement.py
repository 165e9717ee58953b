from datetime import date

import pytest

from hubhold.schemas.messages.notices import Expected, FlightKey, Status
from tests.schemas.messages.typeb.reading import fault, notices, utc


def mvt(station: str, text: str):
    (times,) = notices(f"MVT\nZZ0412/14.XZ-AAA.{station}\n{text}")
    return times


@pytest.mark.parametrize(
    ("station", "text", "origin", "destination"),
    [
        ("LHR", "AD0728/0741 EA1519 NBO", "LHR", "NBO"),
        ("LHR", "AD0728", "LHR", None),
        ("NBO", "ED140900", "NBO", None),
        ("NBO", "EA0900", None, "NBO"),
        ("NBO", "EA0900 NBO", None, "NBO"),
        ("LHR", "EA0900 HKJK", "LHR", "NBO"),
        ("LHR", "AA0750/0755", None, "LHR"),
        *(("NBO", f"AD0728/0741 EA1519 {code} PX9", "NBO", code) for code in ("EDI", "ADD", "SIN", "FRA", "DLA")),
    ],
)
def test_the_elements_say_which_end_the_station_is(station, text, origin, destination):
    flight = FlightKey(designator="ZZ412", day=date(2026, 3, 14), origin=origin, destination=destination)
    assert mvt(station, text).flight == flight


def test_a_leg_between_two_other_stations_gives_nothing():
    assert notices("MVT\nZZ1/14.XZAAA.LHR\nAD0728/0741 EA0919 AMS") == ()


def test_each_estimate_follows_the_time_before_it():
    times = mvt("LHR", "ED142330 EO2350 EA0805 NBO\nEB0812")
    expected = {"off_block": "14 23:30", "airborne": "14 23:50", "landed": "15 08:05", "in_block": "15 08:12"}
    assert times.expected == {name: Expected(time=utc(f"03-{time}")) for name, time in expected.items()}


def test_a_lone_time_of_day_is_left_for_the_leg_to_date():
    assert mvt("NBO", "EA0900").expected == {"landed": Expected(time=utc("03-14 09:00"), loose=True)}


def test_next_information_is_no_estimate():
    assert mvt("NBO", "NI141100").expected == {}


@pytest.mark.parametrize("text", ["AD0715 RR0725", "AD0715 RR", "AD0700/0710\nFR EA0830 NBO EB0840", "FR0740/0750"])
def test_a_return_gives_none_of_the_void_times(text):
    times = mvt("NBO", text)
    assert (times.returned, times.actual, times.expected, times.flight.origin) == (True, {}, {}, "NBO")


def test_a_return_keeps_its_new_departure_estimate():
    assert mvt("NBO", "AD0715 RR0725\nED140900").expected == {"off_block": Expected(time=utc("03-14 09:00"))}


def test_either_time_of_a_pair_may_be_missing():
    assert mvt("NBO", "AA/0755").actual == mvt("NBO", "AA????/0755").actual == {"in_block": utc("03-14 07:55")}


def test_fld_dates_the_leg():
    assert mvt("NBO", "AA0750\nFLD15").flight.day == date(2026, 3, 15)


def test_remarks_are_not_read():
    assert mvt("NBO", "AD0728 SI TEST/ALPHA\nED141200") == mvt("NBO", "AD0728")


def test_the_chinese_form_says_the_same():
    chinese = notices("MVT\nZZ801/14MAR B0000 PVG\nAD 0105/0121 EA 1340NBO\nSI:PAX180")
    assert chinese == notices("MVA\nZZ801/14.B0000.PVG\nAD0105/0121 EA1340 NBO")


def test_a_diversion_names_the_intended_station_and_the_alternate():
    flight = FlightKey(designator="KQ101", day=date(2026, 3, 14), destination="NBO")
    assert notices("DIV\nKQA101/14.XZAAA.NBO\nEA0834 MBA\nDR72") == (
        Status(flight=flight, status="diverted", alternate="MBA", lands=utc("03-14 08:34")),
    )


@pytest.mark.parametrize("text", ["AD2501", "AD0760", "AD072", "AD320700", "AD07X0", "AA0700/0710/0720", "PX1A", "HI"])
def test_a_bad_element_is_a_fault_on_its_line(text):
    assert fault(f"MVT\nZZ1/14.XZAAA.NBO\n{text}")[0] == 3


@pytest.mark.parametrize("line", ["ZZ1/32.XZAAA.NBO", "ZZ1/30FEB.XZAAA.NBO", "TEST/ALPHA"])
def test_a_bad_flight_line_is_a_fault(line):
    assert fault(f"MVT\n{line}\nAD0700")[0] == 2
