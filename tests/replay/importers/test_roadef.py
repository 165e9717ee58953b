from datetime import timedelta

import pytest
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.replaying.importers.roadef import import_roadef
from hubhold.schemas.errors import InputError

FILES = {
    "aircraft": """\
A320#1 A320 Airbus 2/10/150 480 2000.0 40 20 NCE NULL
ERJ145#1 ERJ145 ERJ 0/0/50 200 900.0 25 20 ORY NULL
TranspCom#1 TranspCom TranspCom -1/-1/-1 120 0.0 10 10 ORY NULL
""",
    "flights": """\
1 NCE ORY 08:00 09:20 0
2 ORY BES 09:45 11:00 1
3 ORY LYS 10:00 11:00 0
4 LYS ORY 23:30 00:30+1 0
5 ORY CDG 10:00 10:30 0
""",
    "rotations": """\
1 07/01/06 A320#1
2 07/01/06 A320#1
3 07/01/06 ERJ145#1
4 07/01/06 ERJ145#1
5 07/01/06 TranspCom#1
""",
    "itineraries": """\
1 A 100.0 50 1 07/01/06 E
2 A 900.0 2 1 07/01/06 F 3 07/01/06 E
3 R 200.0 9 1 07/01/06 E 3 07/01/06 E
4 A 200.0 7 1 07/01/06 E 2 07/01/06 E
5 A 200.0 4 1 07/01/06 B 5 07/01/06 E
6 A 100.0 20 3 07/01/06 E
""",
    "airports": "ORY 4 4 00:00 06:00 15 12 06:00 00:00\n",
    "alt_flights": "1 07/01/06 62\n2 07/01/06 -1\n",
    "alt_airports": "ORY 07/01/06 11:00 07/01/06 12:00 0 5\nCDG 07/01/06 11:00 07/01/06 12:00 0 0\n",
    "alt_aircraft": "ERJ145#1 07/01/06 13:00 08/01/06 04:00\n",
    "config": "07/01/06 10:00 08/01/06 04:00\nF D 1.25\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text + "#\n")
    return tmp_path


def told(day, kind):
    return [event for event in day.events if event.type == kind]


def clock(time):
    return time.strftime("%d %H:%M")


def test_the_timetable_has_tails_and_seats_and_no_surface_shuttle(folder):
    legs = told(import_roadef(folder, "ory"), "schedule")
    assert [(leg.leg, clock(leg.scheduled), leg.aircraft_type, leg.tail, leg.seats.business) for leg in legs] == [
        ("ZZ1/2006-01-07/NCE", "07 09:20", "A320", "A320#1", 12),
        ("ZZ2/2006-01-07/ORY", "07 09:45", "A320", "A320#1", 12),
        ("ZZ3/2006-01-07/ORY", "07 10:00", "E145", "ERJ145#1", 0),
        ("ZZ4/2006-01-07/LYS", "08 00:30", "E145", "ERJ145#1", 0),
    ]


def test_itineraries_become_local_and_connecting_passengers_counted_once(folder):
    day = import_roadef(folder, "ORY")
    manifests = {event.leg[:3]: event for event in told(day, "manifest")}
    assert (manifests["ZZ1"].local.economy, manifests["ZZ1"].local.business) == (50, 4)
    # Those who stay aboard need only the transit time, and do not set the MCT.
    groups = [(group.to[:3], group.economy, group.business, group.mct) for group in manifests["ZZ1"].connections]
    assert groups == [("ZZ2", 7, 0, 20), ("ZZ3", 9, 2, None)]
    assert (manifests["ZZ3"].local.economy, day.config.airport.mct) == (20, 40)


def test_a_delay_comes_in_instalments_and_ends_exact(folder):
    assert [(clock(event.at), clock(event.time)) for event in told(import_roadef(folder, "ORY"), "estimate")] == [
        ("07 07:40", "07 09:45"),
        ("07 08:05", "07 10:10"),
        ("07 08:30", "07 10:20"),
        ("07 08:52", "07 10:22"),
    ]


def test_cancelled_flights_and_those_of_a_grounded_aircraft_are_cancelled(folder):
    cancels = told(import_roadef(folder, "ORY"), "cancel")
    assert [(event.leg[:3], clock(event.at)) for event in cancels] == [("ZZ2", "07 09:00"), ("ZZ4", "07 13:00")]


def test_runways_come_from_the_rates_and_a_restriction_cuts_the_rates(folder):
    day = import_roadef(folder, "ORY")
    airport = day.config.airport
    # 27 movements an hour do not fit at 3 minutes each, and do at 2.
    assert [(runway.name, runway.separation.model_dump()) for runway in airport.runways] == [("R1", 2)]
    assert (airport.arrivals_per_hour, airport.departures_per_hour, airport.night_stays) == (12, 15, 1)
    [event] = told(day, "airport")
    assert [clock(time) for time in (event.at, event.from_, event.until)] == ["07 10:00", "07 11:00", "07 12:00"]
    assert (event.arrivals_per_hour, event.departures_per_hour, event.runway_separation) == (5, 0, None)


def test_a_type_has_its_own_turnaround_unless_a_through_flight_is_timetabled_in_less(folder):
    # The A320 needs 40 minutes, but stops here for 25 on its way from Nice to Brest.
    assert import_roadef(folder, "ORY").config.turnaround_of("A320") == 25
    (folder / "flights.csv").write_text(FILES["flights"].replace("09:45 11:00 1", "10:45 12:00 0"))
    config = import_roadef(folder, "ORY").config
    assert (config.turnaround_of("A320"), config.turnaround_of("E145")) == (40, 25)


def test_files_saved_by_a_spreadsheet_give_the_same_day(folder):
    expected = import_roadef(folder, "ORY")
    for name, text in FILES.items():
        (folder / f"{name}.csv").write_text(
            "sep=;\n# saved\n" + text.replace(" ", ";").replace("\n", ";;\r\n\r\n"), encoding="utf-16"
        )
    assert import_roadef(folder, "ORY") == expected


@pytest.mark.parametrize(
    ("name", "old", "new", "sentence"),
    [
        ("flights", "09:45", "9h75", r"flights\.csv, line 2: a time is '9H75', and should be a time of day"),
        ("flights", "00:30+1", "00:30", r"line 4: the flight does not arrive after it leaves"),
        ("rotations", "3 07/01/06 ERJ145#1", "3 07/01/06 F100#1", r"line 3: aircraft F100#1 is not in aircraft\.csv"),
        ("itineraries", "20 3 07/01/06", "20 3 08/01/06", r"line 6: flight 3 of 08/01/06 is not in rotations\.csv"),
        ("itineraries", "F 3 07/01/06 E", "F 3 07/01/06", r"line 2: it has 9 fields"),
        ("itineraries", "100.0 20", "100.0 n/a", r"line 6: the number of passengers is 'N/A', and should be a whole"),
        ("itineraries", FILES["itineraries"], "", r"itineraries\.csv has no records"),
        ("alt_flights", "62\n", "62\n#\n", r"line 2: `#` ends the file, but there is more on line 3"),
    ],
)
def test_a_bad_line_is_named(folder, name, old, new, sentence):
    (folder / f"{name}.csv").write_text(FILES[name].replace(old, new))
    with pytest.raises(InputError, match=sentence):
        import_roadef(folder, "ORY")


def test_a_wrong_airport_or_folder_is_told_what_is_there(folder):
    with pytest.raises(InputError, match=r"no flight at CDG\. Its busiest airports are ORY \(4\), LYS \(2\)"):
        import_roadef(folder, "CDG")
    with pytest.raises(InputError, match=rf"lacks flights\.csv.*instances inside it: .*{folder.name}"):
        import_roadef(folder.parent, "ORY")


def test_the_command_writes_the_day(folder):
    result = CliRunner().invoke(app, ["import", "roadef", str(folder), "--airport", "ORY", "--out", str(folder / "o")])
    assert "Wrote 4 legs at ORY" in result.stderr
    assert (folder / "o" / "events.jsonl").read_text().count('"type":"schedule"') == 4
    assert '"type":"boarded"' in (folder / "o" / "events.jsonl").read_text()


def test_a07_at_orly_has_the_figures_counted_in_its_files(public_data):
    day = import_roadef(public_data / "roadef2009" / "A07", "ORY")
    times = {event.leg: event.scheduled for event in told(day, "schedule")}
    times |= {event.leg: event.time for event in told(day, "estimate")}
    groups = [(event.leg, group) for event in told(day, "manifest") for group in event.connections or ()]
    short = [group for leg, group in groups if times[group.to] - times[leg] < timedelta(minutes=30)]
    assert (len(times), day.config.airport.mct) == (244, 30)
    assert sum(group.economy + group.business for _, group in groups) == 3355
    assert sum(group.economy + group.business for group in short) == 239


def test_real_estimates_announce_a_delay_in_parts_and_add_a_flight_of_their_own_to_it(folder):
    ends = set()
    for seed in range(8):
        day = import_roadef(folder, "ORY", seed=seed, real_estimates=True)
        words = [event for event in told(day, "estimate") if event.leg.startswith("ZZ1/")]
        before_it_left = [clock(word.time) for word in words if clock(word.at) < "07 09:02"]
        assert before_it_left == sorted(before_it_left)
        assert before_it_left[0] <= "07 09:45" < before_it_left[-1] <= "07 10:22"
        ends.add(words[-1].time)
    assert len(ends) > 3
    assert "Made up (seed 7): the minutes that each arrival gains or loses" in day.config.note
