import gzip
from collections import Counter
from datetime import date
from pathlib import Path
from statistics import median

import pytest
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.replaying.importers.bts import import_bts
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import read_hub_file

DAY = date(2008, 1, 10)
# Memphis is at UTC-6, Los Angeles at UTC-8 and Atlanta at UTC-5.
OLD = """\
Year,Month,DayofMonth,DepTime,CRSDepTime,ArrTime,CRSArrTime,UniqueCarrier,FlightNum,TailNum,CRSElapsedTime,ArrDelay,DepDelay,Origin,Dest,TaxiIn,TaxiOut,CancellationCode
2008,1,9,2400,2330,535,500,NW,1,N101XX,210,35,30,LAX,MEM,7,20,
2008,1,10,712,700,935,920,NW,2,N101XX,80,15,12,MEM,ATL,9,14,
2008,1,10,NA,800,NA,1020,NW,4,,80,NA,NA,MEM,ATL,NA,NA,B
2008,1,10,1200,1200,NA,1220,NW,5,N102XX,80,NA,0,ATL,MEM,NA,15,
2008,1,10,25,2350,245,210,DL,6,N103XX,80,35,35,MEM,ATL,5,10,
2008,1,10,2330,2330,500,500,NW,1,N101XX,210,0,0,LAX,MEM,7,20,
2008,1,10,900,900,1100,1100,DL,7,N104XX,300,0,0,ATL,LAX,7,20,
"""
NEW = """\
FL_DATE,OP_UNIQUE_CARRIER,TAIL_NUM,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,DEP_TIME,TAXI_OUT,TAXI_IN,CRS_ARR_TIME,ARR_TIME,CANCELLED,DIVERTED,
1/9/2008 12:00:00 AM,"NW","N101XX",1,"LAX","MEM","2330","2400",20.00,7.00,"0500","0535",0.00,0.00,
1/10/2008 12:00:00 AM,"NW","N101XX",2,"MEM","ATL","0700","0712",14.00,9.00,"0920","0935",0.00,0.00,
1/10/2008 12:00:00 AM,"NW",,4,"MEM","ATL","0800",,,,"1020",,1.00,0.00,
1/10/2008 12:00:00 AM,"NW","N102XX",5,"ATL","MEM","1200","1200",15.00,4.00,"1220","1810",0.00,1.00,
1/10/2008 12:00:00 AM,"DL","N103XX",6,"MEM","ATL","2350","0025",10.00,5.00,"0210","0245",0.00,0.00,
"""


@pytest.fixture
def load(tmp_path):
    def load(text=OLD, airport="MEM", day=DAY, **options):
        path = tmp_path / "flights.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return import_bts(path, airport, day, **options)

    return load


def told(day, kind, leg=""):
    return [event for event in day.events if event.type == kind and event.leg.startswith(leg)]


def clock(time):
    return time.strftime("%d %H:%M")


def test_the_day_holds_the_legs_scheduled_at_the_hub_on_its_local_date(load):
    day = load()
    assert {event.leg: clock(event.scheduled) for event in told(day, "schedule")} == {
        "NW1/2008-01-10/LAX": "10 11:00",  # it leaves on the 9th in Los Angeles, which is the 10th in UTC
        "NW2/2008-01-10/MEM": "10 13:00",
        "NW4/2008-01-10/MEM": "10 14:00",
        "NW5/2008-01-10/ATL": "10 18:20",
        "DL6/2008-01-11/MEM": "11 05:50",
    }
    assert (day.config.carriers, day.config.timezone) == (("NW",), "America/Chicago")


def test_actuals_come_when_they_happen_even_past_midnight(load):
    actuals = told(load(), "actual")
    assert [(event.leg[:3], event.milestone, clock(event.time)) for event in actuals] == [
        ("NW1", "landed", "10 11:28"),
        ("NW1", "in_block", "10 11:35"),
        ("NW2", "off_block", "10 13:12"),
        ("NW2", "airborne", "10 13:26"),
        ("DL6", "off_block", "11 06:25"),
        ("DL6", "airborne", "11 06:35"),
    ]
    assert all(event.at == event.time for event in actuals)


