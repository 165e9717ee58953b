"""Steps, fixing and revising."""

import random

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.replaying.run import Replayer
from tests.days import Day, hhmm, late_feeder


def test_a_step_knows_exactly_the_events_up_to_its_time():
    def first_word(known):
        return Day().departure("KQ1", "08:00").estimate("KQ1", "08:05", known).run().history("KQ1")[0]

    assert first_word("07:45") == ("07:45", "keep", "08:05")
    assert first_word("07:45.01") == ("07:45", "keep", "08:00")


def test_a_long_hold_is_published_before_the_flight_would_have_left():
    assert late_feeder("07:55", 100).run().history("KQ410") == [("07:45", "delay", "08:40")]


def test_nothing_is_planned_before_the_step():
    outcome = Day().departure("KQ1", "07:55", known="07:50").run()
    assert outcome.history("KQ1") == [("08:00", "delay", "08:00")]
    assert "too_late" in outcome.why("KQ1")


def test_a_flight_already_past_when_first_heard_of_counts_as_flown():
    outcome = Day().departure("KQ1", "07:00", known="07:50").run()
    assert (outcome.decisions, outcome.summary.flights) == ([], 1)


def test_a_hold_is_released_when_the_feeder_is_diverted():
    outcome = late_feeder("07:55", 100).cancel("KQ101", "07:48", reason="diverted").run()
    assert outcome.history("KQ410") == [("07:45", "delay", "08:40"), ("08:00", "keep", "08:00")]
    assert [(d.action, d.revision) for d in outcome.retimes("KQ101")] == [("advance", 0), ("withdraw", 1)]
    assert outcome.summary.flights == 2


def test_a_saving_under_the_threshold_revises_nothing():
    # Releasing the hold saves 60 x phi(15) = $111.
    def history(threshold):
        day = late_feeder("07:25", 10, horizon={"revision_threshold": threshold})
        return day.connect("KQ101", "07:50").run().history("KQ410")

    assert history(112) == [("07:45", "delay", "08:15")]
    assert history(110) == [("07:45", "delay", "08:15"), ("08:00", "keep", "08:00")]


def test_a_fixed_time_outside_its_new_window_is_revised_at_the_next_step():
    outcome = Day().departure("KQ1", "08:00").estimate("KQ1", "13:00", "07:50").run()
    assert outcome.history("KQ1") == [("07:45", "keep", "08:00"), ("08:00", "keep", "13:00")]


def test_a_passed_time_counts_as_flown_unless_a_later_event_says_otherwise():
    outcome = Day().departure("KQ1", "08:00").estimate("KQ1", "09:00", "08:20").run()
    assert outcome.history("KQ1") == [("07:45", "keep", "08:00"), ("08:30", "keep", "09:00")]


def test_an_echo_of_a_hold_does_not_stop_its_release():
    day = late_feeder("07:55", 100).estimate("KQ410", "08:40", "07:46").cancel("KQ101", "07:48")
    assert day.run().gate("KQ410") == "08:00"


def test_an_echo_of_an_advance_does_not_creep_or_hide_its_fuel():
    outcome = late_feeder("08:05", 2).estimate("KQ101", "08:00", "07:31").run()
    assert (len(outcome.retimes("KQ101")), outcome.summary.cost.fuel) == (1, 400)


def test_an_estimate_that_goes_away_and_comes_back_leaves_the_decision_standing():
    day = Day().arrival("KQ1", "08:00").estimate("KQ1", "09:00", "07:31").estimate("KQ1", "08:00", "07:35")
    assert day.run().history("KQ1") == [("07:30", "keep", "08:00")]


def test_a_reinstated_flight_is_fixed_again():
    day = Day().departure("KQ1", "08:10").cancel("KQ1", "07:50").departure("KQ1", "09:00", known="08:10")
    assert [(d.action, d.revision) for d in day.run().retimes("KQ1")] == [("keep", 0), ("withdraw", 1), ("keep", 2)]


def test_a_new_scheduled_time_voids_the_old_estimate_but_a_new_tail_does_not():
    day = Day().arrival("KQ1", "08:00").estimate("KQ1", "08:10", "01:00")
    assert day.arrival("KQ1", "08:00", known="02:00", tail="B").run().gate("KQ1") == "08:10"
    assert day.arrival("KQ1", "11:00", known="03:00").run().gate("KQ1") == "11:00"


def test_an_actual_outranks_a_later_estimate():
    day = Day().departure("KQ1", "08:00").actual("KQ1", "off_block", "07:20").estimate("KQ1", "09:00", "07:25")
    assert day.run().decisions == []


def test_an_event_waits_for_its_schedule_and_an_older_one_never_wins():
    day = Day().departure("KQ1", "08:00", known="03:00").estimate("KQ1", "08:20", "02:00")
    assert day.run().gate("KQ1") == "08:20"
    assert day.estimate("KQ1", "08:40", "01:00").run(in_order_given=True).gate("KQ1") == "08:20"


def test_an_event_received_after_its_step_counts_from_the_next():
    day = Day().departure("KQ1", "08:00").add("clock", "07:45").estimate("KQ1", "08:20", "07:00")
    assert day.run(in_order_given=True).history("KQ1") == [("07:45", "keep", "08:00"), ("08:00", "keep", "08:20")]


def test_repeating_events_changes_nothing():
    day = late_feeder("07:55", 100).estimate("KQ410", "08:40", "07:46").cancel("KQ101", "07:48").add("clock", "80:00")
    day.departure("KQ7", "70:00", known="00:00")
    day.events.sort(key=lambda event: event.at)
    once = day.run()
    rng, events = random.Random(1), []
    for event in day.events:
        events += [event, rng.choice([event, *events])]
    day.events = events + day.events
    again = day.run(in_order_given=True)
    assert again.decisions == once.decisions
    assert (again.summary.flights, again.summary.cost) == (once.summary.flights, once.summary.cost)


def test_a_connection_is_held_across_midnight():
    day = Day().arrival("KQ1", "23:00").departure("KQ2", "23:55").estimate("KQ1", "23:20").connect("KQ1", KQ2=5)
    assert day.run().history("KQ2") == [("23:30", "delay", "24:10")]


def test_idle_stretches_cost_no_steps_and_finished_flights_leave_the_state():
    day = late_feeder("08:05", 2).departure("KQ7", "9000:00")
    replayer = Replayer(Hub(day.config))
    steps = [hhmm(step.decisions[0].at) for step in replayer.steps(day.events) if step.decisions]
    assert steps[-1] == "8999:45"
    assert replayer.summary().steps < 45
    assert list(replayer.hub.state.legs) == ["KQ7/2026-03-02/NBO"]
    assert (replayer.summary().flights, replayer.summary().cost.total) == (4, 7148.1)


@pytest.mark.parametrize(
    ("allowances", "gate"),
    # At the step of 07:45 KQ101 is 15 minutes from its gate, and its group needs 10 minutes there.
    [({}, "08:10"), ({"connection_slack": 2}, "08:12"), ({"estimate_error_per_hour": 12}, "08:13")],
)
def test_a_hold_allows_for_the_error_of_an_estimate(allowances, gate):
    day = late_feeder("08:00", 10, airport={"mct": 10}, windows={"arrival_advance": 0}, allowances=allowances)
    assert day.run().gate("KQ410") == gate
