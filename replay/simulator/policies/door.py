"""What a rule has before it when it weighs one departure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from hubhold.engine.costing.tariff import Tariff
from hubhold.engine.model.window import Flight, Group
from hubhold.replaying.simulator.desk.bags import bags_ready


class ArrivalDoubt(NamedTuple):
    """When a feeder may be on blocks: normally distributed, but not before `first`."""

    mean: int
    spread: float
    first: int


class AwaitedGroup(NamedTuple):
    """A group that is not known to be on board, or whose bags are not."""

    group: Group
    on_blocks: int  # its feeder's time
    is_in: bool  # that time has been reported, and is no estimate
    doubt: ArrivalDoubt | None = None  # where the rule knows better than the hub file's usual error

    @property
    def ready(self) -> int:
        return self.on_blocks + self.group.mct


@dataclass(frozen=True)
class AtTheDoor:
    """One departure as its gate sees it."""

    flight: Flight
    now: int
    unheld: int  # when it would have left with no hold
    soonest: int  # when it leaves if the door closes now
    aboard: list[Group]
    awaited: list[AwaitedGroup]
    tariff: Tariff
    left_behind: Callable[[Group], float]  # what it costs to go without one group
    bags_to_come: list[AwaitedGroup]  # those on board whose bags would not make `soonest`

    def late_bags(self) -> Iterator[tuple[AwaitedGroup, int, int]]:
        """The groups whose bags would not make `soonest`, with when the owners are ready, and when the bags are."""
        for each in self.awaited:
            if (ready := bags_ready(each.group, each.on_blocks, self.tariff.config) or 0) > self.soonest:
                yield each, each.ready, ready
        for each in self.bags_to_come:
            yield each, self.soonest, bags_ready(each.group, each.on_blocks, self.tariff.config) or 0

    @property
    def bag_cost(self) -> float:
        return self.tariff.config.bags.cost if self.tariff.config.bags else 0


Judgement: TypeAlias = Callable[[AtTheDoor], int]  # gives the off-block time to order
