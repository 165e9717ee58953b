"""The closed loop: minute by minute, news goes to a policy and its orders go to the tower."""

import heapq
from collections.abc import Iterable
from itertools import count

from hubhold.replaying.simulator.boarding import BoardingGates
from hubhold.replaying.simulator.desk.teams import EscortTeams
from hubhold.replaying.simulator.policies.policy import Policy
from hubhold.replaying.simulator.tower import Tower
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.events import Actual, Boarded, Clock, Estimate, Event, Override
from hubhold.schemas.times import from_minute, to_minute


def fly(log: Iterable[Event], truth: Truth, policy: Policy) -> tuple[Tower, EscortTeams]:
    """The policy hears the log at its own times, with what happens here in place of its actual times, scans and pins.

    Returns the tower and the escort teams, which know how the day went.
    """
    tower, gates, order = Tower(truth), BoardingGates(truth), count()
    teams = EscortTeams(truth.config)
    kept = [event for event in log if not isinstance(event, Actual | Boarded | Clock | Override)]
    news = [(event.at, next(order), event) for event in (*kept, *(truth.real_landings or ()))]
    heapq.heapify(news)
    minute = truth.window.now
    while not tower.is_done:
        time = from_minute(minute)
        while news and news[0][0] <= time:
            policy.hear(_with_its_gain(heapq.heappop(news)[2], tower))
        for scan in gates.scans(minute, tower.door_is_open):
            policy.hear(scan)
        policy.decide(minute)
        teams.take_orders(minute, policy.escorts)
        for leg, gained in tower.take_requests(minute, policy.orders):
            # The crew's answer is an estimate.
            sooner = from_minute(policy.orders[leg].estimate - gained)
            policy.hear(Estimate(hub=truth.config.hub, at=time, leg=leg, time=sooner))
        for actual in tower.move(minute, policy.orders):
            if actual.milestone == "in_block":
                teams.expect(actual.leg, to_minute(actual.time))
            if actual.milestone != "landed" or truth.real_landings is None:
                heapq.heappush(news, (actual.at, next(order), actual))
        for feeder, on_blocks in teams.meet(minute):
            gates.disembark(feeder, on_blocks, teams.trips)
        minute += 1
    return tower, teams


def _with_its_gain(event: Event, tower: Tower) -> Event:
    """The log's estimates know nothing of a request that was made here."""
    if isinstance(event, Estimate) and (gain := tower.gains.get(event.leg)):
        return event.model_copy(update={"time": from_minute(to_minute(event.time) - gain)})
    return event
