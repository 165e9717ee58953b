import re
from contextlib import suppress
from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.notices import FlightKey, Onward
from hubhold.schemas.messages.tables import looks_like_table, read_table
from tests.paths import CHECKOUT

CONFIG = HubConfig(hub="NBO", carriers=("KQ",))
TIMETABLE = "flight,date,origin,destination,departs,arrives\n"
LIST = "inbound,onward,economy,business\n"
FEEDER = "KQ101/2026-03-02/LHR"


def read(text, day_first=None):
    return list(read_table(text.splitlines(keepends=True), CONFIG, day_first))


def notices(text, day_first=None):
    assert looks_like_table(text)
    results = read(text, day_first)
    assert [parsed.fault for parsed in results if parsed.fault] == []
    return [notice for parsed in results for notice in parsed.notices]


def utc(day, hour, minute=0):
    return datetime(2026, 3, day, hour, minute, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        TIMETABLE + "KQ100,2026-03-02,NBO,LHR,01:30,07:00",
        TIMETABLE + " kqa 0100 ,2-Mar-26,hkjk,lhr,130.0,7:00 AM",
        TIMETABLE + "KQ100,,NBO,LHR,2026-03-01T22:30:00.000Z,2026-03-02 09:00+02:00",
        TIMETABLE + "KQ100,46083,NBO,LHR,0.0625,46083.291667",
        TIMETABLE + "KQ100,01.03.2026,NBO,LHR,22:30Z,07:00+1",
        "Day, UK\n\nAirline;Flight No;Date;From;To;STD;STA;Crew\n;;\nKQ;100.0;20260302;NBO;LHR;0130;0700;Dunmere",
        "leg\tdestination\tdeparts\tarrives\nKQ100/2026-03-01/NBO\tLHR\t01:30\t07:00",
        "flight,date,origin,destination,STD (UTC),STA (UTC)\nKQ100,2026-03-01,NBO,LHR,22:30,07:00",
    ],
)
def test_spellings_of_one_leg(text):
    [leg] = notices(text)
    assert (leg.designator, leg.origin, leg.departs, leg.arrives) == ("KQ100", "NBO", utc(1, 22, 30), utc(2, 7))


def test_an_arrival_is_the_first_such_time_after_its_departure():
    assert notices(TIMETABLE + "KQ101,2026-03-02,LHR,NBO,18:00,05:30")[0].arrives == utc(3, 2, 30)


def test_a_leg_and_its_gate_time_are_enough():
    header = "leg,to,scheduled,seats,business,cargo,codeshares,at\n"
    [parsed] = read(header + f"{FEEDER},NBO,2026-03-03 05:30,234.0,30,no,KL 4101/af9,2026-03-01 09:00")
    [leg] = parsed.notices
    assert (parsed.at, leg.day, leg.departs, leg.arrives) == (utc(1, 6), date(2026, 3, 2), None, utc(3, 2, 30))
    assert (leg.seats, leg.cargo, leg.marketing) == (Cabins(economy=204, business=30), False, ("KL4101", "AF9"))


def test_blank_economy_seats_are_unknown_and_not_none_at_all():
    assert notices(f"leg,to,scheduled,economy,business\n{FEEDER},NBO,23:00,n/a,30")[0].seats is None


def test_a_leg_that_is_retimed_past_midnight_keeps_its_name():
    [leg] = notices("leg,to,scheduled\nKQ100/2026-03-02/NBO,LHR,2026-03-03T00:10Z")
    assert (leg.day, leg.departs) == (date(2026, 3, 2), utc(3, 0, 10))


def test_an_ambiguous_date_needs_an_option_or_a_plain_date_elsewhere():
    text = TIMETABLE + "KQ100,03/04/2026,NBO,LHR,09:00,\n"
    with pytest.raises(InputError, match=r"`date` on line 2 .* --day-first or --month-first"):
        read(text)
    assert [notices(text, day_first)[0].departs.month for day_first in (True, False)] == [4, 3]
    assert notices(text + "KQ100,03/14/2026,NBO,LHR,09:00,")[0].departs.month == 3


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("Dunmere,2026-03-02,NBO,LHR,09:00,", "`flight` should be a flight"),
        ("KQ1,Dunmere,NBO,LHR,09:00,", "`date` should be a date"),
        ("KQ1,2026-03-02,NBO,LHR,Dunmere,", "`departs` should be a time"),
        ("KQ1,2026-03-02,NBO,LHR,,09:00", "`departs` is empty"),
        ("KQ1,2026-03-02,QQZ,NBO,09:00,12:00", "messages.time_zones"),
        ("KQ1,2026-03-29,LHR,NBO,01:30,12:00", "change of the clocks"),
        ('KQ1,2026-03-02,NBO,LHR,09:00,"Dunmere', "quotation mark"),
        ("KQ1,2026-03-02,NBO,LHR,09:00,,Dunmere", "7 cells"),
    ],
)
def test_a_bad_row_costs_only_itself_and_is_not_quoted(bad, cause):
    fault, after = read(f'{TIMETABLE}{bad}\n"KQ2",2026-03-02,NBO,LHR,09:00,\n')
    assert (fault.line, after.line, len(after.notices)) == (2, 3, 1)
    assert cause in fault.fault
    assert "dunmere" not in fault.fault.lower()


