"""`hubhold.Hub` and `hubhold.replay`, used as the manual says."""

import pickle
from copy import deepcopy
from datetime import timedelta

import hubhold
from hubhold.schemas.events import EVENT_TYPES
from hubhold.schemas.times import to_micros
from tests.days import Day, at, hhmm, late_feeder


def test_every_event_has_an_exported_class():
    assert all(getattr(hubhold, model.__name__) is model for model in EVENT_TYPES.values())


def test_another_hubs_events_neither_count_nor_move_the_clock():
    day = Day().departure("KQ1", "08:00")
    closure = {"hub": "ADD", "at": at("12:00"), "from": at("07:00"), "until": at("10:00"), "departures_per_hour": 0}
    result = hubhold.replay(
        [hubhold.Airport(**closure), hubhold.Clock(hub="ADD", at=at("12:00")), *day.events], day.config
    )
    assert result.decisions == day.run().decisions
    assert [warning.text for warning in result.summary.warnings] == ["Events for a hub other than NBO were skipped: 2."]

    hub = hubhold.Hub(day.config)
    for event in (hubhold.Airport(**closure | {"at": at("00:00")}), *day.events):
        hub.receive(event)
    assert [decision for step in hub.last_steps() for decision in step.decisions] == result.decisions


def test_a_hub_stays_the_same_size_day_after_day():
    hub, sizes = hubhold.Hub(Day().config), []
    for days in range(24):
        morning = at("08:00") + timedelta(days=days)
        for number in range(1, 6):
            leg, time = f"KQ{number}/{morning.date()}/NBO", morning + timedelta(minutes=5 * number)
            hub.receive(
                hubhold.Schedule(hub="NBO", at=morning - timedelta(hours=2), leg=leg, destination="EBB", scheduled=time)
            )
        hub.advance(to_micros(morning + timedelta(hours=2)))
        assert all(isinstance(step, hubhold.StepResult) for step in list(hub.due_steps()))
        sizes.append(len(pickle.dumps(hub.state)))
    assert sizes[-1] < 1.02 * sizes[9]


def test_a_copy_of_a_hub_goes_its_own_way():
    day = late_feeder("07:25", 10)
    hub = hubhold.Hub(day.config)
    for event in day.events:
        hub.receive(event)
    hub.advance(to_micros(at("06:30")))
    list(hub.due_steps())
    copy = deepcopy(hub)
    copy.receive(hubhold.Estimate(hub="NBO", at=at("06:31"), leg=day.legs["KQ101"], time=at("07:20")))
    leaves = [
        [hhmm(d.gate_time) for step in each.last_steps() for d in step.decisions if d.leg == day.legs["KQ410"]]
        for each in (hub, copy)
    ]
    assert leaves == [["08:15"], ["08:10"]]
