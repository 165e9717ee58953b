"""Taxi times, transfer times, knock-on and the runway in the real world, and what a mistaken policy is told."""

from statistics import correlation

import pytest

from hubhold.replaying.simulator import EVERY_POLICY, Beliefs, hindsight_for, refly, simulate, world_of
from hubhold.replaying.simulator.flying import fly
from hubhold.replaying.simulator.run import run_policy
from hubhold.replaying.simulator.truth import truth_of
from hubhold.schemas.errors import InputError
from tests.days import NO_RUNWAY, ODDS, REACT, SCANS, Day, hhmm, late_feeder, short_connection
from tests.replay.test_simulated_gates import Script, as_recommended
from tests.replay.test_simulator import gate, log_of


def scripted(day, *orders, world="real", beliefs=None):
    script, log = Script(day, *orders), log_of(day)
    return run_policy(log, truth_of(log, world), "script", script, beliefs), script


def heard(script, kind, name):
    return [(hhmm(e.at), hhmm(e.time)) for e in script.heard if e.type == kind and e.leg.startswith(f"{name}/")]


def round_trip(**sections):
    """KQ410 has 10 minutes of slack at Entebbe, and 5 more at the hub before KQ414. KQ411's 20 have just the MCT."""
    day = Day(airport={"min_turnaround": 40, "mct": 30}, windows={"arrival_advance": 0}, **sections)
    day.departure("KQ410", "08:00", 60, tail="5YA", block=60).departure("KQ414", "11:35", 60, tail="5YA", to="DAR")
    day.arrival("KQ411", "10:50", 60, origin="EBB", tail="5YA", block=60).departure("KQ600", "11:20", 300, to="JNB")
    return day.connect("KQ411", KQ600=20)


def held_until(time):
    return "07:00", "KQ410", time, "08:00"


@pytest.mark.parametrize(
    ("sections", "world"), [({}, "paper"), (REACT, "paper"), (ODDS, "real"), (SCANS, "real"), (NO_RUNWAY, "real")]
)
def test_the_hub_file_says_which_world_it_is(sections, world):
    assert world_of(Day(**sections).config) == world


def test_a_world_or_a_belief_that_cannot_be_is_refused():
    with pytest.raises(InputError, match="no world moon"):
        simulate(log_of(short_connection(1)), "no-hold", "moon")
    with pytest.raises(InputError, match="transfer_scale"):
        Beliefs(transfer_scale=0)


def test_a_policy_hears_the_real_landing_and_then_the_real_on_block_time():
    day = Day().arrival("KQ101", "07:00").departure("KQ410", "09:00")
    outcome, script = scripted(day.actual("KQ101", "landed", "06:55").actual("KQ101", "in_block", "07:40"))
    assert heard(script, "actual", "KQ101") == [("06:55", "06:55"), ("07:40", "07:40")]
    assert (outcome.cost.fuel, outcome.breach_points) == (0, 0)


def test_arrivals_land_in_the_order_in_which_they_reach_the_runway():
    day = Day(airport={"runway_separation": 3}).departure("KQ410", "09:00")
    for name, landed, on_blocks in ("KQ1", "06:55", "07:30"), ("KQ2", "06:56", "07:00"), ("KQ3", "06:57", "06:59"):
        day.arrival(name, "07:00").actual(name, "landed", landed).actual(name, "in_block", on_blocks)
    outcome = simulate(log_of(day), "no-hold", "real")
    assert [gate(outcome, name) for name in ("KQ1", "KQ2", "KQ3")] == ["07:30", "07:02", "07:03"]


def test_the_airline_has_no_say_over_the_runway_whatever_its_hub_file_says():
    day = Day(airport={"runway_separation": 4}).departure("ET1", "08:00").departure("KQ2", "08:01", 200)
    for outcome in simulate(log_of(day), "hindsight", "real"), scripted(day, ("07:00", "ET1", "08:05", "08:00"))[0]:
        assert (gate(outcome, "KQ2"), gate(outcome, "ET1")) == ("08:04", "08:00")


@pytest.mark.parametrize(("world", "least", "most"), [("real", 0.2, 0.4), ("paper", -0.1, 0.1)])
def test_those_off_one_feeder_share_a_part_of_their_transfer_time(world, least, most):
    day = Day(**ODDS).departure("KQ998", "20:00").departure("KQ999", "20:10")
    for number in range(1, 601):
        day.arrival(f"KQ{number}", number).connect(f"KQ{number}", KQ998=1, KQ999=1)
    minutes = [group.mct for group in truth_of(log_of(day), world).window.groups]
    assert least < correlation(minutes[::2], minutes[1::2]) < most
    assert 0.93 < sum(each <= 50 for each in minutes) / len(minutes) < 0.97


