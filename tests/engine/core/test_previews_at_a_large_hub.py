"""A large window's preview plans only what the pin can touch, and says the same as the whole window would."""

import pytest

from hubhold import recommended
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.schemas.times import to_micros
from tests.days import Day, at, late_feeder


def busy_day():
    day = late_feeder("07:25", 10).departure("KQ7", "08:05", to="DAR")
    for number in range(10):
        day.departure(f"KQ6{number}", f"08:{30 + 3 * number}", to="MBA")
    return day


def both_previews(monkeypatch, day, config, leg, time, now):
    hub = Hub(config)
    for event in day.events:
        hub.receive(event)
    hub.advance(to_micros(at(now)))
    list(hub.due_steps())
    whole = Outlook(config, hub.state).preview(leg, at(time), at(now))
    for limit in ("preview.WHOLE_UP_TO", "neighbourhood.NEAREST"):
        monkeypatch.setattr(f"hubhold.engine.core.outlook.{limit}", 4)
    return whole, Outlook(config, hub.state).preview(leg, at(time), at(now))


@pytest.mark.parametrize(("flight", "time", "moved"), [("KQ410", "08:05", "KQ7"), ("KQ101", "07:30", "KQ410")])
def test_runway_neighbours_and_tight_connections_give_way_as_in_the_whole_window(monkeypatch, flight, time, moved):
    day = busy_day()
    whole, near = both_previews(monkeypatch, day, day.config, day.legs[flight], time, "07:00")
    assert day.legs[moved] in [each.leg for each in near.moved]
    assert (whole.replanned, near.replanned) == (None, 4)
    assert near.model_copy(update={"replanned": None}) == whole


def test_without_the_runway_only_departures_to_the_same_destination_are_planned(monkeypatch):
    day = busy_day()
    whole, near = both_previews(monkeypatch, day, recommended(day.config), day.legs["KQ410"], "08:30", "07:00")
    assert (near.replanned, near.extra_cost != 0) == (1, True)
    assert near.model_copy(update={"replanned": None}) == whole


def test_a_pin_that_takes_the_bay_of_a_flight_that_is_not_planned_again_shows_the_breach(monkeypatch):
    day = Day(airport={"bays": 5, "night_stays": 5})
    for number in range(5):
        day.departure(f"KQ1{number}", f"08:0{2 * number}", to=("EBB", "DAR", "MBA", "KGL", "JRO")[number])
        day.arrival(f"KQ2{number}", f"08:3{2 * number}")
    _, near = both_previews(monkeypatch, day, recommended(day.config), day.legs["KQ10"], "08:50", "07:00")
    assert near.replanned == 1
    assert [each.text for each in near.breaches] == ["KQ10: 6 aircraft need a bay at 08:38Z, with room for 5"]
