import json
import subprocess
import sys

import pytest

from tests.days import Day, at

TWO = [{"name": "06L"}, {"name": "06R"}]
SEGREGATED = [{"name": "06L", "serves": ["arrivals"]}, {"name": "06R", "serves": ["departures"]}]
CLOSED = {"serves": []}


def pair(**airport):
    """Both want 08:00Z. Whichever has to wait, it is cheaper for that to be KQ1."""
    return Day(airport=airport).departure("KQ1", "08:00", 10).departure("KQ2", "08:00", 200)


def runways(outcome, *names):
    return [outcome.last(name).runway for name in names]


def test_two_runways_take_two_flights_in_one_minute():
    outcome = pair(runways=TWO).run()
    assert outcome.gates("KQ1", "KQ2") == ["08:00", "08:00"]
    assert sorted(runways(outcome, "KQ1", "KQ2")) == ["06L", "06R"]
    outcome = pair().run()
    assert (outcome.gates("KQ1", "KQ2"), runways(outcome, "KQ1")) == (["08:02", "08:00"], [None])


def test_a_runway_takes_only_what_it_serves():
    outcome = pair(runways=SEGREGATED).arrival("KQ3", "08:15").run()
    assert outcome.gates("KQ1", "KQ2", "KQ3") == ["08:02", "08:00", "08:15"]
    assert runways(outcome, "KQ1", "KQ2", "KQ3") == ["06R", "06R", "06L"]
    assert outcome.why("KQ1") == {
        "runway": "KQ1 cannot leave at 08:00Z: KQ2 takes off on 06R at 08:10Z, within the runway separation"
    }


def test_a_runway_may_have_its_own_separation():
    assert pair(runways=[{"name": "06", "separation": 5}]).run().gate("KQ1") == "08:05"


@pytest.mark.parametrize("reopened", ["06L", "06R"])
def test_a_fixed_flight_keeps_its_runway(reopened):
    day = Day(airport={"runways": TWO}).departure("KQ1", "08:10").airport("00:00", runways={reopened: CLOSED})
    day.airport("00:00", known="07:50", runways={reopened: {"serves": ["departures"]}})
    outcome = day.departure("KQ2", "08:10", 200, known="07:50").run()
    assert len(outcome.retimes("KQ1")) == 1
    assert (outcome.gate("KQ2"), outcome.last("KQ2").runway) == ("08:10", reopened)


def test_a_light_aircraft_goes_first_rather_than_wait_behind_a_heavy_one():
    # Heavy first costs 100 x phi(6) = $32, and heavy second 200 x phi(2) = $12. With no table, KQ1 waits for $6.
    def day(**airport):
        day = Day(airport=airport).departure("KQ1", "08:00", 100, aircraft_type="E190")
        return day.departure("KQ2", "08:00", 200, aircraft_type="B788")

    assert day(wake_separation={"departure": {"H": {"M": 6}}}).run().gates("KQ1", "KQ2") == ["08:00", "08:02"]
    assert day(wake_separation={"arrival": {"H": {"M": 6}}}).run().gates("KQ1", "KQ2") == ["08:02", "08:00"]


def test_wake_separation_holds_behind_a_flight_that_has_moved_and_across_one_in_between():
    # KQ1 takes off at 08:10 and KQ2 at 08:12. KQ3 is clear of KQ2 at 08:14, but of KQ1 only at 08:16.
    day = Day(airport={"wake_separation": {"departure": {"B": {"F": 6}}}}, aircraft={"C208": {"wake": "F"}})
    day.departure("KQ1", "08:00", aircraft_type="B788").departure("KQ2", "08:02", 200).actual(
        "KQ1", "off_block", "08:00"
    )
    outcome = day.departure("KQ3", "08:04", 5, aircraft_type="C208", known="08:00").run()
    assert outcome.gates("KQ2", "KQ3") == ["08:02", "08:06"]
    assert "KQ1 takes off at 08:10Z" in outcome.why("KQ3")["runway"]


