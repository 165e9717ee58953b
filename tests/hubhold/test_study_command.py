import csv
import json
import re
import sys
from xml.etree import ElementTree

import pytest

from hubhold.cli import main
from hubhold.replaying.day import Day, in_order, write_day
from hubhold.replaying.generator import teletype
from hubhold.replaying.simulator import POLICIES
from hubhold.schemas.hubfile.recommended import recommended
from tests import days

NOTE = '=HYPERLINK("x") <script>alert(1)</script>'


def save(day, folder):
    write_day(Day(day.config, in_order(day.events)), folder)
    return folder


def study(*arguments):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:  # noqa: PT012
        patch.setattr(sys, "argv", ["hubhold", "study", "--jobs", "1", *map(str, arguments)])
        main()
    return stop.value.code


def figures(out):
    """Without the one figure that depends on the machine."""
    return json.loads(
        (out / "study.json").read_text(), object_hook=lambda o: {k: o[k] for k in o if k != "slowest_step_seconds"}
    )


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("days")
    first = save(days.short_connection(30, note=NOTE, timezone="Africa/Nairobi"), root / "@<b>first")
    second = save(days.short_connection(20).actual("KQ410", "off_block", "08:02"), root / "second")
    with (second / "events.jsonl").open("a") as log:
        log.write("not an event\n")
    return first, second


