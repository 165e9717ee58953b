"""What a policy hears, and when: the log, with what happens here in place of its actual times, scans and pins."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import count

from hubhold.replaying.simulator.policies.policy import Order
from hubhold.replaying.simulator.truth import Truth
from hubhold.replaying.simulator.world import Beliefs
from hubhold.schemas.events import Actual, Boarded, Clock, ControllerEvent, Estimate, Event
from hubhold.schemas.times import from_minute, to_minute


class SimulatedFeed:
    """In the paper's world, where only a request changes an arrival's estimates."""

    def __init__(self, log: Iterable[Event], truth: Truth, beliefs: Beliefs) -> None:
        self._truth, self._beliefs, self._order = truth, beliefs, count()
        self._gains: dict[str, int] = {}  # the minutes that each arrival has said it will gain
        self._coming: list[tuple[datetime, int, Event]] = []
        kept = (event for event in log if not isinstance(event, Actual | Boarded | Clock | ControllerEvent))
        for event in (*kept, *(truth.real_landings or ())):
            self._send(event.at, event)

    def report(self, actual: Actual) -> None:
        """The tower knows an on-block time from the landing on. A policy hears it only when it has happened."""
        if actual.milestone != "landed" or self._truth.real_landings is None:
            self._send(actual.at, actual)

    def until(self, now: int) -> Iterator[Event]:
        for _, event in self._due(now):
            if isinstance(event, Estimate) and (gain := self._gains.get(event.leg)):
                # The log's estimates know nothing of a request that was made here.
                event = event.model_copy(update={"time": from_minute(to_minute(event.time) - gain)})
            yield self._beliefs.as_heard(event)

    def answers(self, now: int, orders: Mapping[str, Order], gained: Mapping[str, int]) -> Iterator[Event]:
        """A crew answers a request with an estimate. `gained` has the minutes that arrivals have just begun to gain."""
        for leg, minutes in gained.items():
            self._gains[leg] = self._gains.get(leg, 0) + minutes
            yield self._estimate(now, leg, orders[leg].estimate - minutes)

    def _send(self, at: datetime, event: Event) -> None:
        heapq.heappush(self._coming, (at, next(self._order), event))

    def _due(self, now: int) -> Iterator[tuple[datetime, Event]]:
        time = from_minute(now)
        while self._coming and self._coming[0][0] <= time:
            at, _, event = heapq.heappop(self._coming)
            yield at, event

    def _estimate(self, now: int, leg: str, gate: int) -> Estimate:
        return Estimate(hub=self._truth.config.hub, at=from_minute(now), leg=leg, time=from_minute(gate))
