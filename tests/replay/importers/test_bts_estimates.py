"""With `real_estimates`, a BTS day's estimates know nothing of the future."""

from dataclasses import replace
from datetime import date

import pytest

from hubhold.replaying.importers.bts import import_bts
from hubhold.replaying.importers.bts.estimates import RouteTimes, from_milestones
from hubhold.replaying.importers.bts.records import BtsFlight
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.movement import ScheduledMovement

HEADER = "FL_DATE,OP_CARRIER,FL_NUM,TAIL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,DEP_DELAY,ARR_DELAY,TAXI_OUT,TAXI_IN"
# Both airports keep one clock. NW1 leaves Houston 22 late, takes off at 08:42, lands at 10:03 and taxis for 12 minutes.
TODAY = ["2008-01-10,NW,1,N101XX,IAH,MEM,0800,0930,22,45,20,12", "2008-01-10,NW,2,N101XX,MEM,IAH,1010,1140,42,40,10,5"]


def other_day(day, late=10):
    return f"2008-01-{day:02},NW,1,N101XX,IAH,MEM,0800,0930,0,{late},20,6"


@pytest.fixture
def load(tmp_path):
    def load(*rows):
        (tmp_path / "in.csv").write_text("\n".join([HEADER, *rows, *TODAY]))
        return import_bts(tmp_path / "in.csv", "MEM", date(2008, 1, 10), real_estimates=True)

    return load


def told(day, flight):
    words = (event for event in day.events if event.type == "estimate" and event.leg.startswith(flight))
    return [tuple(f"{time.hour - 6:02}:{time.minute:02}" for time in (word.at, word.time)) for word in words]


def test_an_arrival_is_put_back_while_overdue_and_then_takes_its_routes_usual_time(load):
    day = load(*map(other_day, (7, 8, 9)))
    assert told(day, "NW1") == [
        ("08:00", "09:40"),
        ("08:10", "09:50"),
        ("08:20", "10:00"),  # at off-block and at take-off it is due at 10:02, which is worth no message
        ("09:56", "10:07"),
        ("10:01", "10:12"),
        ("10:03", "10:09"),
        ("10:09", "10:14"),
        ("10:14", "10:19"),
    ]
    assert "timetable stands in" not in day.config.note
    actuals = [event.time for event in day.events if event.type == "actual" and event.leg.startswith("NW1")]
    assert (actuals[1] - actuals[0]).seconds == 12 * 60


def test_a_late_aircraft_shows_ahead_and_the_rest_of_a_delay_only_as_it_passes(load):
    words = told(load(*map(other_day, (7, 8, 9))), "NW2")
    assert words[:2] == [("08:10", "10:20"), ("08:20", "10:30")]
    assert words[-2:] == [("10:14", "10:49"), ("10:49", "10:54")]


def test_later_days_are_no_history_and_the_note_says_when_the_timetable_stands_in(load):
    day = load(*(other_day(later, late=60) for later in (11, 12, 13)))
    assert day.events == load().events
    assert ("08:42", "09:57") in told(day, "NW1")
    assert "For 1 of the 1 arrivals the file has too few earlier flights" in day.config.note


def test_a_bad_row_of_an_earlier_day_is_counted_and_stops_nothing(load):
    assert "passed over: 1." in load(other_day(5, late="soon")).config.note


def rotation(delays):
    """One tail's day, from each leg's delay at the gate and its minutes to taxi out, fly and taxi in."""
    flights, free = {}, 0
    for number, (delay, taxi_out, flying, taxi_in) in enumerate(delays):
        leaves, arrives = 1000 + 130 * number, number % 2 == 0
        left = max(leaves + delay, free)
        arrived = left + taxi_out + flying + taxi_in
        movement = ScheduledMovement(f"NW{number}", arrives, "IAH", leaves + 90 * arrives, 90, True, tail="N1")
        flights[movement] = BtsFlight("NW", number, "N1", "", "", leaves, leaves + 90, left, arrived, taxi_out, taxi_in)
        free = arrived + 25
    return flights


def with_another_future(flight, now, shift):
    """All that comes after `now` is `shift` minutes later."""
    times = (flight.left, flight.left + flight.taxi_out, flight.arrived - flight.taxi_in, flight.arrived)
    left, airborne, landed, arrived = (time + shift * (time > now) for time in times)
    return replace(flight, left=left, arrived=arrived, taxi_out=airborne - left, taxi_in=arrived - landed)


@pytest.mark.parametrize("seed", range(5))
def test_nothing_that_happens_after_a_minute_changes_the_estimates_up_to_it(seed):
    def heard_by(now, flights):
        estimates = from_milestones(flights, RouteTimes([]))
        return {leg: [word for word in words if word.at <= now] for leg, words in estimates.items()}

    draws = Draws("rotation", seed)
    flights = rotation([[draws.between(*span) for span in ((-5, 70), (5, 40), (55, 90), (1, 20))] for _ in range(4)])
    for now in range(980, 1700, 3):
        other = {movement: with_another_future(flight, now, 37) for movement, flight in flights.items()}
        assert heard_by(now, other) == heard_by(now, flights)
    assert all(heard_by(1700, flights).values())


def test_a_departure_that_is_hours_overdue_at_the_hub_still_leaves_near_its_last_estimate():
    for delay in range(200, 260, 7):
        words = from_milestones(rotation([(0, 10, 70, 5), (delay, 10, 70, 5)]), RouteTimes([]))["NW1"]
        assert 0 <= words[-1].time - (1130 + delay) < 10
