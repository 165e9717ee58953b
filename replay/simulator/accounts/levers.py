"""The saving over never holding, split among holds, requests and escorts."""

from dataclasses import replace

from hubhold.replaying.day import Day
from hubhold.replaying.simulator.outcome import Outcome
from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.run import refly
from hubhold.replaying.simulator.truth import Truth, truth_of
from hubhold.replaying.simulator.world import World, world_of


def with_levers(
    day: Day, outcome: Outcome, no_hold: Outcome, world: World | None = None, *, truth: Truth | None = None
) -> Outcome:
    """The same outcome with `by_lever`. Both must have been flown in `world`.

    The final orders are added to `no_hold` a lever at a time, so the parts add up. Holds come last, since each ended
    just as its passengers came: without the request or the escort that they had, it would be too short to save anyone.
    """
    truth = truth or truth_of(day, world or world_of(day.config))
    requests = _requests(truth, outcome)
    with_requests = refly(day, truth, requests, {}).cost.total if requests else no_hold.cost.total
    with_escorts = refly(day, truth, requests, outcome.trips).cost.total if outcome.trips else with_requests
    by_lever = {
        "holds": with_escorts - outcome.cost.total,
        "requests": no_hold.cost.total - with_requests,
        "escorts": with_requests - with_escorts,
    }
    return replace(outcome, by_lever={lever: round(dollars, 2) for lever, dollars in by_lever.items()})


def _requests(truth: Truth, outcome: Outcome) -> dict[str, Order]:
    return {leg: Order(truth.unhindered[leg] - gain, truth.unhindered[leg]) for leg, gain in outcome.gains.items()}
