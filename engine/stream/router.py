"""Reads each record, and hands it to the lane that answers for it."""

from collections.abc import Mapping
from datetime import UTC, tzinfo

from engine.stream.kafka.cluster import Cluster
from engine.stream.kafka.reader import Partition, Record
from engine.stream.lanes.lane import Arrival, Lane
from schemas.decisions import DeadLetter, Position
from schemas.errors import RecordError
from schemas.events import Event, read_event
from schemas.hubfile import HubConfig

_MISPLACED = "its hub is with another worker, which does not read this partition: key each record by its hub"


class Router:
    """`lanes` has one for each hub that is owned here and one for each partition, by name."""

    def __init__(
        self,
        cluster: Cluster,
        configs: Mapping[str, HubConfig],
        lanes: Mapping[str, Lane],
        routed: dict[Partition, int],
    ) -> None:
        self._cluster = cluster
        self._configs = configs
        self._lanes = lanes
        self.routed = routed

    def route(self, record: Record) -> Lane | None:
        """The lane that was offered the record, unless it has come before."""
        partition, offset = record.partition, record.offset
        if partition not in self.routed or offset < self.routed[partition]:
            return None
        position = Position(topic=self._cluster.topic(partition.topic), partition=partition.number, offset=offset)
        content = self._read(record, position)
        lane = self._lanes.get(content.hub or "") or self._lanes[str(partition)]
        lane.offer(Arrival(partition, offset, position, content))
        self.routed[partition] = offset + 1
        return lane

    def _read(self, record: Record, position: Position) -> Event | DeadLetter:
        try:
            event = read_event(record.value, self._zone_of)
        except RecordError as error:
            # A key is the sender's text too, so only one that names a known hub is passed on.
            key = (record.key or b"").decode(errors="replace").strip().upper()
            return DeadLetter.about(position, str(error), key if key in self._configs else None)
        if event.hub in self._configs and event.hub not in self._lanes:
            return DeadLetter.about(position, _MISPLACED, event.hub)
        return event

    def _zone_of(self, hub: str) -> tzinfo | None:
        # Another hub's event is only skipped, so any zone will do to read it.
        return self._configs[hub].zone if hub in self._configs else UTC
