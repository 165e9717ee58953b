"""The simple ways of judging a hold, which weigh no odds."""

from collections.abc import Callable
from math import ceil

from hubhold.engine.model.window import ON_TIME
from hubhold.replaying.simulator.policies.door import AtTheDoor, Judgement
from hubhold.replaying.simulator.policies.rules import Choice
from hubhold.schemas.hubfile import HubConfig


def trusting_the_mct(choose: Choice) -> Judgement:
    """It takes every feeder to keep its estimate, and every group to need just the MCT."""

    def judge(door: AtTheDoor) -> int:
        def cost(gate: int) -> float:
            gate, tariff = max(gate, door.soonest), door.tariff
            riding = [*door.aboard, *(each.group for each in door.awaited if each.ready <= gate)]
            missed = sum(door.left_behind(each.group) for each in door.awaited if gate < each.ready <= latest)
            missed += door.bag_cost * sum(each.group.bags for each, owners, ready in bags if owners <= gate < ready)
            return tariff.flight(door.flight, gate) + sum(tariff.delay(g.party, gate - g.due) for g in riding) + missed

        latest, bags = door.flight.latest, list(door.late_bags())
        minutes = {each.ready for each in door.awaited} | {ready for _, owners, ready in bags if owners < ready}
        late = sorted(minute for minute in minutes if door.soonest < minute <= latest)
        return max(choose(door.unheld, late, cost), door.soonest) if late else door.soonest

    return judge


def for_at_most(minutes: int, config: HubConfig) -> Judgement:
    return _until(lambda door: door.unheld + minutes, config)


def while_on_time(config: HubConfig) -> Judgement:
    """For as long as the flight, with its slack, can still arrive on time."""

    def limit(door: AtTheDoor) -> int:
        slack = max(each.group.party.made_up for each in (*door.awaited, *door.bags_to_come))
        return door.flight.scheduled + slack + ON_TIME

    return _until(limit, config)


def _until(limit: Callable[[AtTheDoor], int], config: HubConfig) -> Judgement:
    """It waits for whoever would come within the limit at the usual pace, and for their bags.

    With scans it waits until they are on board, and without them until their MCT is up, but never past the limit.
    """
    median, has_scans = config.transfer.median or 1, config.transfer.boarding_feed

    def judge(door: AtTheDoor) -> int:
        last = min(limit(door), door.flight.latest)
        gates = [ready for _, owners, ready in door.late_bags() if owners < ready <= last]
        for each in door.awaited:
            if each.on_blocks + ceil(each.group.mct * (1 if each.group.escorted else median)) <= last:
                gates.append(last if has_scans else min(each.ready, last))
        return max([door.soonest, *gates])

    return judge