@pytest.mark.parametrize(
    ("leaves", "back", "leaves_again", "misconnected"),
    [("08:10", "10:50", "11:35", 0), ("08:13", "10:53", "11:35", 20), ("08:50", "11:30", "12:10", 20)],
)
def test_a_hold_delays_the_return_and_the_next_departure_once_the_slack_is_used(
    leaves, back, leaves_again, misconnected
):
    outcome, script = scripted(round_trip(), held_until(leaves))
    assert (gate(outcome, "KQ411"), gate(outcome, "KQ414")) == (back, leaves_again)
    assert (outcome.misconnected.economy, outcome.cost.fuel, outcome.breach_points) == (misconnected, 0, 0)
    assert outcome.shifts["KQ414/2026-03-02/NBO"] == 0
    estimates = heard(script, "estimate", "KQ411")
    assert [time for _, time in estimates] == [back] * bool(misconnected)
    assert all(at > leaves for at, _ in estimates)
    assert gate(scripted(round_trip(), held_until(leaves), world="paper")[0], "KQ411") == "10:50"


@pytest.mark.parametrize(("orders", "back"), [((), "11:10"), ([("07:00", "KQ410", "08:45", "08:40")], "11:15")])
def test_a_delay_that_is_in_the_log_is_not_passed_on_twice(orders, back):
    day = round_trip().actual("KQ410", "off_block", "08:40").actual("KQ411", "in_block", "11:10")
    assert gate(scripted(day, *orders)[0], "KQ411") == back


def test_what_is_learnt_on_a_delayed_return_is_learnt_so_much_later():
    _, script = scripted(round_trip().estimate("KQ411", "10:57", "10:00"), held_until("08:30"))
    assert heard(script, "estimate", "KQ411") == [("08:31", "11:10"), ("10:20", "11:17")]


def test_a_return_that_is_given_another_aircraft_is_on_time_again():
    outcome, script = scripted(round_trip().change("KQ411", "09:00", tail="5YB"), held_until("08:30"))
    assert heard(script, "estimate", "KQ411") == [("08:31", "11:10"), ("09:00", "10:50")]
    assert gate(outcome, "KQ411") == "10:50"


def test_knock_on_does_not_move_a_crew_limit():
    assert scripted(round_trip().limit("KQ414", "crew", latest="11:40"), held_until("08:30"))[0].breach_points


@pytest.mark.parametrize(("group", "leaves", "onward"), [(3, "08:00", "11:20"), (30, "08:40", "11:50")])
def test_hindsight_pays_for_the_returns_connections(group, leaves, onward):
    """Three are worth KQ410's wait, but not KQ600's too."""
    day = round_trip().departure("KQ412", "20:00").arrival("KQ101", "08:10").connect("KQ101", KQ410=group)
    log = log_of(
        day.add("manifest", leg=day.legs["KQ411"], local={"economy": 0}).add(
            "manifest", leg=day.legs["KQ414"], local={"economy": 0}
        )
    )
    outcome = simulate(log, "hindsight", "real")
    assert (gate(outcome, "KQ410"), gate(outcome, "KQ600")) == (leaves, onward)
    assert gate(simulate(log, "hindsight", "paper"), "KQ410") == "08:40"
    assert gate(simulate(log_of(day.connect("KQ411", "01:00")), "hindsight", "real"), "KQ410") == "08:40"


def test_hindsight_holds_a_flight_for_those_whose_later_one_is_cancelled():
    day = Day().departure("KQ410", "08:00", 10).departure("KQ412", "08:30", 100).cancel("KQ412", "06:00")
    assert gate(simulate(log_of(day), "hindsight", "real"), "KQ410") == "08:30"


@pytest.mark.parametrize("door", [0, 5])
def test_refly_gives_the_day_that_was_flown_with_a_request_and_a_hold_that_was_cut_short(door):
    day = round_trip(transfer={"door": door}).arrival("KQ101", "07:00", block=500)
    day.config = day.config.model_copy(update={"windows": Day().config.windows})
    orders = ("05:00", "KQ101", "06:55", "07:00"), held_until("09:00"), ("08:20", "KQ410", "08:00", "08:00")
    log, (outcome, _) = log_of(day), scripted(day, *orders)
    truth = truth_of(log, "real")
    tower, teams = fly(log.events, truth, Script(day, *orders))
    again = refly(log, truth, tower.orders_as_flown, teams.trips)
    assert [gate(again, name) for name in ("KQ101", "KQ410", "KQ411")] == ["06:58", f"08:2{door}", f"11:0{door}"]
    assert (again.plan, again.cost) == (outcome.plan, outcome.cost)