def test_a_row_about_another_airport_is_valid_and_of_no_use():
    assert notices(TIMETABLE + "KQ1,2026-03-02,EBB,KGL,09:00,09:00") == []
    assert notices(LIST + f"{FEEDER},KQ2/2026-03-03/AMS,1,0") == []


@pytest.mark.parametrize(
    ("header", "lack"),
    [("flight,date,origin,departs", "`destination`"), ("inbound,onward,souls", "`economy`"), ("leg,pax", "`onward`")],
)
def test_a_missing_column_is_named(header, lack):
    assert looks_like_table(header)
    with pytest.raises(InputError, match=f"lacks {lack}"):
        read(header)


def test_the_rows_of_a_feeder_add_up_wherever_they_stand():
    first, second = notices(LIST + f"{FEEDER},KQ2,3.0,1\nKQ5/2026-03-02/EBB,NIL,,\n{FEEDER},kq002,4,")
    assert first.flight == FlightKey(designator="KQ101", day=date(2026, 3, 2), origin="LHR", destination="NBO")
    assert (first.onward, second.onward) == ((Onward(designator="KQ2", economy=7, business=1),), ())


def test_a_date_column_is_local_and_a_leg_is_in_utc():
    [transfers] = notices("flight,date,from,to,pax,mct\nKQ101,2026-03-02,LHR,KQ2/2026-03-03/NBO,5,70")
    assert transfers.flight.local
    assert transfers.onward == (Onward(designator="KQ2", day=date(2026, 3, 3), utc=True, economy=5, mct=70),)


def test_local_passengers_that_are_repeated_count_once():
    _, load = notices(f"from,to,economy,local\n{FEEDER},KQ2,3,80\n{FEEDER},KQ4,2,80")
    assert load.local == Cabins(economy=80)


def test_a_later_list_is_not_added_to_an_earlier_one():
    results = read(f"from,to,pax,at\n{FEEDER},KQ2,3,2026-03-02T20:00Z\n{FEEDER},KQ2,5,2026-03-02T19:00Z")
    assert [(p.at, p.notices[0].onward[0].economy) for p in results] == [(utc(2, 19), 5), (utc(2, 20), 3)]


def test_passengers_one_to_a_row_are_counted_and_their_names_dropped():
    rows = f'"Dunmere, Kai",{FEEDER},KQ2,J,"aisle\nseat"\nAlder,{FEEDER},KQ2,economy,\nWick,{FEEDER},,Y,'
    found = notices("name,inbound,onward,class,remark\n" + rows)
    assert found[0].onward == (Onward(designator="KQ2", economy=1, business=1),)
    assert "dunmere" not in repr(found).lower()


def test_connections_past_the_limit_are_refused():
    results = read(LIST + "".join(f"{FEEDER},KQ{number},1,0\n" for number in range(1, 2_002)))
    assert [(parsed.line, parsed.fault) for parsed in results if parsed.fault] == [
        (2_002, "connection list: the feeder has more than 2,000 connections")
    ]


@pytest.mark.parametrize("text", ["", '{"type":"cancel","leg":"KQ1","to":"NBO","at":"x"}', "MVT\nKQ1/02.XZAAA.NBO"])
def test_other_formats_are_no_tables(text):
    assert not looks_like_table(text)


def test_the_examples_in_the_manual_read():
    examples = re.findall(r"```csv\n(.*?)```", (CHECKOUT / "docs/aidx-ssim-csv.md").read_text(), re.S)
    assert [[notice.kind for notice in notices(text)] for text in examples] == [
        ["dated"] * 3,
        ["transfers", "load"],
        ["scan"],
        ["scan"] * 2,
    ]


ROWS = {
    TIMETABLE.strip() + ",seats,tail,at": "KQ1,2026-03-02,LHR,NBO,18:00,05:30,9,X,2026-03-01T00:00Z",
    "flight,date,origin,onward,onward_date,pax,class,local": "KQ1,2026-03-02,LHR,KQ2,2026-03-03,4,J,9",
}
ODD = [
    "",
    '"',
    "\r",
    "\x00",
    "9" * 5_000,
    "0001-01-01",
    "9999-12-31 24:00",
    "03/04/26",
    "24:00-14:00+9",
    "1E+09",
    FEEDER,
]
CELLS = st.sampled_from(ODD) | st.text("0123456789:/.+-TZ ", max_size=17) | st.text(max_size=5)


@settings(derandomize=True, max_examples=500, deadline=None, database=None)
@given(st.sampled_from(sorted(ROWS)), st.dictionaries(st.integers(0, 8), CELLS, max_size=2), st.text(max_size=20))
def test_no_text_raises_anything_but_an_input_error(header, changes, title):
    row = ",".join(changes.get(place, cell) for place, cell in enumerate(ROWS[header].split(",")))
    looks_like_table(title + row)
    with suppress(InputError):
        list(read_table([title, header, row, row], CONFIG))
