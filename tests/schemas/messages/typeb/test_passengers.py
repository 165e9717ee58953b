from datetime import date

import pytest

from hubhold.schemas.events import MAX_CONNECTIONS, Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import FlightKey, Load, Onward, Transfers
from tests.schemas.messages.typeb.reading import fault, notices, read

FEEDER = FlightKey(designator="ZZ412", day=date(2026, 3, 14), local=True, origin="LHR", destination="NBO")
PTM = "PTM\nZZ412/14MAR LHRNBO PART1\n"
PNL = "PNL\nZZ412/14MAR LHR PART1\n"


def test_an_ldm_gives_a_load_for_each_destination():
    first, second, third = notices(
        "LDM\nZZ412/14.XZAAA.C12Y156.2/4\n-MBA.40/30/5/2.T900\n.PAX/9/66.PAD/0/2\n-ZNZ.20/1/1.T50\n-DAR.NIL\nSI PAX/1"
    )
    assert (first.flight.destination, first.cabins, first.seated) == ("MBA", Cabins(economy=66, business=9), 75)
    assert (first.seats, first.tail) == (Cabins(economy=156, business=12), "XZAAA")
    assert (second.cabins, second.seated, third.seated) == (None, 21, 0)


def test_an_aircraft_type_is_not_a_configuration():
    (load,) = notices("LDM\nZZ412.XZAAA.A320.2/4\n-NBO.100/0/0.PAX/100")
    assert (load.flight.day, load.cabins, load.seats, load.seated) == (None, None, None, 100)


def test_ptm_lines_add_up_by_flight_and_cabin_whatever_the_names():
    text = f"{PTM}ZZ0731/14 MBA 2Y 3B41K TEST/ALPHA\nZZ731/14/N MBA 1 C 0B TEST/A/B/C.CHD1\nYY58 SIN 3M\nENDPTM"
    onward = (Onward(designator="ZZ731", day_of_month=14, economy=2, business=1), Onward(designator="YY58", economy=3))
    assert notices(text) == (Transfers(flight=FEEDER, source="ptm", onward=onward),)


def test_the_hub_file_says_which_classes_are_business():
    config = HubConfig(hub="NBO", carriers=("ZZ",), messages={"business_classes": "W"})
    (transfers,) = notices(f"{PTM}ZZ1 MBA 2W 0B\nZZ1 MBA 1C 0B\nENDPTM", config=config)
    assert transfers.onward == (Onward(designator="ZZ1", economy=1, business=2, by_class={"W": 2}),)


def test_parts_keep_their_numbers():
    parsed = read(f"PTM\nZZ412/14MAR LHRNBO PART2\nNIL\nENDPTM\n{PTM}ENDPART1")
    parts = [each.notices[0] for each in parsed]
    assert [(part.part, part.last, part.onward) for part in parts] == [(2, True, ()), (1, False, ())]


def test_the_chinese_ptm_counts_from_its_headings():
    (transfers,) = notices(f"{PTM}ZZ731/14 -MBA Y2 B3/41/0/0\n1 TEST/ALPHA 12A 0999123456\nENDPTM")
    assert transfers.onward == (Onward(designator="ZZ731", day_of_month=14, economy=2),)


def test_transfers_at_another_station_give_nothing():
    assert notices("PTM\nZZ1/14MAR NBOLHR PART1\nYY1 JFK 1Y 0B\nENDPTM") == ()


def test_a_pnl_counts_only_booked_first_onward_flights():
    transfers, load = notices(
        f"{PNL}CFG/012C156Y\nAVAIL\n LHR NBO\nY014\n-NBO001C\n1TEST/ALPHA .O1/ZZ731C14MBA\n-NBO005Y-PAD001\n"
        "2TEST/BRAVO/CHARLIE-A2 .L/AAAAAA\n.O/ZZ731Y14NBOMBA1305HK\n.O2/YY220Y14MBAZNZ1640HK\n"
        "1TEST/DELTA .I/ZZ301Y14EDILHR0610HK\n1TEST/ECHO .O/ZZ731Y14NBOMBA1305HL\n1TEST/FOX .O/ZZ7AY15MBA0100/1HK\n"
        "-JNB001Y\n1TEST/GOLF .O/YY5Y14JNBCPT\nENDPNL"
    )
    assert transfers.onward == (
        Onward(designator="ZZ731", day_of_month=14, economy=2, business=1),
        Onward(designator="ZZ7A", day_of_month=15, economy=1),
    )
    assert load == Load(flight=FEEDER, booked=True, by_class={"C": 1, "Y": 5})


def test_a_pnl_from_the_hub_gives_totals_for_each_destination():
    _, *loads = notices("PNL\nZZ1/14MAR NBO PART1\n-MBA012Y\n-ZNZ003Y\nENDPNL")
    assert [(load.flight.destination, load.by_class) for load in loads] == [("MBA", {"Y": 12}), ("ZNZ", {"Y": 3})]


def test_an_adl_deletes_and_adds_but_does_not_count_a_change_again():
    transfers, _ = notices(
        "ADL\nZZ412/14MAR LHR PART1\nANA/771\n-NBO004Y\nDEL\n2TEST/A/B .O/ZZ1Y14MBA\nADD\n1TEST/C .O/ZZ2Y14ZNZ\n"
        "CHG\n1TEST/D .O/ZZ2Y14ZNZ\nENDADL"
    )
    assert transfers.serial == "771"
    assert [(onward.designator, onward.economy) for onward in transfers.onward] == [("ZZ1", -2), ("ZZ2", 1)]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (f"{PTM}ZZ1 MBA XY TEST/ALPHA\nENDPTM", 3),
        (f"{PTM}ZZ1/40 MBA 1Y 0B TEST/ALPHA\nENDPTM", 3),
        (f"{PTM}ZZ1 MBA 1Y 0B TEST/ALPHA", 3),
        (f"{PNL}-NBO001Y\n1TEST/ALPHA .O/TEST\nENDPNL", 4),
        ("PNL\n1TEST/ALPHA\nENDPNL", 2),
    ],
)
def test_a_fault_names_the_line_but_no_passenger(text, line):
    number, cause = fault(text)
    assert number == line
    assert "TEST" not in cause


def test_too_many_connections_are_refused():
    lines = "".join(f"ZZ{number} MBA 1Y 0B\n" for number in range(MAX_CONNECTIONS + 1))
    assert "2,000 onward flights" in fault(f"{PTM}{lines}ENDPTM")[1]
