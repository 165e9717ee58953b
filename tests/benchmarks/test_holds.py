"""The holds benchmark's estimates know nothing of the future, and its figures add up."""

from dataclasses import replace
from datetime import date

import pytest

from benchmarks.holds.days import RouteHistory
from benchmarks.holds.table import tables
from benchmarks.holds.worlds import WORLDS, HoldResult, measure, world_truth
from hubhold.replaying.importers.bts.records import BtsFlight
from tests.days import Day
from tests.replay.test_simulator import log_of

FLIGHT = BtsFlight("NW", 1, None, "DTW", "MEM", 1000, 1120, left=1025, arrived=1150, taxi_out=20, taxi_in=9)


@pytest.fixture
def history(tmp_path):
    """Its last row is of the day itself."""
    rows = ["year,month,dayOfMonth,origin,destination,actualElapsedTime,taxiOut,taxiIn"]
    rows += ["2008,1,3,DTW,MEM,110,10,5", "2008,1,4,DTW,MEM,,,", "2008,1,9,DTW,MEM,60,10,2"]
    (tmp_path / "month.csv").write_text("\n".join(rows))
    return RouteHistory(tmp_path / "month.csv", "MEM", date(2008, 1, 9))


def test_estimates_come_from_milestones_and_earlier_days(history):
    assert history.estimates(FLIGHT, 0) == [(1010, 1130), (1020, 1140), (1025, 1135), (1045, 1145)]
    assert history.taxi_in == 5


@pytest.mark.parametrize(
    ("change", "known"), [({"left": 1200}, 1025), ({"taxi_out": 60}, 1045), ({"arrived": 1300}, 1150)]
)
def test_an_estimate_does_not_depend_on_what_is_still_to_happen(change, known, history):
    one, other = ([w for w in history.estimates(f, 0) if w.at < known] for f in (FLIGHT, replace(FLIGHT, **change)))
    assert one == other != []


def test_a_long_taxi_in_is_kept_and_a_hold_is_counted():
    day = Day(windows={"arrival_advance": 0}).departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60)
    day.arrival("KQ101", "07:00").connect("KQ101", KQ410=30)
    log = WORLDS["mct"].of(log_of(day.actual("KQ101", "landed", "07:00").actual("KQ101", "in_block", "07:22")))
    result = measure(log, world_truth(log), "hold-if-worth-it")
    assert (result.holds, result.minutes_held, result.misconnected, result.arrivals_cost) == (1, 12, 0, 220)


def test_the_share_in_all_is_of_the_summed_costs():
    def day(*costs):
        names = ("no-hold", "engine", "hindsight")
        return {"scans": {name: HoldResult(cost, 0, 1, 2, 3, 4, 5) for name, cost in zip(names, costs, strict=True)}}

    lines = list(tables([("MEM", day(200, 150, 100)), ("SLC", day(400, 100, 100))]))
    assert "| all | `engine` | 250 | 87.5% | 2 | 4 | 6 | 8 | 5.0 |" in lines
