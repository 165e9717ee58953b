"""What the simple rules can do in the real world, and cannot in the paper's."""

import pytest

from hubhold.replaying.simulator import RIVALS, simulate
from hubhold.replaying.simulator.flying import fly
from hubhold.replaying.simulator.policies.knowledge import SharedError
from hubhold.replaying.simulator.run import LIVE_POLICIES
from hubhold.replaying.simulator.truth import truth_of
from tests.days import Day, short_connection
from tests.replay.test_simulated_gates import as_recommended, minute
from tests.replay.test_simulator import gate

HOLDING = [name for name in RIVALS if name != "no-hold"]


@pytest.fixture
def everyone_takes(monkeypatch):
    drawn = "hubhold.replaying.simulator.truth.transfer_minutes"
    return lambda minutes: monkeypatch.setattr(drawn, lambda *_, **__: minutes)


def orders_at(clock, log, name, world="real"):
    """From the log alone, with nothing flown."""
    policy = LIVE_POLICIES[name](log.config, world)
    for event in log.events:
        policy.hear(event)
    policy.decide(minute(clock))
    return policy.orders


@pytest.mark.parametrize(
    ("slack", "minutes", "leaves", "misconnected"), [(0, 38, "08:08", 0), (0, 53, "08:15", 30), (10, 53, "08:23", 0)]
)
def test_a_hold_lasts_only_while_the_flight_can_arrive_on_time(slack, minutes, leaves, misconnected, everyone_takes):
    everyone_takes(minutes)
    outcome = simulate(as_recommended(short_connection(30, costs={"made_up_en_route": slack})), "hold-if-on-time")
    assert (gate(outcome, "KQ410"), outcome.misconnected.economy) == (leaves, misconnected)


def test_nobody_is_waited_for_who_would_make_the_flight_late():
    day = short_connection(30).estimate("KQ101", "07:41")
    assert gate(simulate(as_recommended(day), "hold-if-on-time"), "KQ410") == "08:00"


@pytest.mark.parametrize(("world", "leaves"), [("real", "08:08"), ("paper", "08:00")])
def test_a_fixed_hold_goes_by_the_usual_pace_and_not_the_mct(world, leaves, everyone_takes):
    everyone_takes(38)
    assert gate(simulate(as_recommended(short_connection(30)), "hold-10", world), "KQ410") == leaves


@pytest.mark.parametrize("name", HOLDING)
def test_no_rival_holds_past_a_limit(name, everyone_takes):
    everyone_takes(60)
    day = short_connection(30).limit("KQ410", "crew", latest="08:05")
    # By the MCT they cannot come in time, so the rule that trusts it does not wait at all.
    assert gate(simulate(as_recommended(day), name), "KQ410") == ("08:00" if name == "hold-if-worth-it" else "08:05")


@pytest.mark.parametrize("name", [*HOLDING, "engine"])
def test_a_hold_names_the_feeder_that_it_waited_for(name, everyone_takes):
    everyone_takes(34)
    day = short_connection(30)
    log = as_recommended(day)
    tower, _ = fly(log.events, truth_of(log, "real"), LIVE_POLICIES[name](log.config, "real"))
    assert tower.obeyed[day.legs["KQ410"]].waits_for == (day.legs["KQ101"],)


@pytest.mark.parametrize(
    ("name", "world", "group", "arrives"),
    [
        ("hold-5", "real", 40, "07:27"),
        ("hold-on-the-odds", "real", 40, "07:27"),
        ("hold-on-the-odds", "real", 0, "07:30"),
        ("hold-on-the-odds", "paper", 40, "07:30"),
        ("no-hold", "real", 40, "07:30"),
    ],
)
def test_an_arrival_is_asked_to_gain_time_where_that_pays(name, world, group, arrives):
    day = Day().departure("KQ410", "08:00", 300).departure("KQ412", "14:00").limit("KQ410", "crew", latest="08:05")
    day.arrival("KQ101", "07:30", block=150).connect("KQ101", KQ410=group)
    assert gate(simulate(as_recommended(day), name, world), "KQ101") == arrives


@pytest.mark.parametrize("name", ["hold-if-worth-it", "hold-on-the-odds"])
def test_a_hold_is_not_made_that_would_cost_the_next_legs_more_than_it_saves(name):
    day = Day(windows={"arrival_advance": 0}).arrival("KQ101", "07:45").departure("KQ412", "14:00")
    day.departure("KQ410", "08:00", 20, tail="5YKZA", block=60).connect("KQ101", KQ410=3)
    day.arrival("KQ411", "10:00", 900, origin="EBB", tail="5YKZA", block=60).estimate("KQ411", "10:00")
    log = as_recommended(day.actual("KQ101", "in_block", "07:45"))
    assert list(orders_at("07:55", log, name, "paper")) == [day.legs["KQ410"]]
    assert not orders_at("07:55", log, name)


def test_a_departure_that_is_late_without_warning_is_still_held(everyone_takes):
    everyone_takes(35)
    day = short_connection(30).estimate("KQ101", "07:50").actual("KQ410", "off_block", "08:22")
    day.limit("KQ410", "crew", latest="08:10").limit("KQ410", "crew", latest="09:00", known="08:05")
    outcome = simulate(as_recommended(day), "hold-on-the-odds")
    assert (gate(outcome, "KQ410"), outcome.misconnected.economy) == ("08:25", 0)


def test_the_error_of_the_last_arrivals_counts_for_two_hours():
    errors = SharedError(6)
    for _ in range(15):
        errors.note(on_blocks=1020, estimate=1000)
    assert errors.at(1140)[0] == 15
    assert errors.at(1141) == (0, 6)
