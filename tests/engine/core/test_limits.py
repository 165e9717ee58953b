"""Each limit, with its optimum worked out by hand."""

from tests.days import Day, hhmm, late_feeder


def test_the_lighter_flight_waits_for_the_runway():
    outcome = Day().departure("KQ1", "08:00", 10).departure("KQ2", "08:00", 200).run()
    assert (outcome.gate("KQ1"), outcome.gate("KQ2")) == ("08:02", "08:00")
    assert "KQ2 takes off at 08:10Z" in outcome.why("KQ1")["runway"]


def test_separation_depends_on_the_pair_of_operations():
    # Both want the runway at 08:10. Landing first takes 1 minute, and taking off first 6.
    pairs = {"arrival_arrival": 2, "arrival_departure": 1, "departure_arrival": 6, "departure_departure": 2}
    outcome = Day(airport={"runway_separation": pairs}).departure("ET1", "08:00").arrival("ET2", "08:15").run()
    assert (outcome.gate("ET1"), outcome.gate("ET2")) == ("08:01", "08:15")


def test_a_flight_that_has_moved_keeps_its_runway_slot():
    day = Day().departure("ET1", "07:30").departure("KQ2", "08:00", 100)
    outcome = day.actual("ET1", "off_block", "07:59").run()
    assert outcome.history("KQ2") == [("07:45", "keep", "08:00"), ("08:00", "delay", "08:01")]


def test_a_full_taxiway_holds_a_departure_at_its_gate():
    outcome = Day(airport={"taxiway_capacity": 1}).departure("KQ1", "08:00", 10).departure("KQ2", "08:00", 200).run()
    assert outcome.gate("KQ1") == "08:10"
    assert "taxiway" in outcome.why("KQ1")


def test_an_arrival_waits_for_a_bay():
    outcome = Day(airport={"bays": 1, "night_stays": 1}).departure("KQ1", "08:06").arrival("KQ2", "08:00").run()
    assert outcome.gate("KQ2") == "08:06"
    assert "bays" in outcome.why("KQ2")
    assert outcome.summary.cost.fuel == 240


def test_no_aircraft_circles_past_its_window_for_want_of_a_bay():
    outcome = Day(airport={"bays": 1, "night_stays": 1}).departure("KQ1", "08:30").arrival("KQ2", "08:00").run()
    assert outcome.gate("KQ2") == "08:10"
    assert set(outcome.breaches("KQ2")) == {"bays"}


def test_bays_and_taxi_times_follow_the_hubs_local_time_of_day():
    airport = {
        "bay_periods": [{"from": "22:00", "until": "11:04", "bays": 0}],
        "taxi": [{"types": ["B777"], "from": "11:00", "until": "12:00", "taxi_in": 12}, {"taxi_in": 7}],
    }
    day = Day(timezone="Africa/Nairobi", airport=airport).arrival("KQ1", "08:00", aircraft_type="B777")
    outcome = day.arrival("KQ2", "08:30").arrival("KQ3", "09:30", aircraft_type="B777").run()
    times = [(outcome.gate(n), hhmm(outcome.last(n).runway_time)) for n in ("KQ1", "KQ2", "KQ3")]
    assert times == [("08:04", "07:52"), ("08:30", "08:23"), ("09:30", "09:23")]


def test_when_nothing_fits_the_runway_is_still_kept_and_the_overrun_declared():
    # Five landings 2 minutes apart need 8 minutes, and the window has 5.
    day = Day()
    for number in range(1, 6):
        day.arrival(f"ET{number}", "08:00")
    outcome = day.run()
    last = sorted((outcome.gate(f"ET{n}"), outcome.breaches(f"ET{n}")) for n in range(1, 6))
    assert last == [("08:00", {}), ("08:02", {}), ("08:04", {}), ("08:06", {"window": 1}), ("08:08", {"window": 3})]
    assert outcome.summary.revisions == 0


def test_a_wait_past_the_window_burns_no_more_fuel():
    day = Day(airport={"runway_separation": 30}).arrival("KQ1", "08:00").arrival("KQ2", "08:00")
    # One comes 5 minutes early for $400; the other is 25 late and burns for 10 of them.
    assert day.run().summary.cost.fuel == 800


def test_an_airport_event_holds_for_its_period_and_the_latest_wins():
    day = Day().airport("08:00", "09:00", runway_separation=9).airport("08:00", "09:00", "01:00", runway_separation=5)
    for name, time in (("ET1", "08:00"), ("ET2", "08:01"), ("ET3", "09:00"), ("ET4", "09:01")):
        day.departure(name, time)
    outcome = day.run()
    assert (outcome.gate("ET2"), outcome.gate("ET4")) == ("08:05", "09:02")


def test_mct_comes_from_the_connection_then_from_an_event_then_from_the_hub_file():
    assert late_feeder("07:25", 10, airport={"mct": 45}).run().gate("KQ410") == "08:10"
    assert late_feeder("07:25", 10).airport("07:00", mct=40).run().gate("KQ410") == "08:05"
    day = late_feeder("07:25", 10).airport("07:00", mct=40).connect("KQ101", "06:00", mct=37, KQ410=10)
    assert day.run().gate("KQ410") == "08:02"


def test_no_hold_goes_past_max_hold():
    outcome = late_feeder("07:45", 100, windows={"max_hold": 20}).run()
    assert outcome.gate("KQ410") == "08:00"
    assert "may not be held past 08:20Z" in outcome.why("KQ410")["missed_connection"]


def test_a_departure_never_leaves_before_its_schedule():
    outcome = Day().departure("KQ1", "08:00").estimate("KQ1", "07:50").run()
    assert (outcome.gate("KQ1"), set(outcome.why("KQ1"))) == ("08:00", {"schedule"})
