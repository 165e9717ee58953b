"""The gravest warnings come unasked, early, and only when they are true."""

import pickle

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.replaying.check.unsolved import UnsolvedHub
from hubhold.replaying.run import Replayer
from tests.days import Day, at, hub, late_feeder


def unsolved(day, core=None):
    core = core or UnsolvedHub(day.config)
    list(Replayer(core).steps(sorted(day.events, key=lambda event: event.at)))
    return core


def warnings(day):
    return {group.code: group.text for group in unsolved(day).warnings().groups()}


def rush(departures, apart=0, **airport):
    day = late_feeder("07:00", 5, airport=airport)
    for number in range(departures):
        day.departure(f"KQ{number + 1}", 600 + number * apart)
    return day


def parking(arrivals, stay=120, **airport):
    day = late_feeder("07:00", 5, airport={"night_stays": 1, **airport})
    for number in range(arrivals):
        day.arrival(f"KQ{number + 1}", 540 + 5 * number).departure(f"KQ{number + 51}", 540 + stay + 5 * number)
    return day


@pytest.mark.parametrize("slip", ["QK", "KQA", "KO"])
def test_without_an_own_flight_the_nearest_carrier_is_named(slip):
    day = late_feeder("07:25", 20, carriers=[slip])
    for number in range(4):
        day.departure(f"ET{number + 1}", 600 + 10 * number)
    (warning,) = day.run().summary.warnings
    assert warning.code == "no_own_flight"
    assert "The nearest carrier code in the feed is KQ, and the busiest is ET." in warning.text


def test_the_warning_is_withdrawn_when_the_own_timetable_comes_after_all():
    day = Day().departure("ET1", "01:00")
    assert list(warnings(day)) == ["no_own_flight"]
    assert warnings(day.departure("KQ1", "09:00", known="03:00")) == {}


def test_a_day_without_connections_says_so_unless_they_come_late():
    day = Day().arrival("KQ101", "07:00").departure("KQ410", "09:00")
    assert [warning.code for warning in day.run().summary.warnings] == ["no_connections"]
    assert list(warnings(day.connect("KQ101"))) == ["no_connections"]
    assert warnings(day.connect("KQ101", "07:30", KQ410=3)) == {}


@pytest.mark.parametrize(("load", "codes"), [(90, ["connections_stopped"]), (None, [])])
def test_lists_that_stop_are_told_from_a_timetable_that_outlasts_the_log(load, codes):
    day = late_feeder("07:00", 5)
    for number in range(25):
        day.arrival(f"KQ{number + 1}", 2400 + 20 * number, load).departure(f"KQ{number + 51}", 2450 + 20 * number)
    assert list(warnings(day)) == codes


@pytest.mark.parametrize(
    ("day", "code", "words"),
    [
        (rush(10), "runways_overloaded", "has 10 movements, and the hub file allows at most 30 an hour"),
        (rush(6, 5, departures_per_hour=4), "runways_overloaded", "up to 30 minutes"),
        (rush(8, 2, taxiway_capacity=2), "taxiways_overloaded", "5 aircraft taxiing, with room for 2"),
        (parking(5, bays=3), "bays_overloaded", "6 own aircraft parked, with room for 3"),
    ],
)
def test_traffic_that_cannot_fit_is_named_with_its_figures(day, code, words):
    found = warnings(day)
    assert list(found) == [code]
    assert words in found[code]


@pytest.mark.parametrize(
    "day",
    [
        rush(8),
        rush(10, runways=[{"name": "L"}, {"name": "R"}]),
        rush(6, 5).airport("09:00", "12:00", departures_per_hour=0),
        parking(5, bays=6),
        parking(5, stay=25, bays=5),
        parking(5, bays=3).airport("00:00", bays=6),
    ],
    ids=["short queue", "two runways", "closure", "bays just full", "briefly over", "bays added"],
)
def test_a_busy_or_a_bad_day_is_no_overload(day):
    assert warnings(day) == {}


def test_an_overload_is_told_before_the_first_solve():
    def solve(window):
        raise InterruptedError

    day, heard = rush(10), []
    core = Hub(day.config, solve=solve)
    core.forewarn = heard.append
    with pytest.raises(InterruptedError):
        list(Replayer(core).steps(event.model_copy(update={"at": at("09:00")}) for event in day.events))
    assert [warning.code for warning in heard] == ["runways_overloaded"]


@pytest.mark.parametrize(("airport", "counts"), [({}, [1]), ({"runway_separation": 1}, [])])
def test_an_overload_outlives_a_restart_but_not_a_mended_hub_file(airport, counts):
    day = rush(10)
    first = UnsolvedHub(day.config)
    for event in day.events:
        first.receive(event)
    assert [warning.code for warning in first.step().warnings] == ["runways_overloaded"]
    second = UnsolvedHub(hub(airport=airport), pickle.loads(pickle.dumps(first.state)))
    list(second.last_steps())
    assert [group.count for group in second.warnings().groups()] == counts
