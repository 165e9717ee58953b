"""The closed loop: minute by minute, news goes to a policy and its orders go to the tower."""

from collections.abc import Iterable, Mapping

from hubhold.replaying.simulator.boarding import BoardingGates
from hubhold.replaying.simulator.desk.teams import EscortTeams
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip
from hubhold.replaying.simulator.news import SimulatedFeed
from hubhold.replaying.simulator.policies.policy import Order, Policy
from hubhold.replaying.simulator.real.news import RealFeed
from hubhold.replaying.simulator.tower import Tower
from hubhold.replaying.simulator.truth import Truth
from hubhold.replaying.simulator.world import Beliefs
from hubhold.schemas.events import Event
from hubhold.schemas.times import to_minute


def fly(
    log: Iterable[Event], truth: Truth, policy: Policy, beliefs: Beliefs | None = None
) -> tuple[Tower, EscortTeams]:
    """Returns the tower and the escort teams, which know how the day went."""
    beliefs = beliefs or Beliefs()
    tower, gates, teams = Tower(truth), BoardingGates(truth), EscortTeams(truth.config)
    news = (RealFeed if truth.world == "real" else SimulatedFeed)(log, truth, beliefs)
    minute = truth.window.now
    while not tower.is_done:
        for event in news.until(minute):
            policy.hear(event)
        for scan in gates.scans(minute, tower.door_is_open) if beliefs.scans else ():
            policy.hear(scan)
        counts = policy.steps, policy.revisions
        policy.decide(minute)
        if not truth.is_in_the_day(minute):
            policy.steps, policy.revisions = counts  # the day before or after counts these
        teams.take_orders(minute, policy.escorts)
        for answer in list(news.answers(minute, policy.orders, dict(tower.take_requests(minute, policy.orders)))):
            policy.hear(answer)
        for actual in tower.move(minute, policy.orders):
            if actual.milestone == "in_block":
                teams.expect(actual.leg, to_minute(actual.time))
            news.report(actual)
        for feeder, on_blocks in teams.meet(minute):
            gates.disembark(feeder, on_blocks, teams.trips)
        minute += 1
    return tower, teams


def fly_open_loop(
    truth: Truth, orders: Mapping[str, Order], escorts: Mapping[FlightPair, Trip]
) -> tuple[Tower, EscortTeams]:
    """Orders that are all given before the day begins go through the same tower, and to the same teams."""
    tower, teams, minute = Tower(truth), EscortTeams(truth.config), truth.window.now
    teams.take_orders(minute, escorts)
    dict(tower.take_requests(minute, orders))
    while not tower.is_done:
        for actual in tower.move(minute, orders):
            if actual.milestone == "in_block":
                teams.expect(actual.leg, to_minute(actual.time))
        list(teams.meet(minute))
        minute += 1
    return tower, teams