@pytest.mark.parametrize(
    ("airport", "full"),
    [
        ({"departures_per_hour": 1, "runways": TWO}, "the airport has reached its rate of 1 an hour for departures"),
        (
            {"runways": [{"name": "06", "movements_per_hour": 1}]},
            "runway 06 has reached its rate of 1 an hour for movements",
        ),
    ],
)
def test_a_flight_over_the_hourly_rate_waits_for_the_next_hour(airport, full):
    # Off blocks at 08:50 is take-off at 09:00.
    outcome = pair(**airport).run()
    assert outcome.gates("KQ1", "KQ2") == ["08:50", "08:00"]
    assert outcome.why("KQ1") == {"runway": f"KQ1 cannot leave at 08:00Z: {full}"}


def test_flights_that_have_flown_count_towards_the_hourly_rate():
    day = Day(airport={"departures_per_hour": 1}).departure("KQ1", "07:50").departure("KQ2", "08:45", known="08:30")
    assert day.run().gate("KQ2") == "08:50"


def test_a_rate_set_for_part_of_an_hour_counts_the_movements_of_that_part():
    day = pair().departure("KQ3", "07:50").airport("08:05", "08:30", departures_per_hour=1)
    assert day.run().gates("KQ3", "KQ2", "KQ1") == ["07:50", "08:00", "08:20"]


def test_a_change_of_configuration_moves_a_fixed_flight_to_the_other_runway():
    swapped = {"06L": {"serves": ["departures"]}, "06R": {"serves": ["arrivals"]}}
    day = Day(airport={"runways": SEGREGATED}).departure("KQ1", "08:10", 60)
    outcome = day.airport("08:15", known="07:50", runways=swapped).run()
    assert [d.runway for d in outcome.retimes("KQ1")] == ["06R", "06L"]
    assert outcome.gate("KQ1") == "08:10"
    assert outcome.why("KQ1")["revision"] == "Replaces 08:10Z: the time stands, but on runway 06L instead of 06R"


def test_a_closure_leaves_the_other_runway_to_take_both():
    outcome = pair(runways=TWO).airport("08:00", "09:00", runways={"06L": CLOSED}).run()
    assert (outcome.gates("KQ1", "KQ2"), runways(outcome, "KQ1", "KQ2")) == (["08:02", "08:00"], ["06R", "06R"])


def test_with_every_runway_closed_flights_wait_for_the_reopening():
    # The arrival and the large departure take a runway each at 09:00. Only the arrival's window has ended by then.
    day = pair(runways=TWO).arrival("KQ3", "08:15")
    outcome = day.airport("08:00", "09:00", runways={"06L": CLOSED, "06R": CLOSED}).run()
    assert outcome.gates("KQ1", "KQ2", "KQ3") == ["08:52", "08:50", "09:05"]
    assert (outcome.breaches("KQ2"), outcome.breaches("KQ3")) == ({}, {"window": 40})
    assert outcome.why("KQ2") == {"runway": "KQ2 cannot leave at 08:00Z: no runway is open for departures"}


def test_a_closure_without_an_end_holds_flights_until_it_is_lifted():
    day = pair().airport("08:00", known="07:00", departures_per_hour=0)
    outcome = day.airport("09:00", known="08:40", departures_per_hour=30).run()
    first = outcome.retimes("KQ2")[0]
    assert first.gate_time > at("24:00")
    assert [breach.limit for breach in first.breaches] == ["window"]
    assert (outcome.gates("KQ1", "KQ2"), outcome.breaches("KQ2")) == (["08:52", "08:50"], {})


def test_a_runway_that_the_hub_file_does_not_name_is_a_dead_letter(tmp_path):
    hub, log, letters = (tmp_path / name for name in ("hub.toml", "events.jsonl", "letters.jsonl"))
    hub.write_text('hub = "NBO"\ncarriers = ["KQ"]\n[[airport.runways]]\nname = "06"\n')
    day = Day().departure("KQ1", "08:00").airport("08:00", runways={"6": CLOSED})
    log.write_text("\n".join(event.model_dump_json() for event in day.events))
    subprocess.run(
        [sys.executable, "-m", "hubhold", "replay", log, "--config", hub, "--dead-letters", letters], check=True
    )
    assert "`runways` names one that is not in the hub file, which has 06" in json.loads(letters.read_text())["cause"]
