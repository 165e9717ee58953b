"""The engine against exhaustive search. `HUBHOLD_TEST_SEEDS=10` tries ten times as many cases."""

import os
import random
from collections import Counter
from functools import cache
from itertools import count, product
from math import inf

import pytest

from hubhold.engine.audit.check import audit
from hubhold.engine.core.hub import Hub
from hubhold.engine.costing.transport import share_out
from hubhold.engine.milp.solve import solve_window
from hubhold.replaying.run import Replayer
from tests.days import MIDNIGHT
from tests.engine.milp.exhaustive import later_windows
from tests.engine.milp.exhaustive.plain_hubs import SmallHub
from tests.engine.milp.exhaustive.ruled_hubs import RuledHub
from tests.engine.milp.exhaustive.ruled_optimum import RULES, Reckoning
from tests.engine.milp.exhaustive.uncertain_windows import TERMS, ExpectedCost, uncertain_window

pytestmark = pytest.mark.slow

TIMES = int(os.environ.get("HUBHOLD_TEST_SEEDS", "1"))
PLAIN, RULED, LATER, UNCERTAIN = (range(seeds * TIMES) for seeds in (120, 120, 60, 100))


def minute(time):
    return int((time - MIDNIGHT).total_seconds() // 60)


@cache
def plain(seed):
    small = SmallHub(seed)
    return small, small.optimum()


@cache
def ruled(seed):
    """The first hub from this seed whose plans can all be tried."""
    hubs = (Reckoning(RuledHub(f"{seed}/{attempt}")) for attempt in count())
    return next((reckoning, best) for reckoning in hubs if (best := reckoning.optimum()))


@pytest.mark.parametrize("seed", PLAIN)
def test_the_milp_finds_the_least_breaches_and_then_the_least_cost(seed):
    small, (points, cost) = plain(seed)
    outcome = small.day().run()
    gates = {leg.name: minute(outcome.retimes(leg.name)[0].gate_time) for leg in small.legs}

    assert small.is_separated(gates)
    assert all(gates[leg.name] >= small.window(leg)[0] for leg in small.legs)
    assert small.breaches(gates) == points
    assert small.cost(gates) == pytest.approx(cost, abs=0.006)
    assert any(outcome.retimes(leg.name)[0].breaches for leg in small.legs) == (points > 0)


def test_each_limit_binds_in_some_of_those_hubs():
    binding = Counter()
    for seed in PLAIN:
        small, (points, cost) = plain(seed)
        binding["breach"] += points > 0
        for limit in ("connection", "runway", "taxiway", "bays"):
            if points == 0 and binding[limit] < 3:
                binding[limit] += small.optimum(without=limit)[1] < cost - 0.005
        if len(binding) == 5 and min(binding.values()) >= 3:
            break
    assert len(binding) == 5
    assert min(binding.values()) >= 3, binding


@pytest.mark.parametrize("seed", RULED)
def test_the_optimum_is_found_under_every_rule_at_once(seed):
    reckoning, (points, cost, _) = ruled(seed)
    day, legs = reckoning.hub.day(), reckoning.hub.legs
    step = next(Replayer(Hub(day.config)).steps(day.events))
    said = {d.leg: d for d in step.decisions if d.type == "retime"}
    retimes = {leg: said[day.legs[leg.name]] for leg in legs}
    gates = {leg: minute(retime.gate_time) for leg, retime in retimes.items()}
    placed = [(leg, gates[leg], retimes[leg].runway) for leg in legs]

    assert step.fallback is None
    assert all(reckoning.fits(*each, placed[:index]) for index, each in enumerate(placed))
    assert reckoning.points(gates) == points
    assert reckoning.cost(gates) == pytest.approx(cost, abs=0.006)
    for leg, retime in retimes.items():
        past_limit = any(breach.limit in ("slot", "curfew") for breach in retime.breaches)
        assert past_limit == (gates[leg] > reckoning.deadline[leg])
    if reckoning.hub.joint:
        rebooks = [d for d in step.decisions if d.type == "rebook"]
        assert cost_of_rebookings(reckoning, gates, rebooks) == pytest.approx(reckoning.cost_of_stranded(gates, True))


def cost_of_rebookings(reckoning, gates, rebooks):
    hub, total = reckoning.hub, 0
    legs = {leg.name: leg for leg in (*hub.legs, *hub.later, hub.cancelled) if leg}
    for rebook in rebooks:
        due, origin = legs[rebook.missed.split("/")[0]].scheduled, rebook.inbound and rebook.inbound[-3:]
        for onto in rebook.onto:
            leg = onto.leg and legs[onto.leg.split("/")[0]]
            wait = gates.get(leg, leg.scheduled) - due if leg else 1440
            heads = onto.economy - onto.downgraded, onto.business + onto.downgraded
            total += sum(each * reckoning.price(wait, origin, cabin) for cabin, each in enumerate(heads))
            total += onto.downgraded * hub.downgrade
    return total


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_changes_the_best_plan_in_some_of_those_hubs(rule):
    changed = 0
    for seed in RULED:
        reckoning, (_, cost, plans) = ruled(seed)
        otherwise = RULES[rule](reckoning.hub) and Reckoning(reckoning.hub, without=rule).optimum()
        if otherwise:
            # A downgrade changes who sits where, which shows in the cost even if no time moves.
            changed += otherwise[1] > cost + 0.005 if rule == "downgrades" else plans.isdisjoint(otherwise[2])
        if changed == 2:
            break
    assert changed == 2


@pytest.mark.parametrize("seed", LATER)
def test_the_optimum_is_found_with_fixed_flights_and_seats_already_held(seed):
    window = later_windows.later_window(seed)
    checked, least = audit(window, solve_window(window)), later_windows.least_cost(window)
    gates, runways = checked.plan.gates, checked.plan.runways
    cost = later_windows.cost_of_times(window, gates) + later_windows.cost_of_revisions(window, gates, runways)

    assert later_windows.is_separated(window, gates, runways)
    assert checked.objective == pytest.approx(cost)
    assert (checked.breach_points > 0) == (least is None)
    assert least is None or cost == pytest.approx(least, abs=0.006)


@cache
def uncertain(seed):
    """The first window from this seed with a plan that breaks no limit."""
    windows = (ExpectedCost(uncertain_window(f"{seed}/{attempt}")) for attempt in count())
    return next((expected, best) for expected in windows if (best := expected.optimum()))


@pytest.mark.parametrize("seed", UNCERTAIN)
def test_the_least_expected_cost_is_found_with_odds_scans_and_capacity(seed):
    expected, (least, _) = uncertain(seed)
    plan = solve_window(expected.window)
    checked = audit(expected.window, plan)

    assert expected.fits(plan.gates)
    assert checked.breach_points == 0
    assert [expected.of(plan.gates), plan.objective, checked.objective] == pytest.approx([least] * 3, abs=0.006)


@pytest.mark.parametrize("term", TERMS)
def test_each_term_of_the_expected_cost_changes_the_best_plan_in_some_of_those_windows(term):
    changed = 0
    for seed in UNCERTAIN:
        expected, (_, plans) = uncertain(seed)
        otherwise = ExpectedCost(expected.window, without=term).optimum()
        changed += bool(otherwise) and plans.isdisjoint(otherwise[1])
        if changed == 3:
            break
    assert changed == 3


def test_places_are_shared_out_at_the_least_cost():
    for seed in range(300 * TIMES):
        rng = random.Random(seed)
        needs, room = [rng.randint(1, 2) for _ in range(3)], [*(rng.randint(0, 2) for _ in range(3)), inf]
        prices = [
            {**{p: rng.randint(0, 9) for p in range(3) if rng.random() < 0.8}, 3: rng.randint(5, 20)} for _ in needs
        ]
        each = [prices[need] for need, heads in enumerate(needs) for _ in range(heads)]
        least = min(
            sum(price[place] for price, place in zip(each, places, strict=True))
            for places in product(*each)
            if all(places.count(place) <= room[place] for place in range(3))
        )
        shares = share_out(needs, prices, room)

        assert [sum(share.values()) for share in shares] == needs, seed
        assert all(sum(share.get(place, 0) for share in shares) <= most for place, most in enumerate(room)), seed
        assert sum(prices[n][p] * heads for n, share in enumerate(shares) for p, heads in share.items()) == least, seed
