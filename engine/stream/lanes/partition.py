"""The lane of one input partition, for the records that are no hub's."""

import logging
from collections.abc import Mapping, Sequence

from hubhold.engine.stream.kafka.cluster import DEAD_LETTERS
from hubhold.engine.stream.kafka.reader import Partition
from hubhold.engine.stream.lanes.lane import Lane
from hubhold.engine.stream.lanes.services import Services
from hubhold.engine.stream.outbox import OutboxEntry
from hubhold.engine.stream.store.lanes import Write
from hubhold.schemas.decisions import DeadLetter, Position
from hubhold.schemas.events import Event
from hubhold.schemas.messages.notices import Notices

log = logging.getLogger(__name__)


class PartitionLane(Lane):
    """Publishes the dead letters that belong to no hub, and counts the events of hubs without a hub file."""

    def __init__(self, partition: Partition, services: Services, routed: Mapping[Partition, int]) -> None:
        super().__init__(str(partition), services, routed)
        self._partition = partition
        self._warned = False

    async def open(self) -> None:
        contents = await self._services.outages.redis(self._lane_store.claim)
        self._load(await self._aligned(contents, [self._partition]))
        # Most never publish, and so need no producer. But a transaction left open would keep the hubs from starting.
        if self._left_over:
            await self._services.outages.kafka(lambda: self._reopen(self._left_over))

    async def _reopen(self, waiting: Sequence[OutboxEntry]) -> None:
        """The dead letters are all the record that it needs: if Redis forgets, it reads again and skips them."""
        await self._fence()
        watched = [Partition(DEAD_LETTERS, number) for number in range(self._services.partitions[DEAD_LETTERS])]
        await self._off_loop(lambda: self._outbox.look(watched, waiting, self._offsets))

    def _passed(self) -> dict[Partition, int]:
        return {place: offset for place, offset in super()._passed().items() if place == self._partition}

    def _take_event(self, event: Event | Notices, topic: str, position: Position) -> list[DeadLetter]:
        if not self._warned:
            self._warned = True
            log.warning("Skipping events for hubs that have no hub file, such as %s at %s.", event.hub, position)
        self._skipped += 1
        return []

    def _changes(self) -> Write:
        return Write()
