"""The recommended settings and the boarding scans of made-up days, and what `check` says of scans."""

from statistics import correlation, mean

import pytest
from typer.testing import CliRunner

import hubhold
from hubhold.cli import app
from hubhold.replaying import day as days
from hubhold.replaying.check import FeedCheck
from hubhold.replaying.generator import generate_day
from hubhold.replaying.logs import LogTally
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.scans import as_recommended
from hubhold.replaying.synthetic.transfers import normal_score, transfer_minutes
from tests.days import Day, hhmm


def estimates(events):
    return sorted((event.at, event.leg, event.time) for event in events if event.type == "estimate")


def scans(events):
    return [event for event in events if event.type == "boarded"]


@pytest.mark.parametrize("shared", [0, 0.5])
def test_transfer_times_have_the_median_the_tail_and_the_shared_part_that_are_asked_for(shared):
    draws = Draws("transfers")
    pairs = [
        [transfer_minutes(draws, 50, 0.7, 0.95, shared=shared, feeder_score=score) for _ in range(2)]
        for score in [normal_score(draws) for _ in range(4000)]
    ]
    first, second = zip(*pairs, strict=True)
    assert mean(minutes <= 35 for minutes in first) == pytest.approx(0.5, abs=0.02)
    assert mean(minutes <= 50 for minutes in first) == pytest.approx(0.95, abs=0.01)
    assert correlation(first, second) == pytest.approx(shared, abs=0.05)
    assert transfer_minutes(draws, 50, None, 0.95) == 50


def test_a_group_is_scanned_between_the_start_of_boarding_and_the_closing_of_the_door(monkeypatch):
    monkeypatch.setattr("hubhold.replaying.synthetic.scans.transfer_minutes", lambda draws, mct, *_: mct)
    day = Day().arrival("KQ1", "06:50").estimate("KQ1", "06:55").actual("KQ1", "in_block", "07:00")
    times = {"KQ2": "12:00", "KQ4": "07:50", "KQ6": "07:49", "KQ8": "07:30", "KQ10": "08:00"}
    for name, scheduled in times.items():
        day.departure(name, scheduled)
    day.connect("KQ1", **dict.fromkeys(times, 2)).cancel("KQ10")
    day.actual("KQ4", "off_block", "07:50").actual("KQ6", "off_block", "07:49")
    made = as_recommended(days.Day(day.config, days.in_order(day.events)), seed=1)
    found = {scan.leg.split("/")[0]: hhmm(scan.at) for scan in scans(made.events)}
    assert found == {"KQ2": "11:30", "KQ4": "07:45", "KQ8": "07:45"}


@pytest.mark.slow
def test_a_teletype_day_has_the_same_estimates_and_scans_as_json(tmp_path):
    day = generate_day(6, recommended=True, real_estimates=True)
    papers = generate_day(6, real_estimates=True).events
    for kind in ("estimate", "cancel"):
        assert [event for event in day.events if event.type == kind] == [e for e in papers if e.type == kind]
    assert CliRunner().invoke(app, ["generate", "--seed=6", "--format=typeb", f"--out={tmp_path}"]).exit_code == 0
    assert hubhold.load_hub_file(tmp_path / "hub.toml") == day.config
    lines = (tmp_path / "hub.toml").read_text().splitlines()
    assert all(lines[lines.index(line) - 1].startswith("# ") for line in ("react = true", "door = 5", "runway = false"))
    log = hubhold.load_log(tmp_path, day.config)
    assert scans(log) == scans(day.events) != []
    assert log.tally.warnings.groups() == []
    converted = CliRunner().invoke(app, ["convert", str(tmp_path)]).stdout.splitlines()
    assert estimates(map(hubhold.read_event, converted)) == estimates(day.events) != []


@pytest.mark.parametrize(
    ("boarding_feed", "scanned", "codes"),
    [(True, 2, []), (True, 1, ["scans_missing"]), (False, 2, ["scans_not_expected"]), (False, 0, [])],
)
def test_check_warns_where_the_hub_file_and_the_feed_disagree_on_scans(boarding_feed, scanned, codes):
    day = Day(transfer={"boarding_feed": boarding_feed}).arrival("KQ1", "07:00").departure("KQ2", "08:00")
    # Nobody connects to KQ6, and the log ends before KQ8.
    day.departure("KQ4", "08:10").departure("KQ6", "08:20").departure("KQ8", "15:00").connect(
        "KQ1", KQ2=1, KQ4=1, KQ8=1
    )
    for name in ["KQ2", "KQ4"][:scanned]:
        day.add("boarded", "07:45", leg=day.legs[name], inbound=day.legs["KQ1"], economy=1)
    feed = FeedCheck(day.config)
    list(feed.read(day.add("clock", "09:00").events))
    report = feed.report(LogTally())
    assert (report.coverage.details["scans"].legs, report.coverage.details["scans"].of) == (scanned, 2)
    assert [warning.code for warning in report.warnings] == codes