@pytest.fixture(scope="module")
def out(folders, tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    assert study(*folders, "--out", out, "--sensitivity") == 0
    return out


def test_each_policy_is_summed_over_the_days(out):
    found = figures(out)
    assert list(found["policies"]) == [*POLICIES, "as-flown"]
    no_hold = found["policies"]["no-hold"]
    assert (no_hold["flights"], no_hold["dead_letters"], no_hold["misconnected"]["economy"]) == (6, 1, 50)
    daily = [day["policies"]["no-hold"]["cost"]["total"] for day in found["days"]]
    assert no_hold["cost"]["total"] == pytest.approx(sum(daily))


def test_the_saving_is_the_difference_in_cost(out):
    found = figures(out)
    cost = {name: total["cost"]["total"] for name, total in found["policies"].items()}
    saved = cost["no-hold"] - cost["engine"]
    assert found["savings"]["no_hold"]["dollars"] == pytest.approx(saved)
    assert found["savings"]["share_of_hindsight"] == pytest.approx(saved / (cost["no-hold"] - cost["hindsight"]))
    assert saved > 0


def test_as_flown_covers_only_days_with_actuals_and_is_marked(out):
    as_flown = figures(out)["policies"]["as-flown"]
    assert (as_flown["days"], as_flown["like_for_like"]) == (1, False)
    assert "as-flown (not like for like; 1 day only)" in (out / "report.html").read_text()


def test_a_shorter_mct_needs_no_hold(out):
    cases = figures(out)["sensitivity"]
    assert list(cases) == ["no-soft-cost", "mct-30", "separation-3"]
    assert cases["mct-30"]["cost"]["total"] < figures(out)["policies"]["engine"]["cost"]["total"]


def test_results_do_not_depend_on_jobs(folders, out, tmp_path):
    assert study(*folders, "--out", tmp_path, "--sensitivity", "--jobs", 2) == 0
    assert figures(tmp_path) == figures(out)
    assert (tmp_path / "report.html").read_text() == (out / "report.html").read_text()


def test_a_users_text_stays_text_in_a_spreadsheet(out):
    rows = list(csv.DictReader((out / "study.csv").read_text().splitlines()))
    assert len(rows) == 2 * (len(POLICIES) + 3) + 1
    assert (rows[0]["day"], rows[0]["note"]) == ("'@<b>first", f"'{NOTE}")


def test_the_report_escapes_a_users_text_and_fetches_nothing(out):
    page = (out / "report.html").read_text()
    assert "&lt;script&gt;" in page
    assert not re.search(r"<script|<b>first|<link|src=|https?:|@import", page)


def test_capacity_is_shown_in_local_time(out):
    assert "Times are in Africa/Nairobi" in (out / "report.html").read_text()


def test_the_chart_stands_alone(out):
    words = {text.text for text in ElementTree.parse(out / "savings.svg").findall(".//{*}text")}
    assert words >= set(POLICIES)


def test_a_setting_reaches_the_simulation_and_a_study_needs_no_engine(folders, tmp_path):
    assert study(folders[0], "--out", tmp_path, "--policy", "no-hold", "--set", "airport.mct=30") == 0
    found = figures(tmp_path)
    assert (list(found["policies"]), found["settings"]) == (["no-hold"], ["airport.mct=30"])
    assert found["policies"]["no-hold"]["misconnected"]["economy"] == 0
    assert set(found["savings"].values()) == {None}


def test_a_day_may_be_a_timetable_and_messages(tmp_path):
    built = days.Day().departure("KQ410", "08:00", aircraft_type="738").estimate("KQ410", "08:20", "07:00")
    day = Day(built.config, in_order(built.events))
    logs = {
        teletype.TIMETABLE_FILE: teletype.ssim_records(day),
        teletype.MESSAGES_FILE: [text for _, text in teletype.messages(day)],
    }
    write_day(day, tmp_path / "day", logs)
    assert study(tmp_path / "day", "--out", tmp_path, "--policy", "no-hold") == 0
    assert figures(tmp_path)["policies"]["no-hold"]["flights"] == 1


def without_connections():
    return days.Day().arrival("KQ101", "07:30", 100).departure("KQ410", "08:00", 60).departure("KQ412", "08:00", 90)


@pytest.mark.parametrize(
    ("day", "cause"),
    [(without_connections(), "no passenger connects"), (days.short_connection(30, carriers=["QK"]), "lists (QK)")],
    ids=["no connections", "no own flight"],
)
def test_with_nothing_to_measure_the_study_says_so_first_and_gives_no_saving(day, cause, tmp_path, capsys):
    assert study(save(day, tmp_path / "day"), "--out", tmp_path, "--policy", "no-hold,engine") == 0
    said, found = capsys.readouterr().err, figures(tmp_path)
    page, chart = ((tmp_path / name).read_text() for name in ("report.html", "savings.svg"))
    assert said.startswith("There is nothing to measure: ")
    assert cause in found["nothing_to_measure"]
    assert f"<h1>{said.splitlines()[0]}</h1>" in page
    assert "nothing to measure" in chart
    assert "$" not in said + page + chart
    assert {*found["savings"].values(), *found["days"][0]["savings"].values()} == {None}
    assert found["warnings"][0]["severity"] == "grave"


def test_a_day_with_nothing_to_measure_is_named_and_adds_nothing_to_the_saving(folders, tmp_path, capsys):
    empty = save(without_connections(), tmp_path / "tuesday")
    assert study(folders[0], empty, "--out", tmp_path, "--policy", "no-hold,engine") == 0
    found = figures(tmp_path)
    assert "That leaves out tuesday, where there is nothing to measure" in capsys.readouterr().err
    assert found["warnings"][0]["text"].startswith("tuesday: No connecting passenger")
    assert (found["nothing_to_measure"], found["policies"]["engine"]["days"]) == (None, 1)
    assert found["savings"] == found["days"][0]["savings"]


def test_a_warning_is_on_standard_error_in_the_json_and_in_the_report_without_the_engine(tmp_path, capsys):
    day = days.short_connection(30)
    day.legs["AF8410"] = "AF8410/2026-03-02/NBO"
    day.connect("KQ101", "01:00", KQ410=30, AF8410=12)
    assert study(save(day, tmp_path / "<b>day"), "--out", tmp_path, "--policy", "no-hold") == 0
    (warning,) = figures(tmp_path)["warnings"]
    page = (tmp_path / "report.html").read_text()
    assert warning["passengers"] == 12
    assert "AF8410" in warning["text"]
    assert "AF8410" in capsys.readouterr().err
    assert "AF8410" in page
    assert "<b>day" not in page


@pytest.mark.parametrize("fault", ["no folder", "no log", "empty log", "bad hub file", "all cancelled", "twice"])
def test_a_broken_day_is_named_before_any_work(fault, folders, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("hubhold.replaying.study.runs.one_day.simulate", None)
    broken = save(days.Day().departure("KQ410", "08:00").cancel("KQ410"), tmp_path / "tuesday")
    match fault:
        case "no folder":
            broken /= "absent"
        case "no log":
            (broken / "events.jsonl").unlink()
        case "empty log":
            (broken / "events.jsonl").write_text("")
        case "bad hub file":
            (broken / "hub.toml").write_text("hub =")
    assert study(folders[0], *[broken] * (2 if fault == "twice" else 1), "--out", tmp_path / "out") == 2
    assert "tuesday" in capsys.readouterr().err
    assert list(tmp_path.glob("out/*")) == []


@pytest.mark.parametrize(
    ("option", "value", "named"),
    [
        ("--policy", "hold-7", "`hold-7`"),
        ("--set", "airport.mtc=30", "`airport.mct`"),
        ("--set", "airport.mct=soon", "`airport.mct`"),
        ("--set", "airport.runways=[", "`airport.runways`"),
        ("--set", "airport.mct", "KEY=VALUE"),
        ("--currency", "EUR", "needs --rate"),
        ("--currency", "<b>", "three letters"),
        ("--rate", "0.9", "needs --currency"),
    ],
)
def test_an_unusable_option_gets_a_sentence(option, value, named, folders, tmp_path, capsys):
    assert study(folders[0], "--out", tmp_path, option, value) == 2
    assert named in capsys.readouterr().err


@pytest.fixture(scope="module")
def in_full(tmp_path_factory):
    """Two days in the real world, in shillings, with both options. Holding KQ410 makes it late."""
    root = tmp_path_factory.mktemp("full")
    for name, group in (("=monday", 30), ("tuesday", 12)):
        built = days.short_connection(group, timezone="Africa/Nairobi")
        write_day(Day(recommended(built.config), in_order(built.events)), root / name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hubhold.replaying.simulator.truth.transfer_minutes", lambda *_, **__: 47)
        options = ["--trade-off", "--beliefs", "--currency", "kes", "--rate", 130]
        assert study(root / "=monday", root / "tuesday", "--out", root, *options) == 0
    return root


def test_the_real_world_leaves_out_the_papers_policies_and_tables(in_full, out):
    found = figures(in_full)
    assert (found["world"], figures(out)["world"]) == ("real", "paper")
    assert not {"paper", "hold-5"} & set(found["policies"])
    assert "Table 2" not in (in_full / "report.html").read_text()
    assert "Table 2" in (out / "report.html").read_text()


def test_the_world_can_be_chosen_and_the_summary_names_it(folders, tmp_path, capsys):
    assert study(folders[0], "--out", tmp_path, "--policy", "no-hold,engine", "--world", "real") == 0
    assert figures(tmp_path)["world"] == "real"
    assert "world is the realistic one" in capsys.readouterr().err


def test_a_saving_adds_up_by_lever_and_from_cash_and_goodwill(in_full):
    found = figures(in_full)["savings"]
    saved = found["no_hold"]
    assert saved["dollars"] > 0
    assert saved["cash"] + saved["goodwill"] == pytest.approx(saved["dollars"], abs=0.05)
    assert sum(found["by_lever"].values()) == pytest.approx(saved["dollars"], abs=0.05)


def test_people_read_the_currency_and_programs_read_dollars(in_full):
    page, chart = ((in_full / name).read_text() for name in ("report.html", "savings.svg"))
    dollars = figures(in_full)["policies"]["engine"]["cost"]["total"]
    assert "$" not in page + chart
    assert f"KES\N{NO-BREAK SPACE}{130 * dollars:,.0f}" in chart
    assert "at 130 for one US dollar" in page
    rows = [row for row in csv.DictReader((in_full / "study.csv").read_text().splitlines()) if not row["case"]]
    assert sum(float(row["cost_total"]) for row in rows if row["policy"] == "engine") == pytest.approx(dollars)
    assert float(rows[0]["cost_total_kes"]) == pytest.approx(130 * float(rows[0]["cost_total"]))


def test_every_hold_is_exported_in_local_time(in_full):
    monday, tuesday = csv.DictReader((in_full / "holds.csv").read_text().splitlines())
    assert (monday["day"], monday["flight"], monday["waits_for"]) == ("'=monday", "KQ410", "KQ101")
    assert (monday["scheduled"], monday["passengers_saved"]) == ("2026-03-02 11:00", "30")
    assert int(monday["minutes"]) + int(tuesday["minutes"]) == figures(in_full)["policies"]["engine"]["minutes_held"]
    assert float(monday["saving_kes"]) == pytest.approx(130 * float(monday["dollars"]), abs=1)


def test_a_dearer_late_flight_buys_punctuality_and_is_not_itself_counted(in_full):
    free, cheap, _, dear, rival = figures(in_full)["trade_off"]
    assert (free["late_flight"], dear["late_flight"]) == (0, 8000)
    assert (dear["otp15"] > free["otp15"], dear["cost"] > free["cost"]) == (True, True)
    assert (cheap["otp15"], cheap["cost"]) == (free["otp15"], pytest.approx(free["cost"]))
    assert rival["policy"] == figures(in_full)["savings"]["best_rival"]["policy"]


def test_the_best_rival_meets_each_wrong_belief_too(in_full):
    found = figures(in_full)
    rival = found["savings"]["best_rival"]["policy"]
    assert [list(each["lost"]) for each in found["beliefs"].values()] == [["engine", rival]] * 4
    assert found["beliefs"]["no-scans"]["lost"]["engine"] > 0


def test_a_report_without_the_options_says_how_to_get_them(out):
    page = (out / "report.html").read_text()
    assert "<code>--trade-off</code>" in page
    assert "<code>--beliefs</code>" in page