def test_hindsight_starts_again_from_a_policy_that_beat_it():
    log = as_recommended(late_feeder("07:40", 30))
    outcomes = {"hindsight": simulate(log, "no-hold"), "engine": simulate(log, "engine")}
    best = hindsight_for(log, outcomes)
    assert best.policy == "hindsight"
    assert best.cost.total <= outcomes["engine"].cost.total < outcomes["hindsight"].cost.total


@pytest.mark.parametrize("policy", EVERY_POLICY)
def test_every_policy_runs_in_the_real_world_with_a_hub_file_of_the_paper(policy):
    log = log_of(round_trip().departure("KQ412", "20:00").arrival("KQ101", "07:45").connect("KQ101", KQ410=30))
    assert simulate(log, policy, "real").cost.total >= simulate(log, "hindsight", "real").cost.total


def test_in_the_real_world_a_rule_looks_every_minute():
    log = log_of(late_feeder("07:05", 10).estimate("KQ101", "07:20", "07:10").actual("KQ101", "landed", "07:22"))
    assert gate(simulate(log, "hold-30", "real"), "KQ410") == "08:17"


def test_bays_are_limited_and_the_stranded_have_flights_on_the_fourth_day_too():
    def outcome(hour, world="real"):
        day = Day(airport={"bays": 1, "night_stays": 0}).arrival("KQ9", "01:00")
        # A step knows only two flights to one place beyond its 36 hours.
        day.departure("KQ6", f"{hour - 3}:00", tail="5YA").departure("KQ7", f"{hour - 2}:00", tail="5YB")
        day.departure("KQ8", "01:50", to="DAR").arrival("KQ1", f"{hour}:00").arrival("KQ2", f"{hour}:10")
        for number in range(3, 6):
            day.departure(f"KQ{number}", f"{hour + number - 2}:00")
        return simulate(log_of(day.connect("KQ2", KQ3=5)), "no-hold", world)

    first, fourth = outcome(8), outcome(80)
    assert (fourth.breach_points, fourth.cost) == (first.breach_points, first.cost)
    assert first.breach_points > outcome(80, "paper").breach_points == 0
    assert first.misconnected.economy == 5


@pytest.mark.parametrize(("scale", "leaves", "misconnected"), [(1, "08:20", 0), (1.25, "08:10", 30), (0.9, "08:26", 0)])
def test_a_wrong_belief_about_transfer_times_changes_the_orders_and_not_the_walk(scale, leaves, misconnected):
    outcome = simulate(log_of(short_connection(30)), "hold-30", "real", Beliefs(transfer_scale=scale))
    assert (gate(outcome, "KQ410"), outcome.misconnected.economy) == (leaves, misconnected)


def test_a_manifests_own_mct_is_misjudged_too():
    day = short_connection(1).connect("KQ101", "01:00", mct=40, KQ410=30)
    assert gate(simulate(log_of(day), "hold-30", "real", Beliefs(transfer_scale=0.8)), "KQ410") == "08:20"


def test_biased_estimates_are_early_for_arrivals_alone_and_never_past():
    day = late_feeder("07:30", 10).estimate("KQ101", "07:31", "07:27").estimate("KQ410", "08:10", "06:00")
    outcome, script = scripted(day, beliefs=Beliefs(estimate_bias=7))
    assert heard(script, "estimate", "KQ101") == [("05:00", "07:23"), ("07:27", "07:27")]
    assert heard(script, "estimate", "KQ410") == [("06:00", "08:10")]
    assert outcome.cost == scripted(day)[0].cost


def test_without_scans_none_are_sent_and_the_policy_knows_it():
    day, blind = late_feeder("07:00", 10, **SCANS), Beliefs(scans=False)
    assert scripted(day)[1].scans()
    assert not scripted(day, beliefs=blind)[1].scans()
    assert not blind.hub_file(day.config).transfer.boarding_feed


def test_a_gate_says_that_it_is_ready_when_its_door_could_close():
    day = Day(transfer={"door": 5}).departure("KQ410", "08:00", 60).estimate("KQ410", "08:30", "07:40")
    _, script = scripted(day.actual("KQ410", "off_block", "08:20"))
    assert heard(script, "estimate", "KQ410") == [("07:40", "08:30"), ("08:15", "08:20")]
