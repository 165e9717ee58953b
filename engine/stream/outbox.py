"""Decisions and dead letters on their way from Redis to their topics."""

from collections.abc import Iterator, Mapping, Sequence

from pydantic import BaseModel

from engine.stream.kafka.cluster import DEAD_LETTERS, DECISIONS, Cluster, partition_of, topic_of_format
from engine.stream.kafka.reader import Partition, Reader
from engine.stream.kafka.topics import ensure_topics
from engine.stream.kafka.writer import Writer
from schemas.decisions import DeadLetter, Decision, write_dead_letter, write_decision
from schemas.outputs import WRITERS


class Entry(BaseModel, frozen=True):
    """A record as it will be published. No two have the same value: every format holds a sequence or position."""

    topic: str
    key: str | None
    value: str


class Outbox:
    """Publishes for one lane. `publish` and `unpublished` block."""

    def __init__(self, cluster: Cluster, partitions: Mapping[str, int], emit: Sequence[str] = ()) -> None:
        self._cluster = cluster
        self._partitions = dict(partitions)
        self._emit = emit
        self._writer: Writer | None = None

    def entries_of(self, item: Decision | DeadLetter) -> Iterator[Entry]:
        if isinstance(item, DeadLetter):
            yield Entry(topic=DEAD_LETTERS, key=item.hub, value=write_dead_letter(item))
            return
        yield Entry(topic=DECISIONS, key=item.hub, value=write_decision(item))
        for name in self._emit:
            if (text := WRITERS[name](item)) is not None:
                yield Entry(topic=topic_of_format(name), key=item.hub, value=text)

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
        # An earlier owner may have left records in a format that this one does not emit.
        if entry.topic not in self._partitions:
            self._partitions |= ensure_topics(self._cluster, [entry.topic])
        return Partition(entry.topic, partition_of(entry.key or "", self._partitions[entry.topic]))
