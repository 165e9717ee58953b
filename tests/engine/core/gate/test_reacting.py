"""`horizon.react`: news is acted on within the minute. Here every group takes just the MCT."""

import pytest

from hubhold.engine.core.clocks import follow_wall
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.planning.reacting import to_the_same_places
from hubhold.engine.core.situation.situation import Situation
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import Position
from hubhold.schemas.times import from_minute, to_micros, to_minute
from tests.days import DOOR, NO_RUNWAY, REACT, at, connection, hhmm

EARLY = {"horizon": {"fix": 60}}  # KQ410 is fixed before its feeder lands
either_control = pytest.mark.parametrize("control", [{}, NO_RUNWAY], ids=["runway", "no runway"])


def with_actuals(day):
    """An earlier flight of each kind shows that the feed gives gate times."""
    day.arrival("KQ7", "05:00").actual("KQ7", "in_block", "05:00")
    return day.departure("KQ8", "05:30", to="DAR").actual("KQ8", "off_block", "05:30")


@either_control
def test_news_of_a_feeder_is_acted_on_at_the_next_whole_minute(control):
    def last(*parts):
        day = connection(EARLY, control, *parts, expected="07:30").estimate("KQ101", "07:40", "07:21.3")
        return day.run().history("KQ410")[-1]

    assert last(REACT) == ("07:22", "delay", "08:10")
    assert last() == ("07:30", "delay", "08:10")


@either_control
def test_news_of_the_flight_itself_is_acted_on_at_the_next_whole_minute(control):
    day = connection(REACT, control, expected="07:10").estimate("KQ410", "08:25", "07:51.5")
    assert day.run().history("KQ410")[1:] == [("07:52", "keep", "08:25")]


@either_control
def test_news_of_its_aircraft_is_acted_on_at_the_next_whole_minute(control):
    day = (
        connection(REACT, EARLY, control, expected="07:10").arrival("KQ5", "07:30", tail="A").change("KQ410", tail="A")
    )
    assert day.estimate("KQ5", "07:45", "07:21.3").run().history("KQ410")[1:] == [("07:22", "delay", "08:15")]


@either_control
def test_news_of_its_passengers_is_acted_on_at_the_next_whole_minute(control):
    outcome = connection(REACT, control, group=0).connect("KQ101", "07:51.5", KQ410=10).run()
    assert outcome.history("KQ410")[1:] == [("07:52", "delay", "08:10")]


@either_control
def test_news_that_concerns_no_flight_about_to_go_costs_no_solve(control):
    day = connection(REACT, control, expected="07:10").estimate("KQ412", "14:20", "07:51.5")
    steps = {hhmm(from_minute(step.at)): step for step in Replayer(Hub(day.config)).steps(day.events)}
    assert steps["07:45"].audit
    assert steps["07:52"].audit is None


def test_the_clock_alone_brings_the_steps_in_between():
    day = connection(REACT, group=0).connect("KQ101", "07:51.5", KQ410=10)
    hub, said = Hub(day.config), []
    for event in day.events:
        hub.receive(event)
    for time in ("07:50", "07:51.9", "07:52"):
        hub.advance(to_micros(at(time)))
        said.append([hhmm(d.gate_time) for step in hub.due_steps() for d in step.decisions if "KQ410" in d.leg])
    assert said == [["08:00"], [], ["08:10"]]


def test_on_the_wall_clock_news_does_not_wait_for_its_minute_and_nor_does_more_news():
    day = connection(REACT, expected="07:10")
    hub, said = Hub(day.config), []
    for event in day.events:
        hub.receive(event)
    hub.advance(to_micros(at("07:50")))
    list(hub.due_steps())
    for time, expected in (("07:50.1", "08:20"), ("07:50.3", "08:35")):
        follow_wall(hub, day.estimate("KQ410", expected, time).events[-1], "flights", Position(), at(time))
        hub.hurry(to_micros(at(time)))
        hub.catch_up(to_micros(at(time)))
        said.append([(hhmm(d.at), hhmm(d.gate_time)) for step in hub.due_steps() for d in step.decisions])
    assert said == [[("07:51", "08:20")], [("07:51", "08:35")]]


@either_control
def test_an_overdue_feeder_is_not_taken_to_have_arrived(control):
    day = with_actuals(connection(REACT, control, expected="07:30"))
    outcome = day.actual("KQ101", "in_block", "07:47").actual("KQ410", "off_block", "08:17").run()
    # At 07:45 it cannot be in before 07:45, though its estimate still says 07:30.
    assert [gate for step, _, gate in outcome.history("KQ410") if step <= "07:45"][-1] >= "08:15"
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:17", [])


def test_in_a_feed_without_actual_times_a_feeder_arrives_as_estimated():
    outcome = connection(REACT, expected="07:30").run()
    assert ([gate for *_, gate in outcome.history("KQ410")], outcome.rebooks()) == (["08:00"], [])


@either_control
def test_a_lost_actual_time_is_waited_for_no_longer_than_an_hour_and_is_warned_of(control):
    outcome = with_actuals(connection(REACT, control, expected="06:00")).run()
    assert ([gate for *_, gate in outcome.history("KQ410")], outcome.rebooks()) == (["08:00"], [])
    assert any("KQ101" in text for text in outcome.warnings().values())


