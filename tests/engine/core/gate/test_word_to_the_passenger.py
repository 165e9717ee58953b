"""What the passengers of each pair of flights are told, and when."""

import json

import pytest

import hubhold
from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.journal.pages import apply_edits
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.replaying.run import Replayer
from tests.days import REACT, SCANS, connection, hhmm, late_feeder
from tests.engine.core.gate.random_days import RandomDay
from tests.test_docs import example

ESCORTS = {"escorts": {"teams": 1, "transfer": 10, "busy": 30, "seats": 8, "cost": 5}}


def in_order(day):
    return sorted(day.events, key=lambda event: event.at)


def told(day):
    return hubhold.replay(in_order(day), day.config, connections=True).connections


def history(day):
    return [(hhmm(each.at), each.passengers) for each in told(day)]


def states(day):
    return [each.state for each in told(day)]


@pytest.mark.parametrize(("expected", "state"), [("07:25", "safe"), ("07:26", "tight")])
def test_a_connection_is_safe_with_five_minutes_to_spare_and_that_is_said_once(expected, state):
    assert history(connection(expected=expected)) == [("05:00", {state: 10})]


def test_a_hold_is_told_in_the_step_that_publishes_it_and_no_sooner():
    day = connection()
    retime, (tight, held) = day.run().last("KQ410"), told(day)
    assert (tight.state, tight.held_until, tight.minutes) == ("tight", None, 20)
    assert (held.state, held.at, hhmm(held.held_until)) == ("held", retime.at, "08:10")
    assert held.last_decision >= retime.sequence > tight.last_decision


def test_the_manual_shows_a_real_message():
    assert json.loads(example("outputs.md", "json")) == told(late_feeder("07:25", 10))[-1].model_dump(mode="json")


def test_a_hopeless_connection_is_lost_only_with_its_rebooking():
    day = connection(expected="10:00")
    rebook, (tight, lost) = next(each for each in day.run().decisions if each.type == "rebook"), told(day)
    assert (tight.state, lost.state, lost.at, lost.onto) == ("tight", "lost", rebook.at, rebook.onto)
    assert lost.onto[0].leg == day.legs["KQ412"]


def test_a_rebooking_that_is_withdrawn_is_told():
    day = connection(REACT, expected="10:00").estimate("KQ101", "07:15", "07:50")
    assert states(day) == ["tight", "lost", "safe"]


def test_a_cancelled_onward_flight_is_lost_at_once():
    day = connection(expected="07:00").cancel("KQ410", "06:00")
    assert history(day) == [("05:00", {"safe": 10}), ("06:00", {"lost": 10})]


def test_the_word_is_withdrawn_when_the_feeder_is_cancelled_or_lists_them_no_longer():
    for day in (connection().cancel("KQ101", "06:00"), connection().connect("KQ101", "06:00")):
        assert [(each.state, each.passengers) for each in told(day)][1:] == [("withdrawn", {})]


def test_one_passenger_more_is_no_news():
    assert states(connection(expected="07:00").connect("KQ101", "06:00", KQ410=11)) == ["safe"]


@pytest.mark.parametrize(
    ("wobble", "expected"),
    [(("07:22", "07:28"), ["safe", "tight"]), (("07:00", "07:28"), ["safe", "tight", "safe", "tight"])],
)
def test_a_wobbling_estimate_does_not_flap(wobble, expected):
    day = connection(expected=wobble[0])
    for number in range(1, 8):
        day.estimate("KQ101", wobble[number % 2], 300 + 15 * number)
    assert states(day) == expected


def test_a_tight_connection_is_safe_once_the_feeder_is_in_with_time_to_spare():
    day = connection(expected="07:28").estimate("KQ101", "07:22", "06:00").actual("KQ101", "in_block", "07:22")
    assert history(day) == [("05:00", {"tight": 10}), ("07:30", {"safe": 10})]


def test_an_overdue_feeder_makes_a_connection_tight_without_any_event():
    day = connection(REACT, expected="07:20").arrival("KQ103", "06:00").actual("KQ103", "in_block", "06:00")
    safe, tight, *_ = told(day)
    assert (safe.state, tight.state) == ("safe", "tight")
    assert "07:20" < hhmm(tight.at) < "07:35"


def test_a_late_aircraft_gives_its_next_flights_passengers_time():
    day = connection().arrival("KQ103", "06:30", tail="A").change("KQ410", tail="A").estimate("KQ103", "09:00", "06:00")
    assert history(day) == [("05:00", {"tight": 10}), ("06:00", {"safe": 10})]


def test_those_scanned_on_board_are_safe_and_the_rest_are_lost():
    day = connection(REACT, SCANS, expected="07:00").actual("KQ101", "in_block", "07:00")
    last = told(day.board("KQ410", "KQ101", 6, "07:30"))[-1]
    assert (last.state, last.passengers) == ("lost", {"lost": 4, "safe": 6})


def test_an_escort_that_cannot_seat_everyone_splits_the_group():
    day = connection(ESCORTS).limit("KQ410", "crew", latest="08:00")
    escort = next(each for each in day.run().decisions if each.type == "escort")
    assert next(each.at for each in told(day) if "escorted" in each.passengers) == escort.at
    assert told(day)[-1].passengers == {"lost": 2, "escorted": 8}


def test_when_it_is_turned_on_only_connections_still_to_come_are_told():
    day = connection(expected="07:00").connect("KQ101", "05:00", KQ410=10, KQ412=3)
    off = Hub(day.config)
    for step in Replayer(off).steps(in_order(day)):
        assert step.connections == ()
        if off.next_step() % 1440 > 9 * 60:
            break
    assert not any(facts.told for facts in off.state.legs.values())
    steps = Hub(day.config, off.state, tells_connections=True).last_steps()
    assert [each.to for step in steps for each in step.connections] == [day.legs["KQ412"]]


@pytest.mark.slow
@pytest.mark.parametrize("case", [(101, False), (200, True, True)], ids=str)
def test_it_changes_no_decision_relies_only_on_published_ones_and_survives_restarts(case):
    day = RandomDay(*case)
    replay = hubhold.replay(day.log, day.config, connections=True)
    assert replay.decisions == day.decisions
    for status in replay.connections:
        published = replay.decisions[: status.last_decision]
        retimes = [each for each in published if each.type == "retime" and each.leg == status.to]
        rebooks = [d for d in published if d.type == "rebook" and (d.inbound, d.missed) == (status.inbound, status.to)]
        if status.held_until:
            assert (status.held_until, status.inbound in retimes[-1].waits_for) == (retimes[-1].gate_time, True)
        assert set(status.onto) == set(rebooks[-1].onto if rebooks else ())

    hub, hashes, again = Hub(day.config, tells_connections=True), {}, []

    def step_and_restart():
        again.extend(hub.step().connections)
        apply_edits(hashes, write_changes(hub.state).edits())
        return Hub(day.config, read_state("NBO", Contents.of(hashes)), tells_connections=True)

    for event in day.log:
        follow_log(hub, event)
        while hub.step_is_due():
            hub = step_and_restart()
    while hub.next_step() is not None:
        hub = step_and_restart()
    assert again == replay.connections != []
