"""The saving over never holding, split among holds, requests and escorts."""

from dataclasses import replace

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.accounts.held import unheld
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.run import refly
from hubhold.replaying.simulator.scoring import score
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.replaying.simulator.world import World, world_of


def with_levers(day: Day, outcome: Outcome, no_hold: Outcome, world: World | None = None) -> Outcome:
    """The same outcome with `by_lever`. Both must have been flown in `world`.

    The final orders are added to `no_hold` a lever at a time, so the parts add up. The order matters: a connection that
    needs both a hold and an escort is credited to the escort, and the hold bears its own cost.
    """
    truth = truth_of(day, world or world_of(day.config))
    holds_alone = refly(day, truth, _departure_orders(truth, outcome), {}).cost.total
    # Holds and requests together gave the times that were flown, and no escort moves an aircraft.
    on_foot = score(outcome.policy, truth.after(outcome.plan), outcome.plan, outcome.closed_for).cost.total
    by_lever = {
        "holds": no_hold.cost.total - holds_alone,
        "requests": holds_alone - on_foot,
        "escorts": on_foot - outcome.cost.total,
    }
    return replace(outcome, by_lever={lever: round(dollars, 2) for lever, dollars in by_lever.items()})


def _departure_orders(truth: Truth, outcome: Outcome) -> dict[str, Order]:
    """Each for the time at which its door closed in the end, so that a hold that ended early is no longer here."""
    gates, closed_for = outcome.plan.gates, outcome.closed_for
    if outcome.held is None:
        legs = [hold.leg for hold in outcome.holds]
    else:
        legs = [leg for leg, closed in closed_for.items() if closed != unheld(truth, truth.flights[leg], gates)]
    return {leg: Order(closed_for.get(leg, gates[leg]), truth.unhindered[leg]) for leg in legs}
