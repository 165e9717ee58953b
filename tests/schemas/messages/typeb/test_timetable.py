from datetime import date

import pytest

from hubhold.schemas.events import Cabins
from hubhold.schemas.messages.notices import Codeshare, Dated, FlightKey
from tests.schemas.messages.typeb.reading import fault, notices, read, utc

CANCEL = "ASM\nUTC\nCNL\nZZ1/14MAR26\n"


def key(**ends: str) -> FlightKey:
    return FlightKey(designator="ZZ1", day=date(2026, 3, 14), **ends)


def test_a_new_flight_gives_its_legs_at_the_hub():
    assert notices(
        "ASM\nUTC\n14MAR00031E001/TEST\nNEW OPER\nZZ001/14MAR26\nJ 738 CY.C16Y129 XZ-AAB\n"
        "EDI1800 LHR1900\nLHR2100/2050 NBO0530\nSI TEST/ALPHA"
    ) == (
        Dated(
            designator="ZZ1",
            origin="LHR",
            destination="NBO",
            departs=utc("03-14 21:00"),
            arrives=utc("03-15 05:30"),
            aircraft_type="738",
            tail="XZ-AAB",
            seats=Cabins(economy=129, business=16),
            cargo=False,
            via="asm",
        ),
    )


def test_sub_messages_are_read_in_order():
    retimed, equipment, cancelled, reinstated, renamed = notices(
        "ASM\nTIM\nZZ1/14\nNBO150025 MBA150125\nSI NEW\n//\nEQT TECH\nZZ1/14MAR NBO/MBA\nJ 321 .C16Y184 XZAAB\n//\n"
        "CNL\nZZ1/14MAR26 NBO/MBA/ZNZ\n//\nRIN\nZZ1/14MAR26\n//\nFLT\nZZ1/14MAR26 ZZ3/14MAR26\nRegards\nJ DOE"
    )
    assert (retimed.was, retimed.departs, retimed.reinstates) == (key(origin="NBO"), utc("03-15 00:25"), False)
    assert (equipment.aircraft_type, equipment.tail) == ("321", "XZAAB")
    assert (cancelled.status, cancelled.flight) == ("cancelled", key(origin="NBO", destination="MBA"))
    assert (reinstated.status, reinstated.flight, renamed.designator) == ("reinstated", key(), "ZZ3")


def test_local_times_follow_each_stations_clock_changes():
    # London moves to summer time on 29 March; Nairobi stays three hours ahead.
    before, after = notices("SSM\nLT\nNEW\nZZ1\n28MAR26 29MAR26 67\nJ 788\nLHR1800 NBO0500/1")
    assert (before.departs, after.departs) == (utc("03-28 18:00"), utc("03-29 17:00"))
    assert before.arrives == utc("03-29 02:00")


def test_an_open_period_is_bounded_by_the_horizon():
    legs = notices("SSM\nNEW\nZZ1\n00XXX00 00XXX00 1234567\nJ 738\nNBO0800 MBA0900")
    assert (legs[0].departs, legs[-1].departs, len(legs)) == (utc("03-13 08:00"), utc("05-13 08:00"), 62)


def test_a_fortnightly_period_counts_from_its_own_start():
    cancelled = notices("SSM\nCNL XASM\nZZ1\n09MAR26 12APR26 13/W2")
    assert [f"{status.flight.day:%m%d}" for status in cancelled] == ["0323", "0325", "0406", "0408"]
    assert cancelled[0].via is None


def test_a_replacement_away_from_the_hub_takes_its_hub_legs_off():
    (routing,) = notices("ASM\nRPL\nZZ1/14MAR26\nJ 738\nLHR0900 AMS1000")
    assert (routing.kind, routing.flight, routing.legs) == ("routing", key(), ())


def test_rerouting_some_legs_leaves_the_others_alone():
    cancelled, dated = notices("ASM\nRRT\nZZ1/14MAR26 LHR/NBO\nAMS0900 NBO1700")
    assert (cancelled.flight, dated.origin) == (key(origin="LHR", destination="NBO"), "AMS")


def test_skd_clears_only_what_is_not_put_back():
    found = notices("SSM\nSKD\nZZ1\n16MAR26 17MAR26\n//\nNEW\nZZ1\n16MAR26 17MAR26 1\nJ 738\nNBO0800 MBA0900")
    assert [notice.legs for notice in found if notice.kind == "routing"] == [(("NBO", "MBA"),), ()]


def test_a_marketing_flight_is_only_another_name():
    new = "ASM\nNEW\nZZ1/14MAR26\nJ 738\nNBO0800 MBA0900\nNBOMBA "
    assert notices(f"{new}50/YY0007") == (Codeshare(marketing="ZZ1", operating="YY7", origin="NBO"),)
    assert notices(f"{new}10/YY7/XX 8")[-1].marketing == ("YY7", "XX8")
    assert notices("ASM\nADM\nZZ1/14MAR26\nQQQQQQ 10/YY7") == (Codeshare(marketing="YY7", operating="ZZ1"),)


@pytest.mark.parametrize(
    "text",
    [
        "ASM\nUTC\nACK\nCNL\nZZ1/14MAR26",
        f"ASM\nUTC\nACK\n{CANCEL}",
        f"ASM\nUTC\nNAC\n003 UNKNOWN FLIGHT\n\n{CANCEL}",
        f"QU NBOOPZZ\n.HDQSSYY 140750\nASM\nNAC\n003 UNKNOWN FLIGHT\nHDQSSYY\n.NBOOPZZ 140749\n{CANCEL}",
    ],
)
def test_what_a_reply_quotes_is_never_applied(text):
    assert notices(text) == ()


@pytest.mark.parametrize("between", ["NNNN\n", "\n", "QU NBOOPZZ\n.HDQSSYY 140755\n"])
def test_a_message_after_a_reply_is_applied(between):
    assert read(f"QU NBOOPZZ\n.HDQSSYY 140750\nASM\nACK\n{between}{CANCEL}")[1].notices == notices(CANCEL)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("ASM\nLOCAL\nCNL\nZZ1/14", 2, "an action"),
        ("ASM\nCNL\nZZ1/14 NBO/MB", 3, "legs of a flight"),
        ("ASM\nTIM\nZZ1/14", 2, "a leg"),
        ("ASM\nTIM\nZZ1/14\nNBO0800 MBA09", 4, "not a period"),
        ("ASM\nTIM\nZZ1/14\nNBO140800 MBA140700", 4, "arrives before"),
        ("ASM\nLT\nTIM\nZZ1/14\nQZQ0800 NBO0900", 5, "messages.time_zones"),
        ("SSM\nCNL\nZZ1\n20MAR26 16MAR26 1", 4, "ends before"),
        ("SSM\n" + "CNL\nZZ1\n00XXX00 00XXX00 1234567\n//\n" * 200, 646, "10,000 dated legs"),
    ],
    ids=range(8),
)
def test_a_bad_change_refuses_its_whole_message(text, line, cause):
    number, found = fault(text)
    assert number == line
    assert cause in found
