"""What `check` measures of a feed."""

from datetime import date

import pytest

from hubhold.replaying.check import FeedCheck
from hubhold.replaying.check.coverage import DetailCoverage
from hubhold.replaying.check.defaults import defaults_in_use
from hubhold.replaying.check.legs import LegHistories
from hubhold.replaying.generator import generate_day
from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.roadef import import_roadef
from hubhold.replaying.logs import LogTally
from tests.days import Day, hub
from tests.paths import PUBLIC_DATA


def report(day):
    feed = FeedCheck(day.config)
    assert list(feed.read(sorted(day.events, key=lambda event: event.at))) == []
    return feed.report(LogTally())


def test_coverage_is_of_the_own_legs_that_should_have_each_detail():
    day = Day().arrival("KQ1", "07:00", 90, tail="5Y-A").arrival("KQ3", "08:00").arrival("KQ5", "08:30", cargo=True)
    day.departure("KQ2", "09:00").departure("KQ4", "10:00").cancel("KQ4").departure("ET1", "11:00", 50)
    day.connect("KQ1", "05:00", KQ2=4).connect("KQ1", "06:00", KQ2=5).actual("KQ1", "in_block", "07:10", "07:14")
    coverage = report(day.departure("KQ6", "34:00")).coverage
    assert (coverage.own_legs, coverage.arrivals, coverage.cancelled, coverage.days_without_messages) == (5, 3, 1, 1)
    assert coverage.details == {
        "tail": DetailCoverage(1, 4, 0.25, 420, 420),
        "seats": DetailCoverage(0, 3, 0, None, None),
        "load": DetailCoverage(1, 3, 0.3333, 420, 420),
        "transfer_list": DetailCoverage(1, 2, 0.5, 120, 120),
        "estimates": DetailCoverage(0, 4, 0, None, None),
        "actual_times": DetailCoverage(1, 4, 0.25, -4, -4),
        "scans": DetailCoverage(0, 0, None, None, None),
    }


def test_an_error_is_that_of_the_estimate_which_stood_at_each_lead():
    day = Day().arrival("KQ1", "07:00").estimate("KQ1", "07:10", "05:00").estimate("KQ1", "07:33", "06:45")
    day.actual("KQ1", "landed", "07:25").departure("KQ2", "09:00").estimate("KQ2", "09:20", "09:00")
    errors = report(day.actual("KQ2", "off_block", "09:22")).estimate_errors
    assert [(each.operation, each.lead, each.median, each.mean_absolute) for each in errors] == [
        ("arrivals", 120, 20, 20),
        ("arrivals", 60, 20, 20),
        ("arrivals", 30, -3, 3),
        ("arrivals", 10, -3, 3),
        ("departures", 10, 2, 2),
    ]


def test_a_day_is_handed_back_once_while_the_log_goes_on():
    day = Day().departure("KQ2", "09:00").change("KQ2", known="80:00")
    histories = LegHistories(day.config)
    assert [[leg.day for legs in histories.take(event) for leg in legs] for event in day.events] == [
        [],
        [date(2026, 3, 2)],
    ]
    assert histories.finish() == []


def test_a_default_is_in_use_unless_the_file_gives_or_replaces_it():
    airport = {"mct": 50, "runways": [{"name": "R", "separation": 3}], "taxi": [{"taxi_in": 4}]}
    defaults = defaults_in_use(hub(airport=airport))
    assert (defaults["airport.bays"], defaults["airport.taxi_out"]) == (28, 10)
    assert not defaults.keys() & {"airport.mct", "airport.runway_separation", "airport.taxi_in"}


def test_a_generated_day_fits_its_hub_file():
    found = report(generate_day(1))
    assert (found.warnings, [each.fits for each in found.capacity]) == ([], [True] * 3)


@pytest.mark.slow
@pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="the public data sets are not in ../shared/data")
def test_real_days_raise_no_grave_warning():
    memphis = import_bts(PUBLIC_DATA / "bts2008" / "MEM_2008-01.csv.gz", "MEM", date(2008, 1, 10))
    for day in (memphis, import_roadef(PUBLIC_DATA / "roadef2009" / "A04", "ORY")):
        assert [each.text for each in report(day).warnings if each.severity == "grave"] == []
