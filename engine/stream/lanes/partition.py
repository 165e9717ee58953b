"""The lane of one input partition, for the records that no hub here takes."""

import logging
from collections.abc import Mapping

from engine.stream.kafka.reader import Partition
from engine.stream.lanes.lane import Lane
from engine.stream.outbox import Outbox
from engine.stream.store.shelf import Contents, Shelf, Write
from schemas.decisions import DeadLetter, Position
from schemas.events import Event
from schemas.messages.notices import Notices

log = logging.getLogger(__name__)


class PartitionLane(Lane):
    """Publishes the dead letters that belong to no hub, and counts the events of hubs without a hub file."""

    def __init__(
        self, shelf: Shelf, contents: Contents, outbox: Outbox, routed: Mapping[Partition, int], partition: Partition
    ) -> None:
        super().__init__(shelf, contents, outbox, routed)
        self._partition = partition
        self._warned = False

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
