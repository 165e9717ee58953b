"""Connecting passengers on their way to the gate, and the scans that they give there."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping

from hubhold.engine.model.window import Group
from hubhold.replaying.simulator.desk.trips import FlightPair, Trip, driven
from hubhold.replaying.simulator.truth import Truth
from hubhold.schemas.events import Boarded
from hubhold.schemas.legs import carrier_of
from hubhold.schemas.times import from_minute


class BoardingGates:
    def __init__(self, truth: Truth) -> None:
        self._config = truth.config
        self._groups: dict[str | None, list[Group]] = defaultdict(list)
        for group in truth.window.groups if truth.config.transfer.boarding_feed else ():
            # A partner's gates send no scans.
            if group.choices and carrier_of(group.booked) in truth.config.carriers:
                self._groups[group.inbound].append(group)
        self._walking: dict[int, list[tuple[str, Group]]] = defaultdict(list)  # by the minute of reaching the gate
        self._economy, self._business = Counter[tuple[str, str]](), Counter[tuple[str, str]]()

    def disembark(self, feeder: str, minute: int, trips: Mapping[FlightPair, Trip]) -> None:
        """The truth's groups have their true transfer times for an `mct`, and those include the door's minutes."""
        for group in driven(self._groups.get(feeder, ()), trips, self._config):
            self._walking[minute + max(group.mct - self._config.transfer.door, 0)].append((feeder, group))

    def scans(self, now: int, is_open: Callable[[str], bool]) -> Iterator[Boarded]:
        """Those who took no time at all got off after the last minute's scans."""
        for feeder, group in (*self._walking.pop(now - 1, ()), *self._walking.pop(now, ())):
            if is_open(group.booked):
                pair = feeder, group.booked
                self._economy[pair] += group.party.economy
                self._business[pair] += group.party.business
                yield Boarded(
                    hub=self._config.hub,
                    at=from_minute(now),
                    leg=group.booked,
                    inbound=feeder,
                    economy=self._economy[pair],
                    business=self._business[pair],
                )
