"""`hubhold init`. All the logs are made up."""

import re
from math import ceil, exp, log
from random import Random
from statistics import NormalDist

import pytest
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.files import load_hub_file
from hubhold.replaying.init import HubFileDraft, LogFacts, reading_settings
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import write_event
from hubhold.schemas.hubfile import read_hub_file, recommended
from tests.days import Day, at, late_feeder

TIMETABLE = """flight,date_utc,origin,destination,std_utc,sta_utc
KL1000,2026-03-02,LHR,AMS,05:45,07:00
KL1001,2026-03-02,AMS,LHR,08:00,09:15
BA431,2026-03-02,AMS,LHR,09:00,10:15
"""


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def in_order(day):
    return sorted(day.events, key=lambda event: event.at)


def written(day, folder):
    (folder / "events.jsonl").write_text("".join(write_event(event) + "\n" for event in in_order(day)))
    done = run("init", folder, "--hub", "NBO", "--out", folder / "hub.toml")
    return load_hub_file(folder / "hub.toml"), done.output


def drafted(day):
    return HubFileDraft(LogFacts(reading_settings("NBO"), in_order(day)))


@pytest.fixture
def timetable(tmp_path):
    (tmp_path / "timetable.csv").write_text(TIMETABLE)
    return tmp_path / "timetable.csv"


def test_what_the_logs_do_not_show_is_marked_in_the_file_and_listed(timetable, tmp_path):
    done = run("init", timetable, "--hub", "ams", "--out", tmp_path / "hub.toml")
    text = (tmp_path / "hub.toml").read_text()
    config = read_hub_file(text)
    assert (config.hub, config.carriers, config.timezone) == ("AMS", ("KL",), "Europe/Amsterdam")
    assert config == recommended(config, boarding_feed=False)
    assert (config.escorts, config.bags, config.partners, config.assistance) == (None,) * 4
    for setting in ("mct = 50", "taxi_in = 5", "taxi_out = 10", "min_turnaround = 30"):
        assert re.search(rf"# CHECK, default\.(.|\n# )*Nairobi's\s+(# )?figure\.\n{setting}\n", text)
        assert f"{setting} (default)" in done.output
    filled_in = read_hub_file(re.sub(r"(?m)^#(?! \S)", "", text))
    assert (filled_in.escorts.teams, filled_in.bags.cost, len(filled_in.airport.curfews)) == (2, 100, 1)


def test_a_file_is_replaced_only_with_force_and_never_a_log(timetable, tmp_path):
    out = tmp_path / "hub.toml"
    out.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        run("init", timetable, "--hub", "AMS", "--out", out)
    with pytest.raises(InputError, match="no flight of KQ"):
        run("init", timetable, "--hub", "AMS", "--out", out, "--force", "--carriers", "KQ")
    with pytest.raises(InputError, match="named twice"):
        run("init", timetable, "--hub", "AMS", "--out", timetable, "--force")
    assert (out.read_text(), timetable.read_text()) == ("mine", TIMETABLE)
    run("init", timetable, "--hub", "AMS", "--out", out, "--force", "--carriers", "kl, BA", "--timezone", "UTC")
    assert (load_hub_file(out).carriers, load_hub_file(out).timezone) == (("KL", "BA"), "UTC")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("Nairobi",), "--hub should be"),
        (("Q9Q",), "give --timezone"),
        (("NBO", ["Kenya"]), "--carriers should be"),
        (("NBO", [], "EAT+3"), "--timezone should be"),
    ],
)
def test_a_bad_option_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        reading_settings(*arguments)


