"""On the wall clock, steps that were missed are not made up for."""

from hubhold.engine.core.hub import Hub
from hubhold.schemas.times import to_micros
from tests.days import at, hhmm, late_feeder


def live(day, *times):
    hub, steps = Hub(day.config), []
    for event in day.events:
        hub.receive(event)
    for time in times:
        hub.catch_up(to_micros(at(time)))
        steps += hub.due_steps()
    return steps, [(hhmm(d.at), d.type, d.id.split(":")[2][:5]) for step in steps for d in step.decisions]


def test_a_step_less_than_a_minute_late_runs_at_its_time():
    day = late_feeder("07:25", 10)
    steps, _ = live(day, *(f"{minute // 60}:{minute % 60}.9" for minute in range(0, 15 * 60, 15)))
    assert [decision for step in steps for decision in step.decisions] == day.run().decisions


def test_after_an_outage_one_step_runs_at_once_for_what_is_still_to_come():
    _, said = live(late_feeder("07:25", 10), "05:00", "07:52")
    assert said == [("07:52", "retime", "KQ410")]


def test_nothing_is_said_of_flights_and_passengers_whose_time_passed_meanwhile():
    day = late_feeder("11:00", 10).departure("KQ1", "07:00").cancel("KQ1", "06:50")
    steps, said = live(day, "06:45", "13:37", "13:45")
    assert said == [("06:45", "retime", "KQ1/2"), ("13:37", "retime", "KQ412")]

    again = Hub(day.config)
    assert [again.repeat(step.note).decisions for step in steps] == [step.decisions for step in steps]
