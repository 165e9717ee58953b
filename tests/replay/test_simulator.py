"""No policy sees the future, none beats hindsight, and all meet the same limits."""

import pytest

from hubhold.engine.audit.check import audit
from hubhold.replaying.day import Day as Log
from hubhold.replaying.day import in_order
from hubhold.replaying.simulator import AS_FLOWN, POLICIES, has_actuals, hindsight_for, simulate
from hubhold.replaying.simulator.truth import truth_of
from hubhold.schemas.errors import InputError
from hubhold.schemas.times import from_minute, to_minute
from tests.days import Day, at, hhmm, late_feeder
from tests.engine.core.rules.test_changing_days import changing_day

LIVE = [name for name in POLICIES if name != "hindsight"]


def log_of(day):
    return Log(day.config, in_order(day.events))


def gate(outcome, name):
    return next(hhmm(from_minute(minute)) for leg, minute in outcome.plan.gates.items() if leg.startswith(f"{name}/"))


@pytest.mark.parametrize(
    ("policy", "leaves", "misconnected"),
    [
        ("no-hold", "08:00", 10),
        ("hold-10", "08:00", 10),
        ("hold-15", "08:15", 0),
        ("hold-if-worth-it", "08:15", 0),
        ("engine", "08:15", 0),
        ("hindsight", "08:15", 0),
    ],
)
def test_the_contracts_example_under_each_policy(policy, leaves, misconnected):
    outcome = simulate(log_of(late_feeder("07:25", 10)), policy)
    assert (gate(outcome, "KQ410"), outcome.misconnected.economy) == (leaves, misconnected)
    # The feeder's 100 pay $7.65 each. The group then costs $4,765.50 to leave behind, or all 70 pay $1.85 to wait.
    assert outcome.cost.total == 765 + (4765.5 if misconnected else 129.5)


def test_a_blind_rule_waits_where_weighing_the_costs_does_not():
    log = log_of(late_feeder("07:40", 1))
    assert [gate(simulate(log, name), "KQ410") for name in ("hold-30", "hold-if-worth-it")] == ["08:30", "08:00"]


@pytest.mark.parametrize("policy", LIVE)
def test_nothing_moves_differently_before_the_news_that_tells_two_days_apart(policy):
    """In one day the next flight is cancelled at 08:40, which makes waiting worth it. Only hindsight can know."""
    quiet, stormy = (late_feeder("07:45", 1) for _ in range(2))
    logs = log_of(quiet), log_of(stormy.cancel("KQ412", "08:40"))
    first, second = (simulate(log, policy) for log in logs)
    assert {
        leg: minute for leg, minute in first.plan.gates.items() if minute < to_minute(at("08:40"))
    } == second.plan.gates
    assert len({gate(simulate(log, "hindsight"), "KQ410") for log in logs}) == 2


def test_the_logs_actual_times_say_what_could_be_done_and_reach_no_policy():
    day = late_feeder("07:05", 10).actual("KQ101", "landed", "07:20").actual("KQ101", "in_block", "07:50")
    log = log_of(day.actual("KQ410", "off_block", "08:02"))
    assert has_actuals(log)
    assert [gate(simulate(log, "no-hold"), name) for name in ("KQ101", "KQ410")] == ["07:25", "08:02"]
    assert gate(simulate(log, "engine"), "KQ410") == "08:15"
    flown = simulate(log, AS_FLOWN)
    assert (gate(flown, "KQ101"), flown.misconnected.economy, flown.like_for_like) == ("07:50", 10, False)


@pytest.mark.parametrize("seed", range(4))
def test_every_policy_passes_the_same_audit_and_none_beats_hindsight(seed):
    log = log_of(changing_day(seed))
    outcomes = {policy: simulate(log, policy) for policy in POLICIES}
    window, limit = truth_of(log).window, hindsight_for(log, outcomes)
    for outcome in outcomes.values():
        assert audit(window, outcome.plan).breach_points == outcome.breach_points >= outcomes["hindsight"].breach_points
        assert outcome.cost.total >= limit.cost.total


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_gets_round_a_turnaround_or_the_runway(policy):
    day = Day(airport={"runway_separation": 4}).arrival("KQ1", "07:50", tail="A").departure("KQ2", "08:00", tail="A")
    outcome = simulate(log_of(day.departure("KQ3", "08:20").departure("KQ4", "08:20")), policy)
    arrives, *leave = (outcome.plan.gates[leg] for leg in day.legs.values())
    assert leave[0] >= arrives + 30
    assert all(abs(a - b) >= 4 for index, a in enumerate(leave) for b in leave[:index])


def test_a_day_without_flights_is_refused():
    with pytest.raises(InputError, match="no flight"):
        simulate(log_of(Day().departure("KQ1", "08:00").cancel("KQ1")), "engine")


def test_a_past_controllers_pin_binds_no_policy():
    day = late_feeder("07:25", 10)
    day.add("override", "07:50", leg=day.legs["KQ410"], time=at("08:40"), by="Hub desk 2")
    assert gate(simulate(log_of(day), "engine"), "KQ410") == "08:15"
