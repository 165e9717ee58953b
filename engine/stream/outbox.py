"""Decisions and dead letters on their way from Redis to their topics."""

from collections.abc import Mapping, Sequence

from pydantic import BaseModel

from engine.stream.kafka.cluster import DEAD_LETTERS, DECISIONS, Cluster, partition_of
from engine.stream.kafka.reader import Partition, Reader
from engine.stream.kafka.writer import Writer
from schemas.decisions import DeadLetter, Decision, write_dead_letter, write_decision


class Entry(BaseModel, frozen=True):
    """A record as it will be published. No two have the same value: each has its own sequence or position."""

    topic: str
    key: str | None
    value: str

    @classmethod
    def of(cls, item: Decision | DeadLetter) -> "Entry":
        if isinstance(item, DeadLetter):
            return cls(topic=DEAD_LETTERS, key=item.hub, value=write_dead_letter(item))
        return cls(topic=DECISIONS, key=item.hub, value=write_decision(item))


class Outbox:
    """Publishes for one lane. Its methods block."""

    def __init__(self, cluster: Cluster, partitions: Mapping[str, int]) -> None:
        self._cluster = cluster
        self._partitions = partitions
        self._writer: Writer | None = None

    def publish(self, entries: Sequence[Entry]) -> dict[str, int]:
        """Returns once Kafka has them all, with the offset after the last record on each partition."""
        # Most lanes of a partition never publish, and a producer has threads and sockets of its own.
        self._writer = self._writer or Writer(self._cluster)
        for entry in entries:
            self._writer.send(entry.topic, self._partition(entry).number, entry.key, entry.value)
        self._writer.flush()
        return {str(Partition(*place)): end for place, end in self._writer.ends.items()}

    def unpublished(self, entries: Sequence[Entry], offsets: Mapping[str, int]) -> list[Entry]:
        """Those that an earlier owner did not get onto the topic. It had come as far as `offsets` before them."""
        missing = {entry.value.encode(): entry for entry in entries}
        with Reader(self._cluster) as reader:
            reader.start({place: offsets.get(str(place), 0) for place in map(self._partition, entries)})
            for record in reader.read_to_end():
                missing.pop(record.value, None)
        return list(missing.values())

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()

    def _partition(self, entry: Entry) -> Partition:
        return Partition(entry.topic, partition_of(entry.key or "", self._partitions[entry.topic]))
