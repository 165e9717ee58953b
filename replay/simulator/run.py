"""Runs a day under one policy."""

import heapq
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import count

from hubhold.engine.milp.search.minimise import Effort
from hubhold.engine.milp.solve import improve, solve_window
from hubhold.engine.model.plan import Plan
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.outcome import Hold, Outcome
from hubhold.replaying.simulator.policies import Engine, Policy, Rule, if_worth_it, wait_at_most
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.tower import Tower
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Actual, Clock, Event, Override
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import from_minute

_LIVE: dict[str, Callable[[HubConfig], Policy]] = {
    "no-hold": lambda _: Policy(),
    "hold-5": lambda config: Rule(config, wait_at_most(5)),
    "hold-10": lambda config: Rule(config, wait_at_most(10)),
    "hold-15": lambda config: Rule(config, wait_at_most(15)),
    "hold-30": lambda config: Rule(config, wait_at_most(30)),
    "hold-if-worth-it": lambda config: Rule(config, if_worth_it),
    "paper": Engine.of_the_paper,
    "engine": Engine,
}
HINDSIGHT = "hindsight"
AS_FLOWN = "as-flown"
POLICIES = (*_LIVE, HINDSIGHT)
RIVALS = tuple(name for name in _LIVE if "hold" in name)
_THOROUGH = Effort(gap=0.005, share=0.0005, nodes=100)


def simulate(day: Day, policy: str) -> Outcome:
    truth = truth_of(day)
    if policy == AS_FLOWN:
        return score(policy, truth, Plan({f.leg: truth.flown[f.leg] for f in truth.window.flights}), False)
    if policy == HINDSIGHT:
        return _hindsight(truth, solve_window(truth.window, effort=_THOROUGH))
    if policy not in _LIVE:
        raise InputError(f"There is no policy {policy}. There are {', '.join(POLICIES)}.")
    decider = _LIVE[policy](day.config)
    outcome = score(policy, truth, fly(day, truth, decider))
    held = ((leg, order.hold) for leg, order in decider.orders.items() if leg.endswith(f"/{day.config.hub}"))
    holds = [Hold(leg, outcome.shifts[leg], why) for leg, why in held if why and outcome.shifts.get(leg, 0) > 0]
    return replace(
        outcome,
        holds=tuple(sorted(holds, key=lambda hold: (-hold.minutes, hold.leg))),
        steps=decider.steps,
        revisions=decider.revisions,
        slowest_step_seconds=decider.slowest_step_seconds,
        worst_gap=decider.worst_gap,
    )


def hindsight_for(day: Day, outcomes: Mapping[str, Outcome]) -> Outcome:
    """Hindsight breaches as little as it can. Where a policy is cheaper for breaching more, it may do so too."""
    best = min((each for each in outcomes.values() if each.like_for_like), key=lambda each: each.cost.total)
    if best.cost.total >= outcomes[HINDSIGHT].cost.total:
        return outcomes[HINDSIGHT]
    truth = truth_of(day)
    plans = (improve(truth.window, best.plan, best.breach_points, _THOROUGH), best.plan)
    return min((_hindsight(truth, plan) for plan in plans), key=lambda each: each.cost.total)


def fly(day: Day, truth: Truth, policy: Policy) -> Plan:
    """The policy hears the log at its own times, with what happens here in place of its actual times and pins."""
    tower, order = Tower(truth), count()
    news: list[tuple[datetime, int, Event]] = [
        (event.at, next(order), event) for event in day.events if not isinstance(event, Actual | Clock | Override)
    ]
    heapq.heapify(news)
    minute = truth.window.now
    while not tower.is_done:
        while news and news[0][0] <= from_minute(minute):
            policy.hear(heapq.heappop(news)[2])
        policy.decide(minute)
        for actual in tower.move(minute, policy.orders):
            heapq.heappush(news, (actual.at, next(order), actual))
        minute += 1
    return tower.plan


def _hindsight(truth: Truth, plan: Plan) -> Outcome:
    gap = max(plan.objective - plan.bound, 0) / max(plan.objective, 1) if plan.objective is not None else 0
    return replace(score(HINDSIGHT, truth, plan), steps=1, worst_gap=gap)
