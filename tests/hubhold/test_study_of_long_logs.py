import csv

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.state.hub_state import HubState
from hubhold.files import find_hub_file, find_logs, load_hub_file, load_log
from hubhold.replaying.day import Day, in_order
from hubhold.replaying.recorded import Recording, write_recording
from hubhold.replaying.run import Replayer
from hubhold.replaying.simulator import simulate
from hubhold.replaying.study.days.dates import local_days
from hubhold.schemas.times import to_minute
from tests import days
from tests.hubhold.test_study_command import figures, save, study


def two_days(**sections):
    """Across midnight: a rebooking from 22:00, a connection that needs a hold, and one with a night to spare."""
    day = days.short_connection(30, **sections).departure("KQ414", "22:00", 60).arrival("KQ103", "23:00")
    day.arrival("KQ105", "23:40").departure("KQ416", "24:15", 60, to="DAR").departure("KQ418", "32:00", 60)
    day.arrival("KQ107", "10:00").departure("KQ420", "38:00", 60, to="DAR")
    return day.connect("KQ103", KQ414=7).connect("KQ105", KQ416=11).connect("KQ107", KQ418=5)


def studied(tmp_path, *arguments, policies="no-hold"):
    assert study(*arguments, "--out", tmp_path / "out", "--policy", policies) == 0
    return figures(tmp_path / "out")


@pytest.mark.parametrize("world", ["paper", "real"])
def test_the_days_add_up_to_the_whole_log_flown_in_one_go(world, tmp_path):
    day = two_days().estimate("KQ418", "32:20", "31:00")
    folder, names = save(day, tmp_path / "log"), ("no-hold", "hold-30", "engine", "hindsight")
    log = (folder / "events.jsonl").rename(folder / "any name.txt")
    found = studied(tmp_path, log, "--config", folder / "hub.toml", "--world", world, policies=",".join(names))
    missed = {each["name"]: each["policies"]["no-hold"]["misconnected"]["economy"] for each in found["days"]}
    assert missed == {"2026-03-02": 30 + 7, "2026-03-03": 11}
    for name in names:
        whole, total = simulate(Day(day.config, in_order(day.events)), name, world), found["policies"][name]
        assert (total["flights"], total["misconnected"]["economy"]) == (whole.flights, whole.misconnected.economy)
        assert total["cost"]["total"] == pytest.approx(whole.cost.total, abs=0.05)


def test_a_day_has_the_parked_aircraft_and_the_airport_changes_of_earlier_days(tmp_path):
    day = days.Day(airport={"bays": 1, "night_stays": 0}).arrival("KQ101", "06:00", 10, tail="5Y-KQA")
    day.arrival("KQ103", "55:00", tail="5Y-KQB").departure("KQ410", "57:00", 60, tail="5Y-KQB")
    day.connect("KQ103", KQ410=9).airport("05:00", mct=200)
    third = studied(tmp_path, save(day, tmp_path / "log"))["days"][-1]["policies"]["no-hold"]
    assert (third["misconnected"]["economy"], third["breaches"]["bays"] > 0) == (9, True)


def test_a_partial_day_and_one_with_only_a_timetable_are_said(tmp_path, capsys):
    day = two_days().estimate("KQ410", "08:05", "07:00").estimate("KQ416", "24:16", "24:00")
    found = studied(tmp_path, save(day.departure("KQ422", "60:00"), tmp_path / "log"))
    assert [bool(each["partial"]) for each in found["days"]] == [False, True]
    for text in (capsys.readouterr().err, (tmp_path / "out/report.html").read_text()):
        assert "2026-03-03 is a partial day" in text
        assert "misses 2 of its 3 flights" in text
        assert "Not studied: 2026-03-04, where the log has only the timetable." in text


@pytest.mark.parametrize(
    ("zone", "times", "flights"),
    [
        ("UTC", ["01:00", "22:00", "26:00"], [2, 1]),
        ("Africa/Nairobi", ["01:00", "22:00", "26:00"], [1, 2]),
        ("UTC", ["12:00", "23:00", "25:00", "35:00"], [4]),
        ("UTC", [*["00:10"] * 20, "24:30"], [21]),
    ],
    ids=["UTC", "local midnight", "under 24 hours", "a few after midnight"],
)
def test_flights_fall_on_the_hubs_local_days(zone, times, flights):
    found = local_days([to_minute(days.at(time)) for time in times], days.hub(timezone=zone).zone)
    assert [day.flights for day in found] == flights


def test_with_actual_times_each_difference_from_what_was_flown_is_listed(tmp_path):
    day = days.short_connection(30).actual("KQ410", "off_block", "08:02").actual("KQ412", "off_block", "14:00")
    studied(tmp_path, save(day, tmp_path / "real"), policies="engine")
    (row,) = csv.DictReader((tmp_path / "out/differences.csv").read_text().splitlines())
    assert (row["flight"], row["action"], row["flown"], row["minutes_later"]) == (
        "KQ410",
        "hold",
        "2026-03-02 08:02",
        "18",
    )
    assert (row["missed_as_flown"], row["missed_with_engine"]) == ("30", "0")
    assert "What this comparison cannot show" in (tmp_path / "out/report.html").read_text()
    studied(tmp_path, save(days.short_connection(30), tmp_path / "made up"))
    assert not (tmp_path / "out/differences.csv").exists()


def export(day, path, steps):
    notes = [step.note for step in Replayer(Hub(day.config)).steps(in_order(day.events))]
    hub = Hub(day.config, HubState())
    for note in notes[: steps.start]:
        hub.repeat(note)
    path.parent.mkdir(exist_ok=True)
    with path.open("w") as file:
        write_recording(Recording(day.config, hub.state, notes[steps]), file)
    return path


def test_exports_of_a_shadows_record_are_one_log_whatever_their_order_and_overlap(tmp_path):
    day = days.short_connection(30, control={"shadow": True}).estimate("KQ101", "07:35", "06:00")
    expected = studied(tmp_path, save(day, tmp_path / "log"))["policies"]
    later = export(day, tmp_path / "trial/a.jsonl", slice(2, None))
    assert studied(tmp_path, later)["policies"] == expected
    export(day, tmp_path / "trial/b.jsonl", slice(0, 4))
    found = studied(tmp_path, tmp_path / "trial")
    assert (found["policies"], len(found["notes"])) == (expected, 1)
    assert "The log is a shadow worker&#39;s record" in (tmp_path / "out/report.html").read_text()
    config = load_hub_file(find_hub_file([tmp_path / "trial"], None))
    assert list(load_log(tmp_path / "trial", config)) == in_order(day.events)


def test_a_record_is_not_mixed_with_other_logs(tmp_path, capsys):
    day = days.short_connection(30)
    assert study(save(day, tmp_path / "log"), export(day, tmp_path / "r", slice(0, 1)), "--out", tmp_path) == 2
    assert "not read together with" in capsys.readouterr().err


def test_an_earlier_studys_results_are_no_logs(tmp_path):
    for name in ("march.txt", "study.json", "holds.csv", "report.html"):
        (tmp_path / name).touch()
    assert find_logs([tmp_path]) == [tmp_path / "march.txt"]
