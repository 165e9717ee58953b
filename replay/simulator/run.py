"""Runs a day under one policy."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

from hubhold.engine.model.plan import Plan
from hubhold.replaying.day import Day
from hubhold.replaying.simulator.desk.teams import EscortTeams
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.replaying.simulator.flying import fly, fly_open_loop
from hubhold.replaying.simulator.hindsight import HINDSIGHT, hindsight, no_dearer_than
from hubhold.replaying.simulator.outcome import Hold, Outcome
from hubhold.replaying.simulator.policies.engine import Engine
from hubhold.replaying.simulator.policies.escorts import GreedyEscorts
from hubhold.replaying.simulator.policies.gate import GateRule
from hubhold.replaying.simulator.policies.judgements import for_at_most, trusting_the_mct, while_on_time
from hubhold.replaying.simulator.policies.odds import on_the_odds
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.policies.rules import Rule, if_worth_it, wait_at_most
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.tower import Tower
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.replaying.simulator.world import Beliefs, World, world_of
from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig


class PolicyMaker(Protocol):
    def __call__(self, config: HubConfig, world: World = "paper") -> Policy: ...


def _simple_rule(minutes: int | None = None) -> PolicyMaker:
    """It waits up to `minutes`, or else if that is worth it. In the paper's world it looks when the engine does."""
    choose = if_worth_it if minutes is None else wait_at_most(minutes)

    def make(config: HubConfig, world: World = "paper") -> Policy:
        if world == "real":
            return GateRule(config, for_at_most(minutes, config) if minutes else trusting_the_mct(choose), world)
        return GateRule(config, trusting_the_mct(choose)) if config.horizon.react else Rule(config, choose)

    return make


IF_ON_TIME = "hold-if-on-time"
ON_THE_ODDS = "hold-on-the-odds"
WITH_ESCORTS = "hold-and-escort"
AS_FLOWN = "as-flown"
LIVE_POLICIES: Mapping[str, PolicyMaker] = {
    "no-hold": lambda config, world="paper": Policy(),
    "hold-5": _simple_rule(5),
    "hold-10": _simple_rule(10),
    "hold-15": _simple_rule(15),
    "hold-30": _simple_rule(30),
    IF_ON_TIME: lambda config, world="paper": GateRule(config, while_on_time(config), world),
    "hold-if-worth-it": _simple_rule(),
    ON_THE_ODDS: lambda config, world="paper": GateRule(config, on_the_odds(config, world), world),
    WITH_ESCORTS: GreedyEscorts,
    "paper": lambda config, world="paper": Engine.of_the_paper(config),
    "engine": lambda config, world="paper": Engine(config),
}
EVERY_POLICY = (*LIVE_POLICIES, HINDSIGHT)
# Of a hub where everyone takes the MCT, and nobody is escorted.
POLICIES = tuple(name for name in EVERY_POLICY if name not in (IF_ON_TIME, ON_THE_ODDS, WITH_ESCORTS))
RIVALS = tuple(name for name in LIVE_POLICIES if "hold" in name)


def simulate(
    day: Day, policy: str, world: World | None = None, beliefs: Beliefs | None = None, *, truth: Truth | None = None
) -> Outcome:
    """In the hub file's own world, unless another is named. `beliefs` mislead a live policy only.

    Whoever runs several policies can build the day's `truth` once, and give it here.
    """
    truth = truth or truth_of(day, world or world_of(day.config))
    if policy == AS_FLOWN:
        return score(
            policy, truth, Plan({f.leg: truth.flown[f.leg] for f in truth.window.flights}), like_for_like=False
        )
    if policy == HINDSIGHT:
        return hindsight(truth)
    if policy not in LIVE_POLICIES:
        raise InputError(f"There is no policy {policy}. There are {', '.join(EVERY_POLICY)}.")
    config = beliefs.hub_file(day.config) if beliefs else day.config
    return run_policy(day, truth, policy, LIVE_POLICIES[policy](config, truth.world), beliefs)


def run_policy(day: Day, truth: Truth, name: str, policy: Policy, beliefs: Beliefs | None = None) -> Outcome:
    """The world is `truth`, whatever settings the policy itself has."""
    return outcome_of_flying(name, truth, policy, *fly(day.events, truth, policy, beliefs))


def refly(day: Day, truth: Truth | None, orders: Mapping[str, Order], escorts: Mapping[FlightPair, Trip]) -> Outcome:
    """Flies final orders, such as a tower's `orders_as_flown`, with no policy to hear or change anything.

    Without a `truth`, the day is flown in its hub file's own world.
    """
    truth = truth or truth_of(day, world_of(day.config))
    tower, teams = fly_open_loop(truth, orders, escorts)
    return score("reflown", truth.after(tower.plan), tower.plan, tower.closed_for, teams)


def outcome_of_flying(name: str, truth: Truth, policy: Policy, tower: Tower, teams: EscortTeams) -> Outcome:
    outcome = score(name, truth.after(tower.plan), tower.plan, tower.closed_for, teams)
    # An order that came after the door had closed held nothing.
    orders = {leg: order for leg, order in policy.orders.items() if leg not in tower.closed_for} | tower.obeyed
    held = ((leg, order.hold) for leg, order in orders.items() if leg.endswith(f"/{truth.config.hub}"))
    holds = [Hold(leg, outcome.shifts[leg], why) for leg, why in held if why and outcome.shifts.get(leg, 0) > 0]
    return replace(
        outcome,
        holds=tuple(sorted(holds, key=lambda hold: (-hold.minutes, hold.leg))),
        gains={leg: minutes for leg, minutes in _gains(truth, tower).items() if minutes > 0},
        steps=policy.steps,
        revisions=policy.revisions,
        slowest_step_seconds=policy.slowest_step_seconds,
        worst_gap=policy.worst_gap,
    )


def _gains(truth: Truth, tower: Tower) -> Mapping[str, int]:
    """In the paper's world an arrival is not asked, but simply given an earlier time."""
    arrivals = (f.leg for f in truth.window.flights if f.arrival and f.own and f.leg not in truth.blocks)
    return {leg: truth.unhindered[leg] - tower.plan.gates[leg] for leg in arrivals} | tower.gains


def hindsight_for(
    day: Day, outcomes: Mapping[str, Outcome], world: World | None = None, *, truth: Truth | None = None
) -> Outcome:
    """Hindsight breaches as little as it can. Where a policy is cheaper for breaching more, it may do so too."""
    best = min((each for each in outcomes.values() if each.like_for_like), key=lambda each: each.cost.total)
    if best.cost.total >= outcomes[HINDSIGHT].cost.total:
        return outcomes[HINDSIGHT]
    return no_dearer_than(truth or truth_of(day, world or world_of(day.config)), best)
