"""Escorts, bags, partners and assistance against exhaustive search. `HUBHOLD_TEST_SEEDS=10` tries ten times as many."""

import os
from functools import cache
from itertools import combinations, count

import pytest

from hubhold.engine.audit.check import audit
from hubhold.engine.core.hub import Hub
from hubhold.engine.milp.solve import solve_window
from hubhold.replaying.run import Replayer
from hubhold.schemas.times import to_minute
from tests.days import MIDNIGHT
from tests.engine.milp.exhaustive.desk_hubs import DESK_RULES, LEVERS, DeskCosts, DeskHub
from tests.engine.milp.exhaustive.escorted_windows import ESCORT_TERMS, EscortedCost, escorted_window

pytestmark = pytest.mark.slow

TIMES = int(os.environ.get("HUBHOLD_TEST_SEEDS", "1"))
TOGETHER = [(seed, LEVERS) for seed in range(40 * TIMES)]
ALONE = [(seed, (lever,)) for lever in LEVERS for seed in range(12 * TIMES)]
LATER = range(50 * TIMES)


@cache
def searched(seed, levers):
    """The first hub from this seed with a plan that fits the runway."""
    hubs = (DeskCosts(DeskHub(f"{seed}/{attempt}", levers)) for attempt in count())
    return next((costs, best) for costs in hubs if (best := costs.optimum()))


@pytest.mark.parametrize("case", ALONE + TOGETHER, ids=str)
def test_the_cheapest_mix_of_holds_and_escorts_is_published(case):
    costs, (least, _) = searched(*case)
    hub, day = costs.hub, costs.hub.day()
    step = next(Replayer(Hub(day.config)).steps(day.events))
    names = {leg: name for name, leg in day.legs.items()}
    said = {names[d.leg]: to_minute(d.gate_time) - to_minute(MIDNIGHT) for d in step.decisions if d.type == "retime"}
    teams = {(names[d.inbound], names[d.to]): d.team for d in step.decisions if d.type == "escort"}
    gates = hub.arrives | hub.leaves | said

    assert step.fallback is None
    assert costs.fits(gates)
    assert gates["ET13"] == hub.leaves["ET13"]
    assert costs.has_teams_for(gates, teams)
    for one, two in combinations(teams, 2):
        assert teams[one] != teams[two] or abs(gates[one[0]] - gates[two[0]]) >= day.config.escorts.busy
    assert costs.of(gates, teams) == pytest.approx(least, abs=0.006)


def changes_the_best_plan(case, rule):
    costs, (_, plans) = searched(*case)
    return plans.isdisjoint(DeskCosts(costs.hub, without=rule).optimum()[1])


@pytest.mark.parametrize("rule", DESK_RULES)
def test_each_rule_changes_the_best_plan_in_some_of_the_hubs_that_have_them_all(rule):
    assert any(changes_the_best_plan(case, rule) for case in TOGETHER)


@pytest.mark.parametrize("lever", LEVERS)
def test_each_lever_changes_the_best_plan_in_some_of_the_hubs_that_have_it_alone(lever):
    assert any(changes_the_best_plan(case, lever) for case in ALONE if case[1] == (lever,))


@cache
def later(seed):
    """The first window from this seed with an escort on offer, and a plan that breaks no limit."""
    windows = (EscortedCost(escorted_window(f"{seed}/{attempt}")) for attempt in count())
    return next((costs, best) for costs in windows if costs.window.escorts and (best := costs.optimum()))


@pytest.mark.parametrize("seed", LATER)
def test_the_least_expected_cost_is_found_with_odds_and_with_teams_that_have_jobs(seed):
    costs, (least, _) = later(seed)
    plan = solve_window(costs.window)
    cost = costs.on_foot.of(plan.gates) + costs.beyond_walking(plan.gates, plan.escorts)

    assert costs.on_foot.fits(plan.gates)
    assert costs.can_be_driven(plan.gates, plan.escorts)
    assert [cost, plan.objective, audit(costs.window, plan).objective] == pytest.approx([least] * 3, abs=0.006)


@pytest.mark.parametrize("term", ESCORT_TERMS)
def test_each_term_changes_the_best_plan_in_some_of_those_windows(term):
    windows = (later(seed) for seed in LATER)
    assert any(plans.isdisjoint(EscortedCost(costs.window, term).optimum()[1]) for costs, (_, plans) in windows)