@either_control
def test_a_departure_that_has_not_been_seen_to_go_can_still_be_delayed(control):
    day = with_actuals(connection(REACT, control, expected="07:10")).actual("KQ101", "in_block", "07:10")
    outcome = day.estimate("KQ410", "08:40", "08:10").actual("KQ410", "off_block", "08:40").run()
    assert outcome.history("KQ410")[1:] == [("08:10", "keep", "08:40")]


@either_control
@pytest.mark.parametrize(("known", "gate", "rebooked"), [("07:55", "08:10", 0), ("07:55.1", "08:00", 1)])
def test_an_order_can_change_until_the_door_closes_and_no_later(control, known, gate, rebooked):
    outcome = connection(REACT, DOOR, control, group=0).connect("KQ101", known, KQ410=10).run()
    assert (outcome.gate("KQ410"), len(outcome.rebooks())) == (gate, rebooked)


@either_control
def test_a_fact_still_moves_a_departure_whose_door_has_closed(control):
    day = connection(REACT, DOOR, control, expected="07:10").limit("KQ410", "slot", "08:20", known="07:58")
    assert day.run().history("KQ410")[-1] == ("07:58", "delay", "08:20")


@either_control
def test_shortening_a_hold_is_free_of_the_revision_threshold(control):
    def gate(*parts):
        day = connection(control, *parts, horizon={"revision_threshold": 1000})
        return day.actual("KQ101", "in_block", "07:34", "07:46").run().gate("KQ410")

    assert (gate(REACT), gate()) == ("08:04", "08:10")


@either_control
def test_a_new_hold_still_has_to_beat_the_revision_threshold(control):
    def gate(threshold):
        day = connection(REACT, control, group=0, horizon={"revision_threshold": threshold})
        return day.connect("KQ101", "07:50", KQ410=1).run().gate("KQ410")

    # Ten minutes cost 61 passengers $1 each, and save $476.55.
    assert (gate(415), gate(416)) == ("08:10", "08:00")


def test_a_hold_ends_at_the_first_time_that_the_door_allows():
    outcome = connection(REACT, DOOR, NO_RUNWAY, expected="07:50").connect("KQ101", "08:03", KQ410=0).run()
    assert outcome.history("KQ410")[1:] == [("08:03", "delay", "08:08")]


def test_a_hold_is_not_trimmed_by_a_minute_or_two_until_that_ends_it():
    outcome = connection(REACT, NO_RUNWAY).actual("KQ101", "in_block", "07:38", "07:46").run()
    assert outcome.history("KQ410")[1:] == [("08:08", "delay", "08:08")]
    assert outcome.waits_for("KQ410") == [["KQ101"], []]


def test_a_hold_is_stretched_by_a_minute_to_save_a_connection():
    outcome = connection(REACT, NO_RUNWAY).actual("KQ101", "in_block", "07:41", "07:46").run()
    assert outcome.history("KQ410")[1:] == [("07:46", "delay", "08:11")]


def test_a_hold_does_not_follow_an_estimate_back_and_forth():
    day = connection(REACT, NO_RUNWAY, horizon={"fix": 120}, expected="07:45")
    for number in range(10):
        day.estimate("KQ101", ("07:25", "07:45")[number % 2], f"06:{20 + 3 * number}")
    outcome = day.actual("KQ101", "in_block", "07:45").run()
    assert len(outcome.retimes("KQ410")) <= 3
    assert (outcome.gate("KQ410"), outcome.rebooks()) == ("08:15", [])


def test_an_estimate_that_drifts_by_a_minute_or_two_is_not_announced():
    day = connection(REACT, NO_RUNWAY, expected="07:10").estimate("KQ410", "08:01", "07:47")
    day.estimate("KQ410", "08:02", "07:49").estimate("KQ410", "08:03", "07:51")
    assert day.run().history("KQ410")[1:] == [("07:51", "keep", "08:03")]


def test_a_far_off_flights_aircraft_concerns_only_that_aircrafts_legs():
    def planned_at_0747(tail):
        day = connection(REACT, NO_RUNWAY, expected="07:00").change("KQ410", tail="5Y-KZA")
        day.change("KQ412", "07:47", tail=tail)
        replayer = Replayer(Hub(day.config))
        steps = list(replayer.steps(sorted(day.events, key=lambda event: event.at)))
        return [step.planned for step in steps if hhmm(from_minute(step.at)) == "07:47"]

    assert (planned_at_0747("5Y-KZA"), planned_at_0747("5Y-KZB")) == ([1], [0])


def test_a_reaction_weighs_the_misses_of_only_those_flights_that_can_wait_no_longer():
    def alongside(time):
        hub = Hub((day := connection(REACT, NO_RUNWAY, DOOR, expected="07:00")).config)
        for event in day.events:
            hub.receive(event)
        hub.advance(to_micros(at(time)))
        list(hub.due_steps())
        situation = Situation(day.config, hub.state, to_minute(at(time)))
        return to_the_same_places(situation, {"KQ412": situation.view(day.legs["KQ412"])})

    assert (alongside("07:55"), alongside("07:56")) == (set(), {"KQ410/2026-03-02/NBO"})
