"""`hubhold check`, and a day's folder in place of logs."""

import json
import shutil

import pytest
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.files import find_hub_file, find_logs
from hubhold.schemas.errors import InputError
from tests.paths import EXAMPLES

HOLD = EXAMPLES / "hold"
TIMETABLE = """flight,date_utc,origin,destination,std_utc,sta_utc
KQ101,2026-03-02,EBB,NBO,05:45,07:00
KQ410,2026-03-02,NBO,DAR,08:00,09:15
"""
MESSAGES = """QU NBOOCKQ
.EBBKKKQ 020600
PTM
KQ101/02MAR EBBNBO PART1
AF8410/02 DAR 30Y 0B
ENDPTM
NNNN
QU NBOOCKQ
.EBBKKKQ 020601
MVT
KQ999/02.5YKZA.EBB
AD0550/0600 EA0655 NBO
NNNN
"""


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def day(tmp_path):
    folder = tmp_path / "day"
    folder.mkdir()
    (folder / "hub.toml").write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
    (folder / "timetable.csv").write_text(TIMETABLE)
    (folder / "messages.txt").write_text(MESSAGES)
    return folder


def test_a_good_feed_passes_a_strict_check_on_one_screen():
    done = run("check", HOLD, "--strict")
    assert done.exit_code == 0
    assert done.stdout.splitlines()[-1].split() == ["Warnings", "none"]
    assert len(done.stdout.splitlines()) <= 24


def test_a_warning_fails_only_a_strict_check_and_says_what_to_do(day):
    (day / "hub.toml").write_text('hub = "NBO"\ncarriers = ["QK"]\n')
    lax, strict = run("check", day), run("check", day, "--strict")
    assert (lax.exit_code, strict.exit_code) == (0, 1)
    assert "To do: Correct `carriers`" in lax.stdout
    assert "No flight of QK" not in lax.stderr


def test_the_json_has_the_counts_and_the_warnings_of_a_replay(day, tmp_path):
    with (day / "hub.toml").open("a") as file:
        file.write("[airport]\nbays = 0\n")
    replayed = run("replay", day, "--summary", tmp_path / "summary.json")
    summary = json.loads((tmp_path / "summary.json").read_text())
    report = json.loads(run("check", day, "--json", "--date", "2026-03-02").stdout)
    assert report["warnings"][0]["code"] == "bays_overloaded"
    assert "does not fit the bays" in replayed.stderr.splitlines()[0]
    assert [{"code": each["code"], "text": each["text"]} for each in report["warnings"]] == summary["warnings"]
    assert {each["type"]: each["used"] for each in report["records"] if each["format"] == "typeb"} == {
        "MVT": 1,
        "PTM": 1,
    }


def test_a_feed_that_gives_no_leg_is_still_reported(day):
    (day / "timetable.csv").unlink()
    report = json.loads(run("check", day, "--json", "--date", "2026-03-02").stdout)
    assert report["warnings"][0]["code"] == "no_own_flight"
    assert "timetable" in report["warnings"][0]["advice"]


@pytest.mark.parametrize("command", [["replay"], ["convert"], ["explain", "KQ410"]], ids=lambda command: command[0])
def test_a_folder_stands_for_its_log_and_its_hub_file(command):
    by_name = run(*command, HOLD / "events.jsonl", "--config", HOLD / "hub.toml")
    assert "KQ410" in by_name.stdout
    assert run(*command, HOLD).stdout == by_name.stdout


def test_a_folder_gives_every_log_in_it_and_nothing_else(day):
    (day / "march").mkdir()
    for name in ("README.txt", ".DS_Store", "march/03.txt"):
        (day / name).write_text("")
    assert find_logs([day]) == [day / "march/03.txt", day / "messages.txt", day / "timetable.csv"]


def test_beside_a_days_events_other_files_are_named_and_left(day, capsys):
    shutil.copy(HOLD / "events.jsonl", day)
    assert find_logs([day]) == [day / "events.jsonl"]
    assert "and not messages.txt, timetable.csv" in capsys.readouterr().err


def test_a_hub_file_that_is_missing_or_in_doubt_has_to_be_named(day, tmp_path):
    (day / "hub.toml").write_text('hub = "NBO"\ncarriers = ["ET"]\n')
    assert find_hub_file([day, HOLD], HOLD / "hub.toml") == HOLD / "hub.toml"
    with pytest.raises(InputError, match="differ"):
        find_hub_file([day, HOLD], None)
    with pytest.raises(InputError, match=r"no hub\.toml in"):
        find_hub_file([tmp_path], None)