def test_a_cancellation_is_heard_before_departure_and_a_diversion_in_flight(load):
    assert [(event.leg[:3], event.reason, clock(event.at)) for event in told(load(), "cancel")] == [
        ("NW4", "cancelled", "10 13:15"),
        ("NW5", "diverted", "10 17:58"),
    ]


@pytest.mark.parametrize(
    "saved",
    [
        NEW.replace("15.00,4.00", "15.00,"),
        NEW.replace("15.00,4.00", "15.00,")
        .replace("1/9/2008 12:00:00 AM", "2008-01-09")
        .replace("1/10/2008 12:00:00 AM", "2008-01-10"),
        gzip.compress(OLD.encode()),
        ("January at Memphis\n\n" + OLD.replace(",", ";").replace("\n", "\r\n;;;\r\n")).encode("utf-16"),
        OLD + OLD,
    ],
    ids=["today", "iso-dates", "gzip", "spreadsheet", "joined-downloads"],
)
def test_every_layout_gives_the_same_day(load, saved):
    assert load(saved) == load()


def test_the_layout_of_2015_is_imported(load):
    text = (Path(__file__).parent / "bts-2015-layout.csv").read_text()
    day = load(text, day=date(2015, 6, 17))
    assert {(e.leg, clock(e.scheduled)) for e in told(day, "schedule")} == {("DL7101/2015-06-17/ATL", "17 13:25")}
    assert [clock(event.time) for event in told(day, "actual")] == ["17 13:36", "17 13:41"]
    with pytest.raises(InputError, match="five-digit numbers"):
        load(text.replace("ATL,MEM", "10397,13244"), day=date(2015, 6, 17))


@pytest.mark.parametrize("word", ["n/a", "NaN", "?"])
def test_an_unknown_number_is_not_0_and_is_said(load, word):
    day = load(NEW.replace('"0712",14.00', f'"0712",{word}').replace('"0535"', word))
    assert [event.milestone for event in told(day, "actual", "NW2")] == ["off_block"]
    assert "no time on the runway: 1." in day.config.note
    assert "an actual time is unknown: 1." in day.config.note
    assert "unknown" not in load(NEW).config.note


def test_a_closed_airport_is_placed_by_the_block_time(load):
    [_, leg] = told(load(OLD.replace("LAX,MEM", "Q0Q,MEM")), "schedule", "NW1")
    assert (leg.leg, clock(leg.scheduled)) == ("NW1/2008-01-10/Q0Q", "10 11:00")


@pytest.mark.parametrize("written", ["0", "000000", "UNKNOW", "äNKNOæ"])
def test_a_placeholder_is_no_tail(load, written):
    assert [event.tail for event in told(load(OLD.replace("N103XX", written)), "schedule", "DL6")] == [None]


def test_a_number_used_twice_on_one_date_gets_a_letter(load):
    day = load(OLD + "2008,1,10,1000,1000,1220,1220,NW,2,N105XX,80,0,0,MEM,ATL,9,14,\n")
    assert {event.leg for event in told(day, "schedule", "NW2")} == {"NW2/2008-01-10/MEM", "NW2A/2008-01-10/MEM"}


def test_a_long_delay_is_not_known_sooner_than_45_minutes_before_it_ends(load):
    def heard(delay, until):
        day = load(OLD.replace("80,15,12,MEM", f"80,{delay},{delay},MEM").replace("210,35,30", f"210,{delay},{delay}"))
        return [e for e in day.events if e.type in ("estimate", "actual") and clock(e.at) <= until[e.leg[:3]]]

    # With two hours' delay they leave at 09:30 and 15:00, and until 45 minutes before that it might as well be four.
    until = {"NW1": "10 08:45", "NW2": "10 14:15", "NW5": "", "DL6": ""}
    assert heard(120, until) == heard(240, until)
    assert len(heard(120, until)) == 8


def test_types_come_from_plane_data_beside_the_file_or_else_from_the_carriers_usual_one(load, tmp_path):
    (tmp_path / "plane-data.csv").write_text("tailnum,manufacturer,model\nN101XX,BOEING,757-251\nN102XX\n")
    legs = {event.leg[:3]: event for event in told(load(), "schedule")}
    assert [legs[name].aircraft_type for name in ("NW1", "NW5", "DL6")] == ["B752", "B752", "A320"]
    assert (legs["NW1"].tail, legs["NW1"].seats.business, legs["DL6"].seats) == ("N101XX", 22, None)