def test_actual_times_give_taxi_times_turnarounds_runway_names_and_the_estimates_error(tmp_path):
    day = Day()
    for n in range(30):
        inbound, outbound, due = f"KQ{100 + n}", f"KQ{200 + n}", 300 + 6 * n
        plane = {"tail": f"5Y{n}", "aircraft_type": "738"}
        day.arrival(inbound, due, **plane).departure(outbound, due + 55, **plane)
        came = due + 8 + (-5, 0, 5)[n % 3]
        day.estimate(inbound, due, due - 30).actual(inbound, "in_block", came)
        day.add("actual", came, leg=day.legs[inbound], milestone="landed", time=at(came - 7), runway="06")
        day.actual(outbound, "off_block", due + 55).actual(outbound, "airborne", due + 72)
    config, said = written(day, tmp_path)
    airport = config.airport
    assert (airport.taxi_in, airport.taxi_out, airport.min_turnaround) == (7, 17, 42)
    assert [(runway.name, runway.serves) for runway in airport.runways] == [("06", ("arrivals", "departures"))]
    assert config.transfer.estimate_error == 3.9
    assert "is +8 minutes" in " ".join(said.split())
    assert "taxi_in" not in said


def test_without_actual_times_the_rare_late_aircraft_shows_the_turnaround():
    day = Day()
    for n in range(60):
        day.arrival(f"KQ{100 + n}", 300 + 9 * n, tail=f"5Y{n}").departure(f"KQ{200 + n}", 355 + 9 * n, tail=f"5Y{n}")
    assert drafted(day.estimate("KQ100", 330).estimate("KQ200", 365)).config.airport.min_turnaround == 35


def test_the_file_fits_a_timetable_that_was_changed_later(tmp_path):
    day = late_feeder("07:10", 5)
    for n in range(30):
        day.departure(f"KQ{500 + n}", "20:00")
        day.departure(f"KQ{500 + n}", 900 + 10 * n, known="03:00")
    assert "overloaded" not in written(day, tmp_path)[1]
    assert "overloaded" not in run("check", tmp_path, "--json").stdout


def test_transfer_times_allow_for_those_who_found_the_door_closed():
    """About a third of these groups come too late to be scanned."""
    day, draws = Day(), Random(1)
    spread = log(1 / 0.8) / NormalDist().inv_cdf(0.85)
    day.arrival("KQ1", 100).actual("KQ1", "in_block", 100)
    for n in range(300):
        feeder, onward, leaves = f"KQ{1000 + n}", f"KQ{2000 + n}", 400 + 2 * n
        day.arrival(feeder, leaves - 50).departure(onward, leaves).connect(feeder, **{onward: 2})
        came, needs = leaves - draws.randint(30, 60), ceil(0.8 * 50 * exp(draws.gauss(0, spread)))
        day.actual(feeder, "in_block", came).actual(onward, "off_block", leaves).board(onward, "KQ1", 1, leaves - 30)
        if came + needs <= leaves:
            day.board(onward, feeder, 2, max(came + needs - 5, leaves - 30))
    config = drafted(day).config
    assert config.airport.mct == 50
    assert config.transfer.median == pytest.approx(0.8, abs=0.025)
    assert config.transfer.within_mct == pytest.approx(0.85, abs=0.05)


def test_a_feeder_airline_that_shares_the_aircraft_is_own_and_one_that_only_sends_lists_is_not():
    day = late_feeder("07:10", 5).change("KQ101", tail="5Y-KZA").board("KQ410", "KQ101", 5, "07:45")
    day.departure("JM8600", "09:00", tail="5YKZA").arrival("KL565", "06:00").connect("KL565", KQ412=9)
    assert drafted(day).config.carriers == ("KQ", "JM")


@pytest.mark.slow
def test_generated_teletype_gives_back_the_generators_settings(tmp_path):
    run("generate", "--format", "typeb", "--out", tmp_path)
    done = run("init", tmp_path, "--hub", "NBO", "--out", tmp_path / "mine.toml")
    true, mine = (load_hub_file(tmp_path / name) for name in ("hub.toml", "mine.toml"))
    for name in ("carriers", "timezone", "horizon", "control", "transfer", "costs", "bags", "assistance", "partners"):
        assert getattr(mine, name) == getattr(true, name)
    for name in ("mct", "night_stays", "runway_separation", "min_turnaround"):
        assert getattr(mine.airport, name) == getattr(true.airport, name)
    assert "Warning" not in done.output
