"""Periods, statuses, vendors' exports and unknown counts, from a file to its events. All data is made up."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from hubhold.replaying.logs import LogTally, read_logs
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.records import format_of, read_message
from hubhold.schemas.messages.tables.timetable.periods import read_weekdays

CONFIG = HubConfig(hub="NBO", carriers=("KQ",), timezone="Africa/Nairobi")
CASES = Path(__file__).parent / "cases"
PERIODS = "flight,date,until,days,origin,destination,std,sta\n"
DATED = "flight,date,origin,destination,std,sta"
DAY = f"{DATED}\nKQ811,2026-05-12,EBB,NBO,08:00,09:00\nKQ912,2026-05-12,NBO,MBA,11:00,12:00\n"
FEEDER = "KQ811/2026-05-12/EBB"


class Read:
    def __init__(self, paths):
        self.tally, letters = LogTally(), []
        self.events = list(read_logs(paths, CONFIG, letters.append, tally=self.tally, may_be_empty=True))
        self.faults = [letter.cause for letter in letters]
        self.legs = {event.leg: event for event in self.of("schedule")}
        self.times = [leg.scheduled.strftime("%d %H:%M") for leg in self.legs.values()]
        self.warnings = {group.code: group for group in self.tally.warnings.groups()}

    def of(self, kind):
        return [event for event in self.events if event.type == kind]

    def connections(self):
        lines = [event.connections for event in self.of("manifest") if event.connections is not None][-1]
        return [(line.to.partition("/")[0], line.economy, line.business) for line in lines]


@pytest.fixture
def read(tmp_path):
    def read(*texts):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return Read(paths)

    return read


def test_a_period_gives_a_leg_on_each_of_its_days():
    found = Read([CASES / "period-read-as-one-day.csv"])
    assert list(found.legs) == [f"KQ912/2026-05-{day}/NBO" for day in (12, 14, 19, 21)]
    assert (found.faults, found.warnings) == ([], {})


@pytest.mark.parametrize(
    "text",
    [
        "flight,period,days,origin,destination,std,sta\nKQ912,11MAY26-24MAY26,24,NBO,MBA,1100,1200",
        "flight,from,to,days,origin,destination,std,sta\nKQ912,11/05/2026,24/05/2026,Tue Thu,NBO,MBA,1100,1200",
        "flight,until,days,origin,destination,std,sta\nKQ912,2026-05-24,24,NBO,MBA,2026-05-11 11:00,2026-05-11 12:00",
        "flight,start date,end date,mon,tue,wed,thu,fri,sat,sun,from,to,std,sta\n"
        "KQ912,20260511,20260524,0,1,0,1,0,0,0,NBO,MBA,1100,1200",
        "carrier,fltno,efffrom,effto,days,depapt,arrapt,deptim,arrtim\n"
        'KQ,9.12E+02,"20,260,511",20260524.0,24,NBO,MBA,"1,100",1 200',
        "Schedule report\n\nMkt Al,Orig,Dest,Flight,Eff Date,Disc Date,Op Days,Dep Time,Arr Time\n"
        'KQ,NBO,MBA,912,"May 11, 2026","May 24, 2026",.2.4...,1100,1200',
    ],
)
def test_spellings_of_a_period(read, text):
    assert read(text).events == Read([CASES / "period-read-as-one-day.csv"]).events


def test_spellings_of_days_of_the_week():
    same = ("2 4", "0204000", "204000", "-2-4---", "24.0", "0101000", "101000", "NYNYNNN", ".T.T...", "Tu/Th", "X13567")
    assert {read_weekdays(text) for text in (*same, "-X-X---")} == {frozenset({2, 4})}
    assert {read_weekdays(text) for text in ("1-5", "Mon - Fri", "Daily except Sat, Sun")} == {frozenset(range(1, 6))}
    assert (read_weekdays("Sat-Mon"), read_weekdays("X..X...")) == ({6, 7, 1}, {1, 4})
    for text in ("8", "SMTWTFS", ".......", "Dunmere"):
        with pytest.raises(ValueError, match="days of the week"):
            read_weekdays(text)


def test_an_overnight_flight_follows_the_clocks_of_each_date(read):
    found = read(PERIODS + "KQ101,2026-03-28,2026-03-29,67,LHR,NBO,18:00,05:30")
    assert (found.times, [leg.block for leg in found.legs.values()]) == (["29 02:30", "30 02:30"], [510, 570])


def test_a_dated_arrival_moves_through_its_period(read):
    found = read("flight,date,until,origin,destination,scheduled\nKQ101,2026-05-11,2026-05-12,LHR,NBO,2026-05-12 05:30")
    assert found.times == ["12 02:30", "13 02:30"]


def test_a_time_that_the_clocks_skip_costs_only_its_date(read):
    found = read(PERIODS + "KQ101,2026-03-28,2026-03-30,Daily,LHR,NBO,01:30,13:00")
    [fault] = found.faults
    assert (found.times, "on 2026-03-29" in fault) == (["28 10:00", "30 10:00"], True)


def test_two_departures_on_one_utc_date_stay_two(read):
    found = read(PERIODS + "KQ101,2026-03-29,2026-03-30,Daily,LHR,NBO,00:30,12:00")
    assert list(found.legs) == ["KQ101/2026-03-29/LHR", "KQ101Z/2026-03-29/LHR"]
    assert "KQ101Z" in found.warnings["leg_given_twice"].text


def test_an_open_period_is_bounded_and_says_so(read):
    found = read(PERIODS + "KQ912,2026-05-11,99999999,Daily,NBO,MBA,11:00,12:00")
    assert (len(found.legs), "60 days" in found.warnings["period_assumed"].text) == (60, True)


def test_a_record_gives_only_the_dates_near_its_receipt():
    text = PERIODS + "KQ912,2020-01-01,2040-01-01,Daily,NBO,MBA,11:00,12:00"
    legs = read_message(text, datetime(2026, 5, 12, tzinfo=UTC), CONFIG).notices.notices
    assert [str(leg.departs.date()) for leg in (legs[0], legs[-1])] == ["2026-05-09", "2026-07-10"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PERIODS + "KQ912,2026-05-11,2026-05-10,2,NBO,MBA,11:00,12:00", "ends before it starts"),
        (PERIODS + "KQ912,2026-05-11,2026-05-12,7,NBO,MBA,11:00,12:00", "none of the days"),
        (f"{DATED},days\nKQ912,2026-05-11,NBO,MBA,11:00,12:00,24", "give `until`"),
        (f"carrier,{DATED}\nKenya Airways,912,2026-05-11,NBO,MBA,11:00,12:00", "`carrier` should be a carrier code"),
    ],
)
def test_a_row_that_cannot_be_right_is_refused_with_its_cause(read, text, cause):
    [fault] = read(DAY, text).faults
    assert cause in fault


def test_a_cancelled_flight_is_cancelled():
    found = Read([CASES / "meaningful-column-dropped.csv"])
    assert [(event.type, event.leg[:5]) for event in found.events] == [
        ("schedule", "KQ912"),
        ("schedule", "KQ914"),
        ("cancel", "KQ914"),
    ]


def test_a_later_row_reinstates_and_a_contradiction_is_said(read):
    row = "KQ912,2026-05-12,NBO,MBA,11:00,12:00"
    found = read(f"{DATED},status\n{row},CNL\n{row},Dunmere")
    assert [event.type for event in found.events] == ["schedule", "cancel", "schedule"]
    assert found.warnings.keys() == {"leg_given_twice", "unknown_status"}
    assert "Dunmere" not in repr(found.warnings)


def test_a_suffix_keeps_two_flights_apart(read):
    legs = f"{DATED},suffix\nKQ912,2026-05-12,NBO,MBA,11:00,12:00,\nKQ912,2026-05-12,NBO,MBA,15:00,16:00,a"
    found = read(DAY, legs, f"inbound,onward,onward_suffix,pax\n{FEEDER},KQ912,A,3\n{FEEDER},KQ912,,4")
    assert found.connections() == [("KQ912", 4, 0), ("KQ912A", 3, 0)]


def test_bookings_that_are_cancelled_do_not_count(read):
    found = read(DAY, f"inbound,onward,pax,status\n{FEEDER},KQ912,3,HK\n{FEEDER},KQ912,4,Cancelled")
    assert (found.connections(), found.warnings["not_travelling"].passengers) == ([("KQ912", 3, 0)], 4)


def test_columns_that_are_not_used_are_named_once(read):
    legs = DAY.replace("sta\n", "sta,gate,Crew\n")
    unused = read(legs, f"inbound,onward,pax,bags\n{FEEDER},KQ912,3,1\n{FEEDER},KQ912,4,2").warnings["unused_columns"]
    assert (unused.count, unused.text.count("`gate`, `Crew`"), unused.text.count("`bags`")) == (2, 1, 1)


@pytest.mark.parametrize("cells", ["DUNMERE/KAI MR", "Dunmere,KQ811"])
def test_a_passenger_in_the_header_is_not_quoted(read, cells):
    text = read(DAY, f"inbound,onward,pax,{cells}\n{FEEDER},KQ912,3").warnings["unused_columns"].text
    assert ("column 4" in text, "dunmere" in text.lower()) == (True, False)


def test_weekdays_in_a_remark_do_not_make_a_table():
    assert format_of("MVT\nKQ1/02.XZAAA.NBO\nAD0800\nSI CLOSED,MON,TUE,WED") == "typeb"


def test_an_oag_export_reads():
    found = Read([CASES / "vendor-timetable.csv"])
    assert found.times == ["11 08:00", "12 08:00", "13 08:00"]
    assert {(leg.aircraft_type, leg.seats) for leg in found.legs.values()} == {("E90", Cabins(economy=96))}


OAG = "carrier,fltno,depapt,arrapt,deptim,arrtim,days,efffrom,effto,"
CIRIUM = "Mkt Al,Flight,Orig,Dest,Dep Time,Arr Time,Op Days,Eff Date,Disc Date,"
TO_MOMBASA = "NBO,MBA,1100,1200,2,20260511,20260513"


@pytest.mark.parametrize(
    "text",
    [
        f"{OAG}operating\nAF,8912,{TO_MOMBASA},N\nKQ,912,{TO_MOMBASA},O",
        f"{OAG}duplicate\nAF,8912,{TO_MOMBASA},D\nKQ,912,{TO_MOMBASA},P",
        f"{OAG}opcar,dupcar1\nAF,8912,{TO_MOMBASA},N,KQ 912",
        f"{OAG}opcar,dupcar1,dupcar2\nKQ,912,{TO_MOMBASA},O,AF 8912,0",
        f"{CIRIUM}Op Al\nAF,8912,{TO_MOMBASA},KQ\nKQ,912,{TO_MOMBASA},KQ",
        f"{CIRIUM}Op Al\nAF,8912,{TO_MOMBASA},JM\nKQ,912,{TO_MOMBASA},JM",
    ],
)
def test_a_codeshare_is_another_name_and_no_aircraft(read, text):
    found = read(DAY.rpartition("KQ912")[0], text, f"inbound,onward,pax\n{FEEDER},AF8912,30")
    assert (list(found.legs), found.connections()) == ([FEEDER, "KQ912/2026-05-12/NBO"], [("KQ912", 30, 0)])


def test_rows_that_are_no_legs_are_left_out_and_counted(read):
    rows = f"KQ,1,{TO_MOMBASA},1,738,O\nKQ,2,{TO_MOMBASA},0,TRN,O\nAF,3,{TO_MOMBASA},0,738,N"
    found = read(f"{OAG}stops,inpacft,operating\n{rows}")
    assert (found.legs, found.tally.skipped) == ({}, 3)
    assert found.warnings.keys() == {"rows_with_stops", "operator_unknown"}


def test_an_arrival_day_dates_an_arrival(read):
    header = "carrier,fltno,depapt,arrapt,arrtim,arrday,date\n"
    assert read(header + "KQ,101,LHR,NBO,0530,1,20260511").times == ["12 02:30"]


def test_nadi_is_an_airport_and_no_missing_number(read):
    assert list(read(f"{DATED}\nKQ9,2026-05-12,NAN,NBO,13:00,23:00").legs) == ["KQ9/2026-05-12/NAN"]


@pytest.mark.parametrize(
    ("cells", "seats"),
    [
        ("234,8,22,24,180", Cabins(economy=204, business=30)),
        ("234,0,0,0,0", Cabins(economy=234)),
        ("234,0,NaN,0,204", Cabins(economy=204, business=30)),
        (",0,NaN,0,204", None),
        ("n/a,,,,", None),
    ],
)
def test_seats_by_cabin(read, cells, seats):
    found = read(f"{OAG}seats,FstSeats,BusSeats,Premium Economy Seats,EcoSeats\nKQ,912,{TO_MOMBASA},{cells}")
    assert ([leg.seats for leg in found.legs.values()], "unknown_count" in found.warnings) == ([seats], seats is None)


@pytest.mark.parametrize("word", ["n/a", "NaN", "#N/A", "null", "?", "TBA", "<NA>"])
def test_an_unknown_count_leaves_the_earlier_one_standing(read, word):
    rows = f"{FEEDER},KQ912,30,1,80,4,2026-05-12T01:00Z\n{FEEDER},KQ912,{word},2,{word},5,2026-05-12T02:00Z"
    found = read(DAY, f"inbound,onward,economy,business,local_economy,local_business,at\n{rows}")
    assert found.connections() == [("KQ912", 30, 2)]
    assert [event.local for event in found.of("manifest") if event.local] == [Cabins(economy=80, business=4)]
    assert found.warnings["unknown_count"].count == 2


def test_a_list_of_unknown_counts_does_not_say_that_nobody_connects(read):
    found = read(DAY, f"inbound,onward,pax\n{FEEDER},KQ912,NaN")
    assert (found.of("manifest"), "KQ811 to KQ912" in found.warnings["unknown_count"].text) == ([], True)