def test_only_the_hub_airline_has_passengers_and_the_share_that_connects_is_an_option(load):
    assert {event.leg[:2] for event in told(load(carriers=["dl"]), "manifest")} == {"DL"}
    assert {group.to[:3] for group in told(load(), "manifest", "NW1")[0].connections} == {"NW2", "NW4"}
    assert told(load(connecting=0), "manifest", "NW1")[0].connections == ()


def test_an_airport_that_has_closed_keeps_its_time_zone(load):
    assert any("PFN" in str(event) for event in load(text=NEW.replace('"LAX"', "PFN")).events)


@pytest.mark.parametrize(
    ("arguments", "sentence"),
    [
        ({"airport": "ORD"}, r"no flight at ORD\. Its busiest airports are MEM \(6\), ATL \(5\), LAX \(3\)"),
        ({"day": date(2008, 2, 1)}, r"on 2008-02-01\. It covers 2008-01-09 to 2008-01-10"),
        ({"carriers": ["UA"]}, r"no flight of UA .* Its carriers are NW \(4\), DL \(1\)"),
        ({"text": OLD.replace("712,700", "712,790")}, r"flights\.csv, line 3: `CRSDepTime` is '790', and should be a"),
        ({"text": OLD.replace("CRSArrTime", "Due")}, r"line 1: the header lacks `CRS_ARR_TIME`"),
        ({"text": NEW.replace(" 12:00:00 AM", "")}, r"line 2: `FL_DATE` is '1/9/2008'.*--month-first"),
        ({"text": NEW.replace('"LAX"', "Q0Q")}, r"line 2: the time zone of Q0Q is not known"),
        ({"text": NEW.replace('"0712"', "")}, r"line 3: the flight is not cancelled, but has no departure time"),
        ({"text": ""}, r"flights\.csv is empty"),
    ],
)
def test_bad_input_gets_a_sentence(load, arguments, sentence):
    with pytest.raises(InputError, match=sentence):
        load(**arguments)


def test_the_command_takes_its_options_from_the_environment_too(tmp_path):
    (tmp_path / "in.csv").write_text(NEW.replace(" 12:00:00 AM", ""))
    arguments = ["import", "bts", str(tmp_path / "in.csv"), "--date", "2008-01-10", "--month-first"]
    variables = {"HUBHOLD_AIRPORT": "mem", "HUBHOLD_CARRIERS": "NW,DL", "HUBHOLD_OUT": str(tmp_path)}
    assert CliRunner().invoke(app, arguments, env=variables).exit_code == 0
    config = read_hub_file((tmp_path / "hub.toml").read_text())
    assert (config.hub, config.carriers) == ("MEM", ("NW", "DL"))
    assert "Modelled (seed 1): all passengers" in config.note
    assert config.transfer.boarding_feed
    assert CliRunner().invoke(app, [*arguments, "--paper"], env=variables).exit_code == 0
    assert "transfer]" not in (tmp_path / "hub.toml").read_text()


def test_memphis_has_its_airline_and_a_real_hubs_density_within_its_seats(public_data):
    day = import_bts(public_data / "bts2008" / "MEM_2008-01.csv.gz", "MEM", DAY)
    legs = {event.leg: event for event in told(day, "schedule")}
    bookings = {event.leg: event for event in reversed(told(day, "manifest"))}.values()
    on_board, connecting = Counter(), 0
    for manifest in bookings:
        on_board[manifest.leg] += manifest.local.economy
        for group in manifest.connections or ():
            on_board.update({manifest.leg: group.economy, group.to: group.economy})
            connecting += 2 * group.economy
    assert (day.config.carriers, len(legs)) == (("NW", "9E"), 456)
    assert [runway.name for runway in day.config.airport.runways] == ["A1", "D1"]
    assert {name: own.min_turnaround for name, own in day.config.aircraft.items()} == {"CRJ2": 27, "DC9": 17}
    assert connecting / on_board.total() == pytest.approx(0.6, abs=0.02)
    assert median(len(manifest.connections) for manifest in bookings if manifest.connections) >= 10
    assert all(count <= legs[leg].seats.economy for leg, count in on_board.items())
